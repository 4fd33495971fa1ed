"""Mistakes in what a user wrote, and where they stand."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice


@dataclass(frozen=True, order=True)
class Place:
    """A file, or an option of the command line, with line and column counted from 1 where they are known."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return ":".join([self.file, *(str(number) for number in (self.line, self.column) if number)])


@dataclass(frozen=True, order=True)
class Mistake:
    place: Place
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place.file else self.text


class InputError(Exception):
    """The input cannot be used. The text has a line for each mistake, with its place and its cure."""

    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = sorted(set(mistakes))
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))

    @classmethod
    def at(cls, place: Place | str, text: str) -> "InputError":
        return cls([Mistake(Place(place) if isinstance(place, str) else place, text)])


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word of which ``word`` is most likely a misspelling."""
    by_folded = {name.casefold(): name for name in islice(known, 2000)}
    matches = difflib.get_close_matches(word.casefold()[:80], by_folded, n=1, cutoff=0.7)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """The end of a message about an unknown word: the likely spelling, a cure, or the choice."""
    known = list(known)
    if meant := nearest(word, known):
        return f"did you mean {meant}?"
    return otherwise or (f"choose from {listed(known[:40], 'or')}" if known else "there are none")


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *leading, last = words
    return f"{', '.join(leading)} {conjunction} {last}" if leading else last


def quoted(text: str) -> str:
    """A user's text, short and printable enough for a message."""
    shown = "".join(character if character.isprintable() else " " for character in text[:60])
    return f"'{shown}{'…' if len(text) > 60 else ''}'"

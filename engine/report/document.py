"""A document as blocks of plain text, which ``pdf`` and ``html`` set alike. No text is ever markup."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Span:
    text: str
    style: Literal["italic", "bold", "large", "code", "hidden"]
    """Hidden text takes up its room, which lines up decimal points."""


Line: TypeAlias = str | Sequence[str | Span]


def spans(line: Line) -> Sequence[str | Span]:
    return [line] if isinstance(line, str) else line


def plain(line: Line) -> str:
    return "".join(span if isinstance(span, str) else span.text for span in spans(line))


def symbols(text: str) -> list[str | Span]:
    """The text with each letter that stands alone in italics, as the symbol of a quantity."""
    parts = re.split(r"(?<![^\W\d²³¹⁰-₉])([^\W\d_²³¹⁰-₉])(?![^\W\d²³¹⁰-₉])", text)
    return [Span(part, "italic") if index % 2 else part for index, part in enumerate(parts) if part]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: Line
    style: Literal["plain", "small", "centred", "boxed", "item"] = "plain"


@dataclass(frozen=True)
class Fields:
    """Labels on the left, and what they say on the right."""

    rows: Sequence[tuple[str, Line]]


@dataclass(frozen=True)
class Bar:
    """A cell that shows a fraction, from -1 to 1, by its length."""

    fraction: float


@dataclass(frozen=True)
class Table:
    headings: Sequence[Line]
    rows: Sequence[Sequence[Line | Bar]]
    align: str
    """A letter for each column: l, c or r, or w for one on the left that takes the width that is spare."""
    caption: Line = ""
    note: Line = ""
    total: bool = False
    """Whether the last row sums up the others."""


@dataclass(frozen=True)
class Picture:
    svg: str
    caption: Line


@dataclass(frozen=True)
class Signatures:
    """A line to sign on for each (part played, name)."""

    people: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class NewPage:
    pass


Block: TypeAlias = Heading | Paragraph | Fields | Table | Picture | Signatures | NewPage


@dataclass(frozen=True)
class Logo:
    content: bytes
    format: Literal["png", "jpg", "svg"]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    reference: str
    """What identifies it, on every page."""
    date: datetime.date
    blocks: Sequence[Block]
    issuer: str = ""
    address: str = ""
    logo: Logo | None = None
    marks: Sequence[str] = field(default=())
    """Warnings for every page, such as SIMULATED."""
    footer: str = ""
    end: str = ""
    paper: Literal["a4", "letter"] = "a4"

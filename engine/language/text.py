"""From the bytes that an editor saved to text."""

import codecs
from pathlib import Path

from .mistakes import InputError, Place

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole of a user's file, unless it is longer than ``limit`` bytes."""
    try:
        if path.exists() and not path.is_file():
            raise InputError.at(str(path), "this is not a file; name the file itself")
        with path.open("rb") as file:
            content = file.read(min(limit, path.stat().st_size) + 1)
    except FileNotFoundError:
        raise InputError.at(str(path), "there is no such file; check its name and folder") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError.at(str(path), f"the file cannot be read: {cause}") from None
    if len(content) > limit:
        raise InputError.at(str(path), f"the file is larger than the limit of {limit / 1e6:g} MB; split it")
    return content


def decode(content: bytes, name: str) -> tuple[str, str]:
    """The text, with plain line ends, and the encoding in which it was found.

    Bytes that are not Unicode are read as Windows-1252. The Western and Central European code pages agree on
    ° and µ, which are the only characters beyond ASCII on which a number usually depends.
    """
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    for encoding in [marked] if marked else _unmarked(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" in text:
            break
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text, encoding
    raise InputError.at(Place(name), "this is not text in a known encoding; save it as UTF-8")


def _unmarked(content: bytes) -> list[str]:
    start = content[:400]
    if start[1::2].count(0) > len(start) / 4:
        return ["utf-16-le"]
    if start[::2].count(0) > len(start) / 4:
        return ["utf-16-be"]
    return ["utf-8", "cp1252"]

"""A document as PDF/A-3. Typst is handed the text as data, so none of it can act as markup."""

import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from ..language.mistakes import InputError
from .document import Document
from .markup import printable


def as_pdf(document: Document, attached: Mapping[str, bytes] = {}, fonts: Sequence[Path] = ()) -> bytes:
    """``attached`` are XML files that say the same, by their names. ``fonts`` are folders with more fonts."""
    data = _plain(replace(document, logo=None))
    data.update(logo=document.logo and document.logo.format, attached=list(attached))
    files = {f"attached-{index}": content for index, content in enumerate(attached.values())}
    if document.logo:
        files["logo"] = document.logo.content
    files["document.json"] = json.dumps(data).encode()
    return typeset(Path(__file__).with_name("document.typ").read_text("utf-8"), files, fonts)


def typeset(source: str, files: Mapping[str, bytes] = {}, fonts: Sequence[Path] = ()) -> bytes:
    """Compile Typst that can read ``files`` and nothing else. The system's fonts are not used.

    The source must set the document's date. Raises InputError if no font has one of the characters.
    """
    import typst

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, content in {**files, "main.typ": source.encode()}.items():
            (folder / file).write_bytes(content)
        try:
            return typst.compile(
                folder / "main.typ",
                root=folder,
                font_paths=list(fonts),
                ignore_system_fonts=True,
                pdf_standards=["a-3b"],
            )
        except typst.TypstError as error:
            raise InputError.at("", _complaint(error.diagnostic or error.message)) from None


def _complaint(diagnostic: str) -> str:
    if lacking := dict.fromkeys(re.findall('the text `"(.+?)"` could not be displayed', diagnostic)):
        return (
            f"no font of the PDF has {' '.join(list(lacking)[:20])}; put one that does in a folder, "
            "and name that under 'fonts' in the laboratory's file"
        )
    if re.match("error: failed to (decode image|parse SVG|load linked image)", diagnostic):
        return "the laboratory's logo cannot be read; save it again, as one PNG, JPEG or SVG file"
    return f"the PDF cannot be made: {diagnostic.partition(chr(10))[0].removeprefix('error: ')}"


def _plain(part: Any) -> Any:
    if is_dataclass(part):
        members = {each.name: _plain(getattr(part, each.name)) for each in fields(part)}
        return {"kind": type(part).__name__, **members}
    if isinstance(part, list | tuple):
        return list(map(_plain, part))
    return part if part is None or isinstance(part, bool | float | int) else printable(str(part))

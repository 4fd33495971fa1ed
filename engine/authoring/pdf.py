"""An outline as a PDF for review."""

import datetime
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..language.mistakes import InputError
from ..report.markup import printable
from ..report.pdf import typeset
from .instructions import Instruction, readable
from .mathematics import equation
from .outline import HEADINGS, Definition, Outline


def as_pdf(outline: Outline, fonts: Sequence[Path] = ()) -> bytes:
    equations: list[str] = []
    data = {
        "date": datetime.date.today().isoformat(),
        "procedures": [_procedure(each, equations) for each in (outline, *outline.called)],
    }
    template = Path(__file__).with_name("outline.typ").read_text("utf-8")
    listing = "".join(f"  $display({source})$,\n" for source in equations)
    content = printable(json.dumps(data, ensure_ascii=False)).encode()
    try:
        return typeset(f"{template}\n#whole((\n{listing}))\n", {"outline.json": content}, fonts)
    except InputError as error:  # a certificate's fonts are named elsewhere
        raise InputError.at("", re.sub("under 'fonts'.*", "with --fonts", str(error))) from None


def _procedure(outline: Outline, equations: list[str]) -> dict[str, Any]:
    file = outline.procedure.file
    sections = [
        {
            "heading": HEADINGS[key],
            "instructions": list(_flat((each for each in entries if isinstance(each, Instruction)), 0)),
            "definitions": [_defined(each, equations) for each in entries if isinstance(each, Definition)],
        }
        for key, entries in outline.sections.items()
        if entries
    ]
    heading = {"title": file.title, "reference": f"{file.id} {file.version}", "about": file.about}
    return heading | {"facts": outline.facts(), "sections": sections}


def _flat(instructions: Iterable[Instruction], depth: int) -> Iterator[dict[str, Any]]:
    for each in instructions:
        yield vars(each) | {"depth": depth, "steps": bool(each.steps)}
        yield from _flat(each.steps, depth + 1)


def _defined(definition: Definition, equations: list[str]) -> dict[str, Any]:
    if not (formula := definition.formula):
        return vars(definition)
    equations.append(equation(definition.name, formula))
    return vars(definition) | {"formula": readable(formula), "equation": len(equations) - 1}

"""An outline as it is shown in a terminal."""

from collections.abc import Iterable, Iterator

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ..report.screen import safe_text
from .instructions import Instruction, readable
from .outline import HEADINGS, Definition, Outline


def shown(outline: Outline) -> Iterator[RenderableType]:
    file = outline.procedure.file
    yield Text.assemble(safe_text(file.title, "bold"), f"  ({file.id} {file.version})")
    if file.about:
        yield safe_text(file.about)
    yield from (safe_text(f"{label} {fact}.") for label, fact in outline.facts())
    for key, entries in outline.sections.items():
        if entries:
            yield from ("", Text(HEADINGS[key], "bold underline"))
            yield from _numbered((entry for entry in entries if isinstance(entry, Instruction)), 2)
            if definitions := [entry for entry in entries if isinstance(entry, Definition)]:
                yield _defined(definitions)
    for called in outline.called:
        yield from ("", Text("Called procedure: ", "bold", end=""), *shown(called))


def _columns(rows: Iterable[tuple[Text, Text]], indent: int) -> Padding:
    table = Table.grid(padding=(0, 2))
    table.add_column(overflow="fold")
    table.add_column(overflow="fold")
    for row in rows:
        table.add_row(*row)
    return Padding(table, (0, 0, 0, indent), expand=False)


def _numbered(instructions: Iterable[Instruction], indent: int) -> Iterator[RenderableType]:
    for each in instructions:
        text = safe_text(each.text, "bold" if each.kind == "stage" else "")
        if each.clause:
            text.append(safe_text(f"  [{each.clause}]", "dim"))
        if each.remarks:
            text.append(safe_text("\n" + " ".join(each.remarks), "dim"))
        yield _columns([(Text(each.number, "cyan"), text)], indent)
        yield from _numbered(each.steps, min(indent + 3, 20))


def _defined(definitions: Iterable[Definition]) -> Padding:
    rows = []
    for each in definitions:
        formula = f"= {readable(each.formula)}" if each.formula else ""
        text = safe_text(", ".join(filter(None, [formula, each.text])))
        if each.about:
            text.append(safe_text(f"\n{each.about}", "dim"))
        rows.append((Text(each.name, "cyan"), text))
    return _columns(rows, 2)

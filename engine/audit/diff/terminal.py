"""A comparison as it is shown in a terminal."""

from collections.abc import Iterator

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from ...report.markup import printable
from . import telling
from .aspects import Aspect
from .changes import Change
from .comparison import Comparison
from .shifts import Recomputation

_STYLES = {Aspect.SAFETY: "bold red", Aspect.WORDING: "dim"}


def shown(comparison: Comparison) -> Iterator[RenderableType]:
    yield _text(f"Old: {comparison.old}\nNew: {comparison.new}")
    for change in comparison.changes:
        yield from ("", _change(change))
    if comparison.recomputed:
        yield from _recomputed(comparison.recomputed)
    yield from ("", Text(comparison.verdict, "bold"))
    yield from (_text(f"Warning: {warning}", "yellow") for warning in comparison.warnings)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _change(change: Change) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(justify="right", width=max(map(len, Aspect)))
    table.add_column(overflow="fold")
    heading = Text.assemble(_text(str(change), "bold"), "  ", _text(telling.where(change), "dim"))
    table.add_row(Text(change.aspect, _STYLES.get(change.aspect, "cyan")), heading)
    for word, is_new, pieces in telling.sides(change):
        colour = "green" if is_new else "red"
        marked = (_text(piece, f"{colour} reverse" if differs else colour) for piece, differs in pieces)
        table.add_row(Text(word, "dim"), Text.assemble(*marked))
    if change.results:
        table.add_row("", Text(telling.reach(change)))
    return table


def _recomputed(recomputed: Recomputation) -> Iterator[RenderableType]:
    yield from ("", _text(telling.shift_heading(recomputed), "bold"))
    if recomputed.obstacle:
        yield _text(f"These readings cannot serve: {recomputed.obstacle}")
        return
    if recomputed.simulated:
        yield Text(telling.SIMULATED, "bold yellow")
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in telling.SHIFT_HEADINGS:
        table.add_column(heading, overflow="fold")
    for shift in recomputed.shifts:
        table.add_row(*map(_text, telling.shift_cells(shift)))
    yield table
    yield from (_text(remark, "yellow") for remark in recomputed.remarks)

"""A column of numbers: its decimal mark, its placeholders and its units."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..._core import columns
from ..._core.columns import Mark
from ..language.mistakes import quoted
from ..language.quantities import Quantity
from ..language.units import Unit
from .grid import Flags, Floats, Grid
from .layout import Layout
from .spellings import read_number, shape
from .understood import Account

_OVERLOAD = 9.9e37  # SCPI's infinity; its "not a number" is 9.91e37
_PLACEHOLDERS = [9.9e9, 9.99e9, 9.999e9, 1e10, -9.9e9, -1e10, -999, -999.9, -999.99, -9999, -9999.9, -99999]


@dataclass
class Numbers:
    values: Floats
    """One for each line of the file; NaN where there is no number."""
    units: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The rows whose cells state a unit, by that unit."""
    remark: str = ""


def read_numbers(
    grid: Grid, layout: Layout, spans: NDArray[np.int32], rows: Flags, decimal: str | None, account: Account
) -> Numbers:
    values, marks = columns.numbers(grid.text, spans)
    numbers, grouped = Numbers(values), False
    for row in np.flatnonzero(np.isnan(values) & rows & (spans[:, 1] > spans[:, 0])).tolist():
        if number := read_number(grid.cell(spans[row]).strip()):
            values[row], marks[row] = number.value, number.mark
            grouped |= number.grouped
            if number.unit:
                numbers.units[number.unit].append(row)
    values[~rows], marks[~rows] = np.nan, Mark.NO_MARK
    seen = {mark for mark in Mark if (marks == mark.value).any()}
    for word, doubtful in (("point", Mark.DOUBTFUL_POINT), ("comma", Mark.DOUBTFUL_COMMA)):
        if doubtful not in seen:
            continue
        doubted = marks == doubtful.value
        hundreds = bool((np.abs(values[marks == Mark.NO_MARK.value]) >= 100).any())
        meant = decimal or _evident_mark(word, seen, grouped, hundreds, grid, layout)
        if meant is None:
            row = int(doubted.argmax())
            raise account.refusal(
                row,
                f"{quoted(grid.cell(spans[row]))} may be {values[row]:g} or {values[row] * 1000:.0f}; "
                "name the decimal mark with --decimal point or --decimal comma",
            )
        if meant != word:
            values[doubted] = np.rint(values[doubted] * 1000)
            numbers.remark = f"{word}s separate thousands"
        elif word == "comma":
            seen.add(Mark.DECIMAL_COMMA)
    if Mark.DECIMAL_COMMA in seen and not numbers.remark:
        numbers.remark = "decimal commas and points" if Mark.DECIMAL_POINT in seen else "decimal commas"
    return numbers


def _evident_mark(
    doubted: str, seen: set[Mark], grouped: bool, hundreds: bool, grid: Grid, layout: Layout
) -> str | None:
    """The decimal mark of a column that holds 1,500 or 1.500, if the file leaves no doubt of it.

    A mark is taken to separate thousands only if another cell of the column plainly has it so. A column that
    goes from 950 to 1.000 is not settled by its neighbours.
    """
    if in_column := _decimal_marks(seen):
        return in_column.pop() if len(in_column) == 1 and (doubted in in_column or grouped) else None
    cells = (read_number(cell) for cells in layout.sample for cell in cells)
    in_file = _decimal_marks(number.mark for number in cells if number)
    if hundreds or {Mark.DOUBTFUL_POINT, Mark.DOUBTFUL_COMMA} <= seen:
        return doubted if in_file == {doubted} else None
    usual = doubted == "point" and grid.separator != ";"
    return doubted if in_file == {doubted} or (usual and not in_file) else None


def _decimal_marks(marks: Iterable[Mark]) -> set[str]:
    words = {Mark.DECIMAL_POINT: "point", Mark.DECIMAL_COMMA: "comma"}
    return {words[mark] for mark in marks if mark in words}


def placeholders(values: Floats, named: Iterable[float]) -> Flags:
    """The numbers that stand for no reading. A usual one counts only if it is far from every real reading."""
    certain = np.isin(values, [*named]) | (np.abs(values) >= _OVERLOAD) & (np.abs(values) <= 1e38)
    suspect = np.zeros_like(certain)
    far = np.flatnonzero((values >= 9.9e9) | (values <= -999))
    suspect[far] = np.isin(values[far], _PLACEHOLDERS)
    if suspect.any():
        real = values[~(certain | suspect | np.isnan(values))]
        suspect &= (values >= 20 * real.max(initial=0)) | (values <= 20 * real.min(initial=0))
    return certain | suspect


def is_cut_short(cells: list[str], values: Floats) -> bool:
    """Whether the last of these cells is both shorter than the others and out of line with them."""
    *earlier, last = (re.sub(r"^[-+]", "", shape(cell)).replace("+", "-") for cell in cells)
    if len(earlier) < 2 or not any(cell.startswith(last) and cell != last for cell in earlier[-3:]):
        return False
    with np.errstate(over="ignore"):
        steps = np.abs(np.diff(values))
        return bool(steps[-1] > 5 * steps[:-1].max())


def converted(values: Floats, unit: Unit, wanted: Unit) -> Floats:
    """Raises UnitError if the units do not convert."""
    same = unit.dimension == wanted.dimension
    scale = unit.factor / wanted.factor if same else Quantity(1, unit).to(wanted)
    with np.errstate(over="ignore"):
        return values * scale + Quantity(0, unit).to(wanted)

"""From a file's bytes to columns of numbers in the wanted units."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..language.mistakes import InputError, Place
from ..language.quantities import Quantity
from ..language.text import decode
from ..language.units import UnitError, read_unit
from .request import Options, Wanted
from .understood import ColumnRead, Understood


@dataclass(frozen=True)
class DataTable:
    columns: dict[str, NDArray[np.float64]]
    units: dict[str, str]
    """As text: the wanted unit, or the file's own, which may be empty or unknown to Knudsen."""
    understood: Understood


def read_table(content: bytes, name: str, wanted: Mapping[str, Wanted], options: Options) -> DataTable:
    """Read the wanted columns, or raise an InputError that names the line and the cure."""
    text, encoding = decode(content, name)
    headings, *rows = [row for row in csv.reader(text.split("\n")) if row] or [[]]
    names = [heading.partition("(")[0].strip().casefold() for heading in headings]
    columns, read, warnings = {}, [], []
    for key, want in wanted.items():
        asked = want.column or key
        try:
            index = int(asked) - 1 if asked.isdecimal() else names.index(asked.casefold())
            columns[key] = np.array([float(row[index]) for row in rows])
        except (ValueError, IndexError):
            raise InputError.at(name, f"no column of numbers is {asked}; give {want.column_option}") from None
        own = want.file_unit or "".join(re.findall(r"\((.*)\)", headings[index]))
        if want.unit and not own:
            if headings[index] != key:
                raise InputError.at(Place(name, 1), f"{asked} has no unit; give {want.unit_option}")
            own = want.unit.text
            warnings.append(f"{key} has no unit in the file and is taken in {own}")
        if want.unit:
            try:
                columns[key] = np.array([Quantity(x, read_unit(own)).to(want.unit) for x in columns[key]])
            except UnitError as error:
                raise InputError.at(Place(name, 1), str(error)) from None
        read.append(ColumnRead(key, index + 1, headings[index], own, want.unit.text if want.unit else own))
    understood = Understood(name, encoding, tuple(read), len(rows), (), tuple(warnings))
    return DataTable(columns, {column.name: column.unit for column in read}, understood)

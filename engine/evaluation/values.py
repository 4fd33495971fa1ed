"""What a formula gives while it is worked out. Quantities are nodes of the model's tape, in SI."""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from .fitting import Fitted
    from .model import Model

Floats: TypeAlias = NDArray[np.float64]
Nodes: TypeAlias = NDArray[np.int32]
Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Rows:
    """Which rows of which table a column holds. Errors seen in the same rows are correlated."""

    table: int
    index: Indices

    def picked(self, positions: Indices) -> "Rows":
        return Rows(self.table, self.index[positions])


@dataclass(frozen=True, eq=False)
class Numbers:
    """A quantity, or a column of them."""

    nodes: Nodes
    rows: Rows | None = None

    @classmethod
    def of(cls, node: int) -> "Numbers":
        return cls(np.array([node], np.int32))

    @property
    def node(self) -> int:
        return int(self.nodes[0])

    def picked(self, positions: Indices) -> "Numbers":
        return Numbers(self.nodes[positions], self.rows and self.rows.picked(positions))


@dataclass(frozen=True, eq=False)
class Truth:
    flags: NDArray[np.bool_]
    rows: Rows | None = None


Value: TypeAlias = Union[Numbers, Truth, Mapping[str, "Value"], "Fitted", str]


class Impossible(ArithmeticError):
    """These values have no answer. The text says why."""


def rows_of(*values: Numbers | Truth) -> Rows | None:
    """The rows that columns have in common."""
    columns = [value.rows for value in values if value.rows]
    if any(len(rows.index) != len(columns[0].index) for rows in columns):
        raise Impossible("these columns are not of the same length")
    return columns[0] if columns else None


class Table(Mapping[str, Numbers]):
    """Rows that are added one at a time. If they are ``timed``, there are the columns t and elapsed too."""

    def __init__(self, model: "Model", columns: list[str], *, timed: bool = False) -> None:
        self._model = model
        self._number = model.new_table()
        self._timed, self._elapsed = timed, array("d")
        self._nodes = {name: array("i") for name in columns}

    def append(self, nodes: Mapping[str, int], elapsed: float = 0.0) -> None:
        for name, column in self._nodes.items():
            column.append(nodes[name])
        self._elapsed.append(elapsed)

    @property
    def length(self) -> int:
        return len(self._elapsed)

    def truncate(self, length: int) -> None:
        del self._elapsed[length:]
        for column in self._nodes.values():
            del column[length:]

    def __getitem__(self, name: str) -> Numbers:
        if self._timed and name in ("t", "elapsed"):
            times = np.array(self._elapsed)
            nodes = self._model.tape.constants(times - times[:1] if name == "t" else times)
        else:
            nodes = np.array(self._nodes[name], np.int32)
        return Numbers(nodes, Rows(self._number, np.arange(self.length)))

    def __iter__(self) -> Iterator[str]:
        return iter(["t", "elapsed", *self._nodes] if self._timed else self._nodes)

    def __len__(self) -> int:
        return len(self._nodes) + 2 * self._timed

"""The exact solution of a linear network of volumes, as a sum of decaying modes.

With amounts n, capacities K = V/RT, the matrix L of conductances and sinks, and sources q + r t,

    dn/dt = −L K⁻¹ n + q + r t.

A bench holds rates of 1e4/s beside 1e-9/s, and 1e5 Pa beside 1e-9 Pa. A general eigensolver is accurate only
relative to the largest of each. So K^-½ L K^-½ is factored as X Xᵀ by an elimination that never subtracts,
and Jacobi rotations make the columns of X orthogonal. That finds each rate to a few units in its own last
place, and the rate of a closed system is exactly zero.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from operator import mul
from typing import NamedTuple

Link = tuple[int, int, float]
"""Two volumes, and the flow between them for a unit difference of pressure, in mol/(s Pa)."""

_ORTHOGONAL = 1e-14
_MOST_SWEEPS = 30


class Modes(NamedTuple):
    rates: list[float]
    weights: list[list[float]]
    """``weights[mode][volume]`` takes amounts to modes."""
    shapes: list[list[float]]
    """``shapes[volume][mode]`` takes modes to amounts."""


@lru_cache(maxsize=256)
def modes_of(capacities: tuple[float, ...], links: tuple[Link, ...], sinks: tuple[float, ...]) -> Modes:
    """The modes of volumes that are all joined to each other, directly or not."""
    roots = [math.sqrt(capacity) for capacity in capacities]
    columns = _factor(capacities, links, sinks)
    _orthogonalise(columns)
    rates = [_dot(column, column) for column in columns]
    if len(columns) < len(roots):
        columns.append(roots)
        rates.append(0.0)
    vectors = [[x / norm for x in column] for column in columns for norm in [math.hypot(*column)]]
    return Modes(
        rates,
        [[x / root for x, root in zip(vector, roots, strict=True)] for vector in vectors],
        [[vector[i] * root for vector in vectors] for i, root in enumerate(roots)],
    )


def _factor(capacities: Sequence[float], links: Sequence[Link], sinks: Sequence[float]) -> list[list[float]]:
    """The columns of X. Each pivot replaces the fastest volume's star of conductances by a mesh."""
    size = len(capacities)
    mesh = [[0.0] * size for _ in capacities]
    for i, j, conductance in links:
        mesh[i][j] += conductance
        mesh[j][i] += conductance
    sinks, left, columns = list(sinks), list(range(size)), []
    while left:
        pivot = max(left, key=lambda i: (sum(mesh[i]) + sinks[i]) / capacities[i])
        left.remove(pivot)
        star = mesh[pivot]
        total = sum(star) + sinks[pivot]
        if not total:
            break
        column = [0.0] * size
        column[pivot] = math.sqrt(total / capacities[pivot])
        for i in left:
            if share := star[i] / total:
                column[i] = -share * math.sqrt(total / capacities[i])
                sinks[i] += share * sinks[pivot]
                mesh[i] = [own + share * through for own, through in zip(mesh[i], star, strict=True)]
                mesh[i][i] = mesh[i][pivot] = 0.0
        columns.append(column)
    return columns


def _orthogonalise(columns: list[list[float]]) -> None:
    for _ in range(_MOST_SWEEPS):
        rotated = False
        for i, j in combinations(range(len(columns)), 2):
            a, b = columns[i], columns[j]
            products = list(map(mul, a, b))
            overlap = sum(products)
            # Judged against its own terms, not the columns' lengths, so that small elements converge too.
            if abs(overlap) <= _ORTHOGONAL * sum(map(abs, products)):
                continue
            angle = math.atan(2 * overlap / gap) / 2 if (gap := _dot(b, b) - _dot(a, a)) else math.pi / 4
            cos, sin = math.cos(angle), math.sin(angle)
            columns[i] = [cos * x - sin * y for x, y in zip(a, b, strict=True)]
            columns[j] = [sin * x + cos * y for x, y in zip(a, b, strict=True)]
            rotated = True
        if not rotated:
            return


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    total: float = sum(map(mul, a, b))
    return total


def _decays(x: float) -> tuple[float, float, float, float]:
    """exp(−x) and its first three integrals, φk = Σ (−x)^j / (j + k)!, to 1e-11 or better."""
    if x < 0.02:
        third = 1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720 - x * (1 / 5040 - x / 40320))))
        second = 0.5 - x * third
        first = 1 - x * second
        return 1 - x * first, first, second, third
    first = -math.expm1(-x) / x
    second = (1 - first) / x
    return math.exp(-x), first, second, (0.5 - second) / x


class Course:
    """The amounts of one gas in joined volumes, from given amounts onward, under sources q + r t."""

    def __init__(
        self, modes: Modes, amounts: Sequence[float], flows: Sequence[float], ramps: Sequence[float]
    ) -> None:
        self._shapes = modes.shapes
        self._terms = [
            (rate, _dot(weights, amounts), _dot(weights, flows), _dot(weights, ramps))
            for rate, weights in zip(modes.rates, modes.weights, strict=True)
        ]
        self._time = math.nan
        self._heights: list[float] = []

    def amount(self, volume: int, t: float) -> float:
        if t != self._time:
            self._time, self._heights = t, []
            for rate, start, flow, ramp in self._terms:
                decay, first, second, _ = _decays(rate * t)
                self._heights.append(start * decay + t * (flow * first + t * ramp * second))
        return _dot(self._shapes[volume], self._heights)

    def integral(self, volume: int, t: float) -> float:
        """Of the amount over time, from the start."""
        total = 0.0
        for shape, (rate, start, flow, ramp) in zip(self._shapes[volume], self._terms, strict=True):
            _, first, second, third = _decays(rate * t)
            total += shape * t * (start * first + t * (flow * second + t * ramp * third))
        return total

"""What a step's counts and times must be. They are tested as early as their values are known."""

from collections.abc import Callable
from dataclasses import dataclass

from .units import NUMBER, TIME, Dimension

MAX_COUNT = 10_000_000
MAX_SECONDS = 1e9  # some thirty years


@dataclass(frozen=True)
class Bound:
    dimension: Dimension
    allows: Callable[[float], bool]
    wording: str

    def complaint(self, value: float) -> str | None:
        unit = " s" if self.dimension == TIME else ""
        return None if self.allows(value) else f"this is {value:.10g}{unit}, but must be {self.wording}"


def _whole_from(least: int) -> Bound:
    return Bound(
        NUMBER,
        lambda value: least <= round(value) <= MAX_COUNT and abs(value - round(value)) < 1e-6,
        f"a whole number from {least} to {MAX_COUNT}",
    )


COUNT = _whole_from(1)
SEVERAL = _whole_from(2)
DURATION = Bound(TIME, lambda value: 0 <= value <= MAX_SECONDS, "a time from 0 s to 30 years")
INTERVAL = Bound(TIME, lambda value: 0.001 <= value <= MAX_SECONDS, "a time from 1 ms to 30 years")

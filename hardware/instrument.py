"""What the engine asks of anything that reads or moves: a real instrument, or the simulated bench."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol


class InstrumentError(Exception):
    """An exchange failed for good. The text names the cause and, where there is one, the cure."""

    def __init__(self, message: str, raw: str = "") -> None:
        super().__init__(message)
        self.raw = raw


class NoReading(InstrumentError):
    """The instrument answered, but not with a measurement: it is off, over range, or has no sensor."""


class NotYet(NoReading):
    """The instrument has measured nothing since it was last read. Ask again shortly."""


class Reading(NamedTuple):
    value: float
    unit: str
    raw: str
    at: float | None = None
    """``time.monotonic()`` at the middle of the exchange that gave it, where the instrument knows."""


@dataclass(frozen=True)
class Offer:
    """What one channel can do."""

    reads: str | None = None
    """A unit of the quantity that it reads. Each reading names the unit that it really came in."""
    sets: str | None = None
    """The unit in which it takes a set point."""
    states: tuple[str, ...] = ()
    """The states that it can be moved to."""


class Instrument(Protocol):
    """Every method returns within the instrument's own deadlines, and raises only InstrumentError."""

    def identify(self) -> str:
        """Connect if need be, move nothing, and say what answered."""

    def read(self, channel: str) -> Reading: ...

    def position(self, channel: str) -> str:
        """The present state, as the instrument reports it."""

    def move(self, channel: str, state: str) -> str:
        """Go to a state, confirm it by reading back, and give the raw reply."""

    def set(self, channel: str, value: float) -> str:
        """Send a set point, confirm it by reading back, and give the raw reply."""

    def close(self) -> None: ...

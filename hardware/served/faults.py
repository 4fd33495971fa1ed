"""What a bad wire does to replies."""

import random
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

KINDS = ("late", "split", "garbled", "dropped", "disconnected")


class Fault(NamedTuple):
    kind: str
    reply: bytes
    pieces: tuple[bytes, ...]
    """What is delivered in place of the reply, with the delay between one piece and the next."""


class Faults:
    """The faults of one served instrument. Each rate is the chance that a reply meets that fault.

    ``script`` gives the fates of the first replies, None for a sound one; the rates apply after it.
    ``delay`` holds a late reply, or the second half of a split one, in seconds; by default 1.5 timeouts.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        late: float = 0.0,
        split: float = 0.0,
        garbled: float = 0.0,
        dropped: float = 0.0,
        disconnected: float = 0.0,
        script: Iterable[str | None] = (),
        delay: float | None = None,
    ) -> None:
        self._rates = (late, split, garbled, dropped, disconnected)
        if not (min(self._rates) >= 0 and sum(self._rates) <= 1):
            raise ValueError("the rates of faults cannot be negative, nor add up to more than 1")
        self.delay = delay
        self.log: list[Fault] = []
        self._random = random.Random(seed)
        self._script: deque[tuple[str | None, bytes]] = deque()
        for kind in script:
            self.inject(kind)

    def inject(self, kind: str | None, containing: bytes = b"") -> None:
        """Add to the script: the fault strikes the next reply that holds these bytes."""
        if kind is not None and kind not in KINDS:
            raise ValueError(f"there is no fault {kind}; choose from {', '.join(KINDS)}")
        self._script.append((kind, containing))

    def strike(self, reply: bytes) -> Fault | None:
        if self._script:
            kind = self._script.popleft()[0] if self._script[0][1] in reply else None
        else:
            [kind] = self._random.choices([*KINDS, None], [*self._rates, 1 - sum(self._rates)])
        if kind is None:
            return None
        self.log.append(Fault(kind, reply, self._pieces(kind, reply)))
        return self.log[-1]

    def _pieces(self, kind: str, reply: bytes) -> tuple[bytes, ...]:
        place = self._random.randrange(len(reply))
        if kind == "late":
            return b"", reply
        if kind == "split":
            return reply[: place or 1], reply[place or 1 :]
        if kind == "garbled":  # One bit is flipped, one byte is lost, or a byte of noise gets in.
            flipped = bytes([reply[place] ^ 1 << self._random.randrange(8)])
            noisy = bytes([self._random.randrange(256), reply[place]])
            return (reply[:place] + self._random.choice([flipped, b"", noisy]) + reply[place + 1 :],)
        return ()

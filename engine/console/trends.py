"""A role's readings, thinned to a bounded number of points that keep every peak and every dip."""

from collections import deque

Point = tuple[float, float]

SLOTS = 400
RECENT = 600


class Trend:
    """Time is cut into slots, each of which keeps its lowest and its highest reading.

    When the slots run out they double in width. The latest readings are also kept as they are.
    """

    def __init__(self) -> None:
        self._width = 0.125  # s
        self._slots: list[list[Point]] = []
        self._end = -1.0
        self._recent: deque[Point] = deque(maxlen=RECENT)

    def add(self, t: float, value: float) -> None:
        self._recent.append(point := (t, value))
        self._keep(point)
        while len(self._slots) > SLOTS:
            kept = self._extremes()
            self._width, self._slots, self._end = 2 * self._width, [], -1.0
            for point in kept:
                self._keep(point)

    def _keep(self, point: Point) -> None:
        if point[0] >= self._end or not self._slots:
            self._slots.append([point, point])
            self._end = (point[0] // self._width + 1) * self._width
        elif point[1] < (slot := self._slots[-1])[0][1]:
            slot[0] = point
        elif point[1] >= slot[1][1]:
            slot[1] = point

    def _extremes(self) -> list[Point]:
        return sorted({point for slot in self._slots for point in slot})

    def points(self) -> list[Point]:
        """Real readings, in order of time."""
        return sorted({*self._extremes(), *self._recent})

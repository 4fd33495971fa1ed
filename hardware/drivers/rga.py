"""The SRS RGA100, RGA200 and RGA300 residual gas analysers."""

import re
from typing import Annotated

from pydantic import Field

from ..instrument import Instrument, InstrumentError, NoReading, Offer, Reading
from ..schema import Flag, Number, Seconds
from .dialogue import Dialogue, Query, unexpected
from .driver import ON_OFF, Connection, Driver, no_channel
from .link import Link, SerialLine, WireFault

_LEAST_EMISSION = 0.02
_FAULTS = {1: "serial line", 2: "filament", 8: "multiplier", 16: "RF", 32: "electrometer", 64: "supply"}


class GasAnalyser(Driver):
    emission: Annotated[Number, Field(ge=_LEAST_EMISSION, le=3.5)] = 1.0
    """The filament's emission current, in mA."""
    filament_time: Annotated[Seconds, Field(gt=0, le=600)] = 30.0
    multiplier: Flag | None = None
    """Whether an electron multiplier is fitted."""

    def factory_line(self) -> SerialLine:
        return SerialLine(baud=28800, flow_control="rts_cts")

    def usual_timeout(self) -> float:
        return 4.0

    def offer(self, channel: str) -> Offer:
        if channel == "filament":
            return Offer(states=ON_OFF)
        found = re.fullmatch(r"(mass|pressure) ([1-9][0-9]{0,2})", channel)
        if not found or int(found[2]) > 300:
            raise no_channel(channel, ["mass 1-300", "pressure 1-300", "filament"])
        if found[1] == "pressure" and self.multiplier is None:
            raise ValueError(
                f"for channel {channel}, add multiplier under settings: yes if one is fitted, or no"
            )
        return Offer(reads="A" if found[1] == "mass" else "Torr")

    def connect(self, link: Link) -> Instrument:
        return _Analyser(self, link)


def _text(command: str, form: str, timeout: float | None = None) -> Query[str]:
    def parse(reply: str) -> str:
        if found := re.fullmatch(rf"{form}\n\r", reply, re.ASCII | re.DOTALL):
            return found[1]
        raise unexpected(reply, command)

    return Query(f"{command}\r", lambda reply: reply.endswith("\n\r"), parse, timeout)


def _current(reply: str) -> tuple[float, str]:
    """Four bytes with no ending: a signed little-endian count of 1e-16 A."""
    data = reply.encode("latin-1")
    return int.from_bytes(data, "little", signed=True) / 1e16, data.hex(" ")


# A late current has no ending, and so runs into the front of this reply.
_IDENTITY = _text("ID?", r".*(SRSRGA\d{3}VER[ -~]+)")


class _Analyser(Connection):
    def __init__(self, settings: GasAnalyser, link: Link) -> None:
        super().__init__(link)
        self._settings = settings
        self._dialogue = Dialogue(link, _IDENTITY)
        self._highest_mass = 0

    def identify(self) -> str:
        return self._dialogue.attempt(lambda: self._dialogue.ask_twice(_IDENTITY))

    def read(self, channel: str) -> Reading:
        kind, mass = channel.split()
        self._highest_mass = self._highest_mass or int(self.identify()[6:9])
        if int(mass) > self._highest_mass:
            raise InstrumentError(f"this analyser reaches only to mass {self._highest_mass}")

        def exchanges() -> Reading:
            reading = self._dialogue.measure(Query(f"MR{mass}\r", lambda got: len(got) >= 4, _current), "A")
            if self._filament() == "off":
                raise NoReading("the filament is off", reading.raw)
            if kind == "mass":
                return reading
            sensitivity = self._sensitivity()
            raw = f"{reading.raw}; {sensitivity:.9g} A/Torr"
            return Reading(reading.value / sensitivity, "Torr", raw, reading.at)

        return self._dialogue.read(exchanges)

    def position(self, channel: str) -> str:
        return self._dialogue.attempt(self._filament)

    def move(self, channel: str, state: str) -> str:
        request = f"FL{self._settings.emission:.2f}" if state == "on" else "FL0"

        def command() -> str:
            status = self._dialogue.ask(_text(request, r"(\d{1,3})", self._settings.filament_time))
            if state == "on" and int(status):
                faults = ", ".join(part for bit, part in _FAULTS.items() if int(status) & bit)
                raise WireFault(f"the analyser reports a fault of its {faults or 'own'}", status)
            return status

        return self._dialogue.act(command, self._filament, state, repeatable=state == "off")

    def _number(self, command: str) -> float:
        return float(self._dialogue.ask_twice(_text(command, r" *(\d{1,6}(\.\d+)?) *")))

    def _is_at_least(self, command: str, threshold: float) -> bool:
        """For a measured value, which need not come back the same twice."""
        query = _text(command, r" *(-?\d{1,6}(\.\d+)?) *")
        return self._dialogue.ask_twice(query.then(lambda text: float(text) >= threshold))

    def _filament(self) -> str:
        return "on" if self._is_at_least("FL?", _LEAST_EMISSION) else "off"

    def _sensitivity(self) -> float:
        """In A/Torr. The analyser stores it in mA/Torr, and the multiplier's gain in thousands."""
        sensitivity = self._number("SP?") * 1e-3
        if self._settings.multiplier and self._is_at_least("HV?", 10):
            sensitivity *= self._number("MG?") * 1e3
        if sensitivity == 0:
            raise NoReading("the analyser's stored sensitivity or gain is zero; calibrate it")
        return sensitivity

"""Pfeiffer pump drives and digital gauges that share an RS-485 line and speak in telegrams."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from ..instrument import Instrument, NoReading, Offer, Reading
from ..schema import Whole
from .dialogue import Dialogue, Query, unexpected
from .driver import ON_OFF, Connection, Driver, no_channel
from .link import Link, SerialLine, WireFault

_ERROR_CODE, _FIRMWARE, _NAME = 303, 312, 349
_READINGS = {"pressure": (740, "hPa"), "speed": (309, "Hz"), "current": (310, "A"), "at speed": (306, "1")}
_SWITCHES = {"station": 10, "motor": 23, "standby": 2, "venting": 12}
_BOOLEANS = {"on": "111111", "off": "000000"}
_REFUSALS = {
    "NO_DEF": "it has no such parameter",
    "_RANGE": "the value is out of range",
    "_LOGIC": "access is not allowed",
}
_HIGHEST_PRESSURE = 1e6


def _six_digits(code: str) -> str:
    if not re.fullmatch(r"[0-9]{6}", code):
        raise ValueError("write the six digits as the gauge sends them")
    return code


class TelegramBus(Driver):
    devices: tuple[Annotated[Whole, Field(ge=1, le=255)], ...] = Field((1,), min_length=1)
    no_reading: tuple[Annotated[str, AfterValidator(_six_digits)], ...] = ()
    """The pressures that the gauges send when they are under or over their range."""

    def factory_line(self) -> SerialLine:
        return SerialLine(baud=9600)

    def offer(self, channel: str) -> Offer:
        name, _, device = channel.rpartition(" ")
        if device in map(str, self.devices):
            if name in _READINGS:
                return Offer(reads=_READINGS[name][1])
            if name in _SWITCHES:
                return Offer(states=ON_OFF)
        devices = ", ".join(map(str, self.devices))
        raise no_channel(channel, [f"{name} {devices}" for name in (*_READINGS, *_SWITCHES)])

    def connect(self, link: Link) -> Instrument:
        return _Bus(self, link)


def _checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) % 256:03d}"


def _query(device: int, parameter: int, data: str = "=?", form: str = r"[ -~]+") -> Query[str]:
    """Gives the whole of a reply whose address, parameter, length, form and checksum are right."""
    body = f"{device:03d}{'00' if data == '=?' else '10'}{parameter:03d}{len(data):02d}{data}"
    request = f"{body}{_checksum(body)}\r"

    def parse(reply: str) -> str:
        text = re.sub(r"[^ -~]", "", reply)  # Some adapters put noise around a telegram.
        found = re.fullmatch(rf"{device:03d}10{parameter:03d}(\d\d)(.*)(\d\d\d)", text)
        if not found or int(found[1]) != len(found[2]) or found[3] != _checksum(text[:-3]):
            raise unexpected(reply, request)
        if cause := _REFUSALS.get(found[2]):
            raise WireFault(f"device {device} refused parameter {parameter:03d}: {cause}", text)
        if not re.fullmatch(form, found[2]):
            raise unexpected(reply, request)
        return text

    return Query(request, lambda reply: reply.endswith("\r"), parse)


def _data(telegram: str) -> str:
    return telegram[10:-3]


class _Bus(Connection):
    def __init__(self, settings: TelegramBus, link: Link) -> None:
        super().__init__(link)
        self._no_reading = settings.no_reading
        self._dialogues = {device: Dialogue(link, _query(device, _FIRMWARE)) for device in settings.devices}

    def identify(self) -> str:
        return "; ".join(map(self._identity, self._dialogues))

    def read(self, channel: str) -> Reading:
        name, device, dialogue = self._find(channel)
        parameter, unit = _READINGS[name]
        query = _query(device, parameter, form=r"0{6}|1{6}" if name == "at speed" else r"\d{6}")

        def exchanges() -> Reading:
            reading = dialogue.measure(query.then(lambda raw: (self._value(name, raw), raw)), unit)
            if name == "pressure":
                status = dialogue.ask(_query(device, _ERROR_CODE))
                if _data(status) != "000000":
                    raise NoReading(f"gauge {device} reports the fault {_data(status)}", status)
            return reading

        return dialogue.attempt(exchanges)

    def position(self, channel: str) -> str:
        return self._find(channel)[2].attempt(lambda: self._state(channel))

    def move(self, channel: str, state: str) -> str:
        name, device, dialogue = self._find(channel)
        command = _query(device, _SWITCHES[name], _BOOLEANS[state], form=_BOOLEANS[state])
        # A device may have switched itself off since the first command, and must then stay off.
        return dialogue.act(
            lambda: dialogue.ask(command), lambda: self._state(channel), state, repeatable=state == "off"
        )

    def _find(self, channel: str) -> tuple[str, int, Dialogue]:
        name, _, device = channel.rpartition(" ")
        return name, int(device), self._dialogues[int(device)]

    def _identity(self, device: int) -> str:
        dialogue = self._dialogues[device]
        name, firmware = dialogue.attempt(
            lambda: [_data(dialogue.ask(_query(device, parameter))) for parameter in (_NAME, _FIRMWARE)]
        )
        return f"device {device}: {name.strip()}, firmware {firmware}"

    def _state(self, channel: str) -> str:
        name, device, dialogue = self._find(channel)
        telegram = dialogue.ask(_query(device, _SWITCHES[name], form=r"0{6}|1{6}"))
        return "on" if _data(telegram) == _BOOLEANS["on"] else "off"

    def _value(self, name: str, telegram: str) -> float:
        data = _data(telegram)
        if name == "pressure":
            pressure = float(f"{data[0]}.{data[1:4]}e{int(data[4:]) - 20}")
            if data in self._no_reading or not 0 < pressure < _HIGHEST_PRESSURE:
                raise NoReading("the pressure is outside the gauge's range", telegram)
            return pressure
        return int(data) / {"speed": 1, "current": 100, "at speed": 111111}[name]

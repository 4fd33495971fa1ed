"""Valve banks and I/O modules on Modbus. pymodbus builds and reads the frames, and our link carries them."""

import itertools
import logging
import re
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from ..instrument import Instrument, InstrumentError, Offer, Reading
from ..schema import Flag, Seconds, Spec, Whole
from .dialogue import Dialogue, Query, unexpected
from .driver import ON_OFF, Connection, Driver, no_channel
from .link import Link, WireFault, is_serial

_CHANNELS = [
    "coil N",
    "input N",
    "register N",
    "input register N",
    "register N bit B",
    "input register N bit B",
]
_REFUSALS = {
    1: "it does not support the function",
    2: "it has no such address",
    3: "the value is not allowed",
}

# pymodbus would print its own complaint about a garbled frame, which is reported here as a fault.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())


class _Point(NamedTuple):
    table: str
    address: int
    bit: int | None

    @property
    def is_word(self) -> bool:
        return self.table.endswith("register") and self.bit is None

    @property
    def is_output(self) -> bool:
        return not self.table.startswith("input")


def _point(channel: str) -> _Point:
    number = r"(0|[1-9][0-9]{0,4})"
    found = re.fullmatch(rf"(coil|input|register|input register) {number}(?: bit ([0-9]|1[0-5]))?", channel)
    if not found or int(found[2]) > 0xFFFF or (found[3] and "register" not in found[1]):
        raise no_channel(channel, [*_CHANNELS, "each counted from 0"])
    return _Point(found[1], int(found[2]), int(found[3]) if found[3] else None)


def _a_bit(channel: str) -> str:
    if _point(channel).is_word:
        raise ValueError(f"name one bit, such as {channel} bit 0")
    return channel


def _an_output(channel: str) -> str:
    if not _point(_a_bit(channel)).is_output:
        raise ValueError(f"{channel} cannot drive a valve; name a coil or a bit of a register")
    return channel


class LimitSwitches(Spec):
    """The inputs that are 1 once the valve has reached the end to which its output, on or off, sends it."""

    on: Annotated[str, AfterValidator(_a_bit)] | None = None
    off: Annotated[str, AfterValidator(_a_bit)] | None = None

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        if self.on == self.off:
            raise ValueError("give the input for on, the input for off, or two different inputs")
        return self


class ValveBank(Driver):
    device: Annotated[Whole, Field(ge=1, le=255)] = 1
    framing: Literal["tcp", "rtu"] | None = None
    echo: Flag = True
    """Whether the device answers function 8, if only to refuse it. RTU needs that to get back in step."""
    signed: Flag = False
    travel_time: Annotated[Seconds, Field(ge=0, le=600)] = 5.0
    switches: dict[Annotated[str, AfterValidator(_an_output)], LimitSwitches] = Field(default_factory=dict)

    def offer(self, channel: str) -> Offer:
        point = _point(channel)
        if not point.is_output:
            return Offer(reads="1")
        return Offer(reads="1", sets="1") if point.is_word else Offer(states=ON_OFF)

    def connect(self, link: Link) -> Instrument:
        return _Bank(self, link)


class _Bank(Connection):
    def __init__(self, settings: ValveBank, link: Link) -> None:
        from pymodbus.client.mixin import ModbusClientMixin
        from pymodbus.framer import FramerRTU, FramerSocket
        from pymodbus.pdu import DecodePDU

        class Requests(ModbusClientMixin[Any]):
            """A client whose methods give their requests, unsent."""

            def __init__(self) -> None:
                pass

            def execute(self, no_response_expected: bool, request: Any) -> Any:
                return request

        super().__init__(link)
        self._settings = settings
        self._requests = Requests()
        self._is_rtu = settings.framing == "rtu" if settings.framing else is_serial(link.address)
        self._framer = (FramerRTU if self._is_rtu else FramerSocket)(DecodePDU(is_server=False))
        self._transactions = itertools.cycle(range(1, 0x10000))
        # In TCP framing its transaction number sets the marker's reply apart. In RTU only its function can.
        marker = self._requests.diag_query_data(b"KN") if self._is_rtu else self._requests.read_coils(0)
        if self._is_rtu and not settings.echo:
            self._dialogue = Dialogue(link, None, quiet=2 * link.timeout)
        else:
            self._dialogue = Dialogue(link, self._query(marker, may_refuse=True))

    def identify(self) -> str:
        self._dialogue.attempt(
            lambda: self._dialogue.ask(self._query(self._requests.read_coils(0), may_refuse=True))
        )
        return f"Modbus {'RTU' if self._is_rtu else 'TCP'} device {self._settings.device}"

    def read(self, channel: str) -> Reading:
        point = _point(channel)

        def exchanges() -> Reading:
            reading = self._dialogue.measure(
                self._value(point).then(lambda n: (self._signed(n), str(n))), "1"
            )
            if not point.is_word and self._dialogue.ask(self._value(point)) != reading.value:
                raise WireFault(f"two readings in a row of {channel} disagree")
            return reading

        return self._dialogue.attempt(exchanges)

    def position(self, channel: str) -> str:
        state = self._dialogue.attempt(lambda: self._state(channel))
        if state not in ON_OFF:
            raise InstrumentError(f"the valve on {channel} is {state}; check its air and its limit switches")
        return state

    def move(self, channel: str, state: str) -> str:
        point = _point(channel)

        def command() -> str:
            if point.bit is None:
                return self._write(self._requests.write_coil(point.address, state == "on"))
            others = self._certain(point._replace(bit=None)) & ~(1 << point.bit)
            return self._write(
                self._requests.write_register(point.address, others | (state == "on") << point.bit)
            )

        def read_back() -> str:
            if self._certain(point) != (state == "on"):
                return "an output that has not changed"
            return self._state(channel)

        within = self._settings.travel_time if channel in self._settings.switches else 0.0
        return self._dialogue.act(command, read_back, state, repeatable=True, within=within)

    def set(self, channel: str, value: float) -> str:
        point, count = _point(channel), round(value)
        lowest = -0x8000 if self._settings.signed else 0
        if not lowest <= count <= lowest + 0xFFFF:
            raise InstrumentError(f"{channel} holds {lowest} to {lowest + 0xFFFF}, not {value:g}")
        return self._dialogue.act(
            lambda: self._write(self._requests.write_register(point.address, count & 0xFFFF)),
            lambda: f"{self._signed(self._certain(point)):.0f}",
            str(count),
            repeatable=True,
        )

    def _signed(self, word: int) -> float:
        return float(word - 0x10000 if self._settings.signed and word >= 0x8000 else word)

    def _state(self, channel: str) -> str:
        switches = self._settings.switches.get(channel) or LimitSwitches.model_construct(on=channel)
        on = self._certain(_point(switches.on)) if switches.on else None
        off = self._certain(_point(switches.off)) if switches.off else None
        if on == off:
            return "at both ends at once" if on else "between its ends"
        return "on" if on == 1 or off == 0 else "off"

    def _certain(self, point: _Point) -> int:
        """Modbus TCP has no checksum of its own, and a bridge may have garbled the frame."""
        first, second = (self._dialogue.ask(self._value(point)) for _ in range(2))
        if first != second:
            raise WireFault(f"two readings in a row of {point.table} {point.address} disagree")
        return first

    def _value(self, point: _Point) -> Query[int]:
        read = {
            "coil": self._requests.read_coils,
            "input": self._requests.read_discrete_inputs,
            "register": self._requests.read_holding_registers,
            "input register": self._requests.read_input_registers,
        }[point.table]

        def value(response: Any) -> int:
            numbers = response.registers if "register" in point.table else response.bits[:1]
            if len(numbers) != 1:
                raise WireFault(f"the reply for {point.table} {point.address} has the wrong length")
            return int(numbers[0]) if point.bit is None else int(numbers[0]) >> point.bit & 1

        return self._query(read(point.address)).then(value)

    def _write(self, request: Any) -> str:
        query = self._query(request)
        self._dialogue.ask(query)
        return query.request.encode("latin-1").hex(" ")

    def _query(self, request: Any, *, may_refuse: bool = False) -> Query[Any]:
        request.dev_id = self._settings.device
        request.transaction_id = 0 if self._is_rtu else next(self._transactions)
        frame = self._framer.buildFrame(request).decode("latin-1")

        def parse(reply: str) -> Any:
            data = reply.encode("latin-1")
            try:
                _, device, transaction, body = self._framer.decode(data)
                response = self._framer.decoder.decode(body) if body else None
            except Exception:  # pymodbus lets struct and index errors out of a malformed frame.
                response = None
            if (
                response is None
                or (device, transaction) != (request.dev_id, request.transaction_id)
                or response.function_code & 0x7F != request.function_code
            ):
                raise unexpected(reply, frame)
            if response.isError() and not may_refuse:
                cause = _REFUSALS.get(response.exception_code, f"exception {response.exception_code}")
                raise WireFault(f"the device refused address {request.address}: {cause}", data.hex(" "))
            if request.function_code in (5, 6) and reply != frame:
                raise unexpected(reply, frame)
            return response

        return Query(frame, _is_whole_rtu if self._is_rtu else _is_whole_tcp, parse)


def _is_whole_tcp(reply: str) -> bool:
    return len(reply) > 6 and len(reply) >= 6 + ord(reply[5])


def _is_whole_rtu(reply: str) -> bool:
    if len(reply) < 5:
        return False
    function = ord(reply[1])
    return function >= 0x80 or len(reply) >= (5 + ord(reply[2]) if function <= 4 else 8)

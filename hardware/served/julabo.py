"""A Julabo circulator in remote mode."""

import re

from ..instrument import InstrumentError, NoReading
from .device import ICE_POINT, Device


class Circulator(Device):
    units = ("°C", "°F")
    _set_point = ICE_POINT + 20
    _refusal = ""

    def answer(self, request: str) -> str | None:
        command, _, argument = request.lower().partition(" ")
        running = self.wiring.position("circulation", "on") == "on"
        match command:
            case "version":
                return "JULABO SIMULATED VERSION 1.0"
            case "status":
                refusal, self._refusal = self._refusal, ""
                return refusal or ("03 REMOTE START" if running else "02 REMOTE STOP")
            case "in_pv_00":
                return self._probe("bath")
            case "in_pv_01" | "in_pv_02":
                is_probe = command == self.settings.get("external_query", "in_pv_02")
                return self._probe("external") if is_probe else "0.0"
            case "in_sp_00":
                return self._shown(self._set_point)
            case "in_mode_05":
                return str(int(running))
            case "out_mode_05" if argument in ("0", "1"):
                self.wiring.move("circulation", "on" if argument == "1" else "off")
            case "out_sp_00" if re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]*)?", argument):
                self._aim(float(argument) if self.unit == "°C" else (float(argument) - 32) / 1.8)
            case _:
                self._refusal = "-08 INVALID COMMAND"
        return None

    def _aim(self, celsius: float) -> None:
        if not -95 <= celsius <= 400:
            self._refusal = "-10 VALUE TOO SMALL" if celsius < 0 else "-11 VALUE TOO LARGE"
            return
        try:
            self.wiring.set(
                "set point" if "set point" in self.wiring.channels else "bath", celsius + ICE_POINT
            )
            self._set_point = celsius + ICE_POINT
        except InstrumentError:
            self._refusal = "-13 VALUE EXCEEDS TEMPERATURE LIMITS"

    def _probe(self, channel: str) -> str:
        try:
            return self._shown(self.wiring.read(channel))
        except NoReading:
            return f"{float(self.settings['no_probe']):.2f}" if "no_probe" in self.settings else "---.--"

    def _shown(self, kelvins: float) -> str:
        celsius = kelvins - ICE_POINT
        return f"{celsius if self.unit == '°C' else 1.8 * celsius + 32:.2f}"

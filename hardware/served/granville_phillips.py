"""The Granville-Phillips 350 and 370 ion gauge controllers."""

import re

from ..instrument import NoReading
from .device import PASCALS, Device


class IonGaugeController(Device):
    request_end = "\n"
    units = ("Torr", "mbar", "Pa")

    def answer(self, request: str) -> str | None:
        command = request.upper().strip()
        if found := re.fullmatch(r"DS (IG|CG)([12])", command):
            return self._display(found[1], found[2])
        if found := re.fullmatch(r"(?:IG([12])|DG) (ON|OFF)", command):
            channel = f"filament {found[1]}" if found[1] else "degas"
            if self._position(channel) == found[2].lower():
                return "INVALID"
            self.wiring.move(channel, found[2].lower())
            return "OK"
        if command == "DGS":
            return "1" if self._position("degas") == "on" else "0"
        return "0,0,0,0,0,0" if command == "PCS" else "SYNTAX ERROR"

    def _position(self, channel: str) -> str:
        return self.wiring.position(channel, "off" if channel == "degas" else "on")

    def _display(self, kind: str, number: str) -> str:
        try:
            if kind == "CG":
                unit = self.settings.get("convectron_unit", "Torr")
                return f"{self.wiring.read(f'convectron {number}') / PASCALS[unit]:.2E}"
            if self._position(f"filament {number}") == "off":
                return "9.90E+09"
            if self.wiring.channels.keys() & {f"filament {number}", f"ion {number}"} == {
                f"filament {number}"
            }:
                return "1.00E-09"  # Only a reading shows that a filament is lit.
            return f"{self.pressure(f'ion {number}'):.2E}"
        except NoReading:
            return "9.99E+09"


class AddressedIonGaugeController(IonGaugeController):
    request_end = reply_end = "\r"

    def answer(self, request: str) -> str | None:
        if request[:3].upper() != f"#{int(self.settings['bus_address']):02X}":
            return None
        return super().answer(request[3:])

"""Real instruments: their entries in a station file, and the connections to them.

``Driver``, ``Link``, ``Dialogue``, ``Query`` and ``WireFault`` are for packages that add a driver in Python.
"""

from .dialogue import Dialogue, Query
from .driver import Driver
from .link import Link, SerialLine, WireFault
from .spec import InstrumentSpec, connect

__all__ = ["Dialogue", "Driver", "InstrumentSpec", "Link", "Query", "SerialLine", "WireFault", "connect"]

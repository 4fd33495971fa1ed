"""The simulated bench, served in its instruments' own protocols on loopback sockets and pseudo-terminals.

Nothing here reads a driver's description, so that a driver and its simulator cannot share a mistake.
"""

from .faults import Fault, Faults
from .server import Served, serve

__all__ = ["Fault", "Faults", "Served", "serve"]

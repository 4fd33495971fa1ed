"""Transmission probabilities of axisymmetric ducts in molecular flow. Lengths are in metres.

Each comes from Clausing's integral equation for walls that scatter by the cosine law, as set out in
NIST SP 250-34, "High Vacuum Standard and Its Use", Appendix C.
"""

from dataclasses import dataclass
from math import hypot, inf, pi

from . import clausing_cone


class GeometryError(ValueError):
    """The duct cannot exist, or is past the solver's limits. The text names the dimension and the cure."""


@dataclass(frozen=True)
class Transmission:
    """The share of the molecules entering a duct that leave by its other end."""

    transmission: float
    throat_transmission: float
    error: float
    inlet_area: float


def tube(diameter, length):
    """A straight tube, to 1e-10 or better."""
    _check_diameter("diameter", diameter)
    return cone(diameter, diameter, length)


def cone(inlet_diameter, outlet_diameter, length):
    """A cone that widens or narrows, to 1e-10 or better. The error is the change from a lower order."""
    _check_diameter("inlet diameter", inlet_diameter)
    _check_diameter("outlet diameter", outlet_diameter)
    _check_length("length", length)
    narrow, wide = sorted((inlet_diameter, outlet_diameter))
    if wide > 1e6 * narrow:
        raise GeometryError(
            "The inlet and outlet diameters differ by more than a factor of a million, which is the "
            "solver's limit. Check their units."
        )
    if length > 5e3 * wide:
        raise GeometryError(
            f"The length is {length / wide:.6g} diameters, and the solver's limit is 5000. Check the units "
            "of the length and the diameter."
        )
    rise, run = (wide - narrow) / narrow, 2 * length / narrow
    if run < 1e-17:
        return _referred(1.0, run, inlet_diameter, narrow)
    slant, widening = hypot(rise, run), outlet_diameter >= inlet_diameter
    last = clausing_cone.solve(slant, rise / slant, widening, 8)
    for order in range(10, 21, 2):
        value = clausing_cone.solve(slant, rise / slant, widening, order)
        error = abs(value - last) + 1e-14 + 1e-16 * length / wide
        if error < 5e-11:
            return _referred(value, error, inlet_diameter, narrow)
        last = value
    raise GeometryError("The solver cannot reach 1e-10 for this cone. Give it as a profile instead.")


def _referred(value, error, inlet_diameter, throat_diameter):
    """Build the answer from a transmission and its error, both referred to the throat."""
    value, ratio = min(value, 1.0), (throat_diameter / inlet_diameter) ** 2
    return Transmission(value * ratio, value, error * ratio, pi / 4 * inlet_diameter**2)


def _check_diameter(name, value):
    if not 1e-100 < value < 1e100:
        raise GeometryError(f"The {name} is {value:g} m. Give a finite {name} greater than zero.")


def _check_length(name, value):
    if not 0 <= value < inf:
        raise GeometryError(f"The {name} is {value:g} m. Give a finite {name} of zero or more.")

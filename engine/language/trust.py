"""Whose approval a station demands of a procedure."""

from ...hardware.schema import Spec


class Trust(Spec):
    pass

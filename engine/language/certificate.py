"""What a procedure says that its certificate shows."""

from typing import TYPE_CHECKING

from ...hardware.schema import Spec

if TYPE_CHECKING:
    from .checker import Checker


class Certificate(Spec):
    def examine(self, checker: "Checker") -> None:
        """Called once the results have been checked."""

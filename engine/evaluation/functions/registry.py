"""The table of formula functions. One decorated definition gives a function's usage, rule and computation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ...language.kinds import Rule
from ...language.units import Dimension
from ..fitting import Subject
from ..model import Model
from ..values import Value


@dataclass(frozen=True)
class Call:
    """One use of a function."""

    model: Model
    operands: list[str]
    """The text of each operand, for the names in a budget."""
    dimensions: list[Dimension]

    def subject(self, y: int, *regressors: int) -> Subject:
        """What is averaged or fitted, from the positions of the operands."""
        against = " against " + ", ".join(self.operands[x] for x in regressors) if regressors else ""
        return Subject(
            self.operands[y] + against, self.dimensions[y], [self.dimensions[x] for x in regressors]
        )

    def warn(self, text: str) -> None:
        self.model.warnings[text] = None


@dataclass(frozen=True)
class Function:
    usage: str
    rule: Rule
    compute: Callable[..., Value]


FUNCTIONS: dict[str, Function] = {}

Compute = TypeVar("Compute", bound=Callable[..., Value])


def function(usage: str, rule: Rule) -> Callable[[Compute], Compute]:
    """``rule`` has vouched for the operands' kinds before the computation ever sees their values."""

    def register(compute: Compute) -> Compute:
        FUNCTIONS[usage.partition("(")[0]] = Function(usage, rule, compute)
        return compute

    return register

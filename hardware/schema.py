"""The base of every model that is read from a user's YAML, and the types of its scalars.

Scalars arrive as text, and the model types them. Units and file positions are the engine's business: it lends
a ``Reader`` as pydantic's validation context. Without one, a quantity must be a plain number in its unit.
"""

import math
import re
from collections.abc import Collection
from typing import Annotated, Any, Protocol

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, model_validator


class Reader(Protocol):
    def quantity(self, text: str, unit: str, *, difference: bool) -> float:
        """The quantity as a number of ``unit``. Raises ValueError, naming the cure."""

    def unknown_key(self, key: str, known: Collection[str]) -> str | None:
        """Report the key, and give the one that was probably meant."""


class Spec(BaseModel):
    """A frozen part of a user's file. A validator's ValueError is shown to the user as it is."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, use_attribute_docstrings=False)

    @model_validator(mode="before")
    @classmethod
    def _report_unknown_keys(cls, given: Any, info: ValidationInfo) -> Any:
        reader: Reader | None = info.context
        if reader is None or not isinstance(given, dict):
            return given
        known = [field.alias or name for name, field in cls.model_fields.items()]
        kept = {key: value for key, value in given.items() if key in known}
        for key in given.keys() - known:
            if meant := reader.unknown_key(key, known):
                kept.setdefault(meant, given[key])
        return kept


def quantity_in(unit: str, *, difference: bool = False) -> BeforeValidator:
    """Mark a float that is written with any unit and held in ``unit``."""

    def read(given: Any, info: ValidationInfo) -> Any:
        reader: Reader | None = info.context
        if reader is None or not isinstance(given, str):
            return _number(given)
        return reader.quantity(given, unit, difference=difference)

    return BeforeValidator(read)


def _number(given: Any) -> Any:
    if isinstance(given, int | float):
        return given
    if isinstance(given, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", given, re.ASCII):
        if math.isfinite(value := float(given)):
            return value
        raise ValueError(f"{given} is too large a number")
    raise ValueError("this must be a number, such as 2.5 or 1e-5")


def _whole(given: Any) -> Any:
    if isinstance(given, int) or (isinstance(given, str) and re.fullmatch(r"[-+]?[0-9]{1,15}", given)):
        return int(given)
    raise ValueError("this must be a whole number")


def _flag(given: Any) -> Any:
    if isinstance(given, bool):
        return given
    if isinstance(given, str) and given.lower() in ("yes", "no", "true", "false"):
        return given.lower() in ("yes", "true")
    raise ValueError("write yes or no")


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_whole)]
Flag = Annotated[bool, BeforeValidator(_flag)]
Seconds = Annotated[float, quantity_in("s")]

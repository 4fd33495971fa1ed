"""What may be sent to the console. The names of these fields are part of its documented routes."""

from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from ..language.mistakes import InputError, Mistake, Place


class Missing(InputError):
    """There is no such run or procedure."""


class Conflict(InputError):
    """The run is not, or is no longer, where the message supposes."""


def _printable(text: str) -> str:
    if not "".join(text.split()).isprintable():
        raise ValueError("this has a character that cannot be printed; remove it")
    return text.strip()


Line = Annotated[str, Field(max_length=2000), AfterValidator(_printable)]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class Terms(Message):
    """What may be said on starting a run and on resuming it."""

    allow_overdue: Line | None = None
    speed: Annotated[float, Field(ge=1e-3, le=1e9)] | None = None
    prompts: Literal["simulated", "operator"] = "simulated"


class Upload(Message):
    model_config = ConfigDict(val_json_bytes="base64", ser_json_bytes="base64")

    name: Line
    base64: bytes
    columns: dict[Line, Line] = {}
    units: dict[Line, Line] = {}


class Start(Terms):
    procedure: Line
    inputs: dict[Line, Line] = {}
    tables: dict[Line, Upload] = {}
    details: dict[Line, Line] = {}
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1


class Command(Terms):
    order: Literal["pause", "continue", "abort", "resume"]


class Answer(Message):
    line: int
    text: Line = ""


class Typed(Message):
    """A field of the form, while it is being filled in."""

    name: Line
    text: Line


_M = TypeVar("_M", bound=Message)


def read_message(kind: type[_M], body: bytes) -> _M:
    try:
        return kind.model_validate_json(body)
    except ValidationError as error:
        cures = {
            "extra_forbidden": f"there is no such field; a message has {', '.join(kind.model_fields)}",
            "missing": "this field is missing; add it",
            "json_invalid": "the body is not JSON; send one JSON object",
        }
        raise InputError(
            Mistake(
                Place(".".join(map(str, each["loc"]))),
                cures.get(each["type"])
                or each["msg"].removeprefix("Value error, ").replace("Input", "this", 1),
            )
            for each in error.errors()[:20]
        ) from None

"""The kinds of value that scenarios, events and plans are made of."""

import math
import re
from datetime import date
from typing import Annotated, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
)

from twin.limits import (
    MAX_AMOUNT,
    MAX_CALENDAR_YEARS,
    MAX_DURATION,
    MAX_NAME_LENGTH,
    MAX_TIME,
    MAX_UNITS,
    MAX_WEIGHT,
)
from twin.time.clock import Clock

Kind = Literal["order", "return"]
WEIGHT_SCALE = 1000

_CONTROL_CHARACTER = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_WHOLE_NUMBER = re.compile(r"\s*-?[0-9]{1,18}\s*")


class Record(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, serialize_by_alias=True, defer_build=True
    )


def _not_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _name(value: object) -> object:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, str) and _CONTROL_CHARACTER.search(value):
        raise ValueError(f"{value!r} holds a control character")
    return value


def _text(value: object) -> object:
    if isinstance(value, str) and _CONTROL_CHARACTER.search(re.sub("[\n\r\t]", "", value)):
        raise ValueError("holds a control character")
    return value


def _clock(info: ValidationInfo) -> Clock | None:
    return (info.context or {}).get("clock")


def _moment(value: object, info: ValidationInfo, is_due: bool = False) -> object:
    if not isinstance(value, str | date) or (isinstance(value, str) and _WHOLE_NUMBER.fullmatch(value)):
        return _not_truth_value(value)
    if clock := _clock(info):
        return clock.due_time(value) if is_due else clock.to_time(value)
    raise ValueError(f"{str(value)!r} is not a whole number, and a date needs the scenario to have a 'start'")


def _on_the_calendar(time: int, info: ValidationInfo) -> int:
    clock = _clock(info)
    if clock and abs(time) > clock.last_time:
        raise ValueError(f"{time} lies over {MAX_CALENDAR_YEARS} years from the start")
    if not clock and time < 0:
        raise ValueError(f"must not be negative, but is {time}")
    return time


def _thousandths(weight: float) -> float:
    if not math.isclose(weight * WEIGHT_SCALE, round(weight * WEIGHT_SCALE), rel_tol=1e-12, abs_tol=1e-9):
        raise ValueError(f"{weight} has more than three decimals")
    return round(weight, 3)


def _whole_if_it_can_be(time: float) -> float:
    return int(time) if time.is_integer() else time


def _note(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | date) else value


NUMBER = BeforeValidator(_not_truth_value)
DATE_OR_NUMBER = BeforeValidator(_moment, json_schema_input_type=int | str)

Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH), BeforeValidator(_name)]
Text = Annotated[str, Field(max_length=10_000), BeforeValidator(_text)]
Duration = Annotated[int, Field(ge=0, le=MAX_DURATION), NUMBER]
# A time per piece or per lot. It may have decimals, and is written without them where it has none.
WorkTime = Annotated[
    float,
    Field(ge=0, le=MAX_DURATION),
    NUMBER,
    AfterValidator(_whole_if_it_can_be),
    PlainSerializer(lambda time: time),
]
# Of a part, for each piece.
Amount = Annotated[
    float,
    Field(ge=0, le=MAX_AMOUNT),
    NUMBER,
    AfterValidator(_whole_if_it_can_be),
    PlainSerializer(lambda amount: amount),
]
Note = Annotated[Text, BeforeValidator(_note)]
UnitNumber = Annotated[int, Field(ge=1, le=MAX_UNITS), NUMBER]
Weight = Annotated[float, Field(ge=0, le=MAX_WEIGHT), NUMBER, AfterValidator(_thousandths)]
Timestamp = Annotated[int, Field(ge=0, le=MAX_TIME), DATE_OR_NUMBER, AfterValidator(_on_the_calendar)]
# With a calendar, an order may have arrived, or been due, before the start.
AnyTimestamp = Annotated[
    int, Field(ge=-MAX_TIME, le=MAX_TIME), DATE_OR_NUMBER, AfterValidator(_on_the_calendar)
]
# A date alone means the end of that day.
DueTimestamp = Annotated[
    int,
    Field(ge=-MAX_TIME, le=MAX_TIME),
    BeforeValidator(lambda value, info: _moment(value, info, is_due=True), json_schema_input_type=int | str),
    AfterValidator(_on_the_calendar),
]

"""Durations, moments and factors as a planner writes them: `90min`, `+2h`, `-20%`."""

import re
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from twin.errors import InputError
from twin.limits import MAX_AMOUNT, MAX_DURATION, MAX_TIME
from twin.scenario import Scenario
from twin.scenario.fields import NUMBER
from twin.scenario.hours import iso_text
from twin.time.clock import UNIT_LENGTH

MAX_FACTOR = 100

_DURATION = re.compile(r"\s*([0-9]{1,13}(?:\.[0-9]{1,9})?)\s*(ms|s|min|m|h|d)?\s*")
_PERCENT = re.compile(r"\s*([+-]?)([0-9]{1,6}(?:\.[0-9]{1,6})?)\s*%\s*")
_MILLISECONDS = {unit: length // timedelta(milliseconds=1) for unit, length in UNIT_LENGTH.items()}


def _factor(value: object) -> object:
    if not (isinstance(value, str) and (match := _PERCENT.fullmatch(value))):
        return value
    sign, share = match[1], Fraction(match[2]) / 100
    return float({"": share, "+": 1 + share, "-": 1 - share}[sign])


def _share(value: object) -> object:
    if is_change_in_percent(value):
        raise ValueError(f"{value} is a change, which goes in 'factor'")
    return _factor(value)


def is_change_in_percent(value: object) -> bool:
    """Whether it is written as `-20%` or `+20%` is."""
    return isinstance(value, str) and bool((match := _PERCENT.fullmatch(value)) and match[1])


def scaled(figure: float, factor: float) -> float:
    """As the decimals that were written multiply, so that 0.7 × 0.5 is 0.35."""
    return float(Decimal(str(figure)) * Decimal(str(factor)))


def _number_or_text(value: object) -> object:
    value = int(value) if isinstance(value, float) and value.is_integer() else iso_text(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError("must be a whole number, or text such as '90min'")
    if len(value) > 60 if isinstance(value, str) else abs(value) > MAX_TIME:
        raise ValueError("is too large")
    return value


def _is_duration(value: int | str) -> int | str:
    if not (match := _DURATION.fullmatch(str(value))) or not Fraction(match[1]):
        raise ValueError(f"must be a duration above 0 such as 600, 90min or 2h, but is {value!r}")
    return value


Factor = Annotated[
    float,
    Field(ge=0, le=MAX_FACTOR, description="1.2, `120%` and `+20%` are the same."),
    NUMBER,
    BeforeValidator(_factor, json_schema_input_type=float | str),
]
Lasting = Annotated[
    int | str,
    Field(description="In the scenario's unit, or with its own: `90min`, `2h`."),
    BeforeValidator(_number_or_text),
    AfterValidator(_is_duration),
]
LastingOrZero = Annotated[
    int | str, Field(description="As any duration, or 0."), BeforeValidator(_number_or_text)
]
Chance = Annotated[
    float,
    Field(ge=0, le=1, description="0.2 and `20%` are the same."),
    NUMBER,
    BeforeValidator(_share, json_schema_input_type=float | str),
]
PerPiece = Annotated[
    float,
    Field(ge=0, le=MAX_AMOUNT, description="0.7 and `70%` are the same."),
    NUMBER,
    BeforeValidator(_share, json_schema_input_type=float | str),
]
When = Annotated[
    int | str,
    Field(description="A time, a date, or a duration from now: `+2h`."),
    BeforeValidator(_number_or_text),
]


def exact_duration(text: str, scenario: Scenario) -> Fraction | None:
    """In the scenario's unit, or None if it is no duration."""
    match = _DURATION.fullmatch(text)
    if match is None:
        return None
    unit = {None: scenario.time_unit, "m": "min"}.get(match[2], match[2])
    length: int = _MILLISECONDS[unit]  # type: ignore[index]
    return Fraction(match[1]) * length / _MILLISECONDS[scenario.time_unit]


def duration_of(value: int | str, scenario: Scenario, place: str) -> int:
    units = exact_duration(str(value), scenario)
    if units is None:
        raise InputError.at(place, f"{value!r} is not a duration such as 600, 90min or 2h")
    if units.denominator > 1:
        raise InputError.at(place, f"{value} is not a whole number of {scenario.time_unit}")
    if units > MAX_DURATION:
        raise InputError.at(place, f"{value} is over the limit of {MAX_DURATION:,} {scenario.time_unit}")
    return int(units)


def time_of(value: int | str, scenario: Scenario, now: int, place: str, is_due: bool = False) -> int:
    text, clock = str(value).strip(), scenario.clock
    if text.startswith("+"):
        time = now + duration_of(text[1:], scenario, place)
    elif re.fullmatch("-?[0-9]{1,13}", text):
        time = int(text)
    elif _DURATION.fullmatch(text):
        raise InputError.at(place, f"{text!r} is not a time; for so long from now, write +{text}")
    elif clock is None:
        raise InputError.at(place, f"{text!r} is not a time, and a date needs the scenario to have a 'start'")
    else:
        try:
            clock = clock.rounding_down()
            time = clock.due_time(text) if is_due else clock.to_time(text)
        except ValueError as error:
            raise InputError.at(place, str(error)) from None
    if not 0 <= time <= (min(clock.last_time, MAX_TIME) if clock else MAX_TIME):
        raise InputError.at(place, f"{text} is {'before' if time < 0 else 'too long after'} the start")
    return time


def coming_time(value: int | str | None, scenario: Scenario, now: int, place: str) -> int:
    """A time that is not in the past: `now`, if none is given."""
    time = now if value is None else time_of(value, scenario, now, place)
    if time < now:
        raise InputError.at(place, f"{value} is in the past: the shop is at {now}")
    return time

"""Working hours as a scenario states them."""

import re
from datetime import UTC, date, datetime, time, tzinfo
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from twin.errors import unknown
from twin.scenario.fields import AnyTimestamp, Name, Record, UnitNumber
from twin.time.clock import Clock, TimeUnit, as_datetime, in_zone
from twin.time.spans import Span, gaps

Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAYS: tuple[Day, ...] = get_args(Day)
DAY_MINUTES = 24 * 60
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _day(value: object) -> object:
    if not isinstance(value, str):
        return value
    return value[:3].lower() if value.lower() in DAYS + _DAY_NAMES else value


def _time_of_day(value: object) -> str:
    text = value.isoformat() if isinstance(value, time) else str(value).strip()
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(:[0-5][0-9](?:\.[0-9]+)?)?", text)
    if not match or int(match[1]) * 60 + int(match[2]) > DAY_MINUTES:
        raise ValueError(f"{value!r} is not a time of day from 00:00 to 24:00")
    if match[3] and float(match[3][1:]):
        raise ValueError(f"{text!r} has seconds, and shifts need whole minutes: write 17:00 for 16:59:59")
    return f"{int(match[1]):02}:{match[2]}"


def _minutes(time_of_day: str) -> int:
    return int(time_of_day[:2]) * 60 + int(time_of_day[3:])


def _zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        city = name.rpartition("/")[2][:3].lower()
        alike = (zone for zone in sorted(available_timezones()) if f"/{city}" in zone.lower())
        raise ValueError(unknown("time zone", name, alike)) from None


def _known_zone(name: str) -> str:
    _zone(name)
    return name


def iso_text(value: object) -> object:
    return value.isoformat() if isinstance(value, date) else value


TimeOfDay = Annotated[str, BeforeValidator(_time_of_day)]


class DailySpan(Record):
    """`to` at or before `from` lies on the next day."""

    begin: TimeOfDay = Field(alias="from")
    to: TimeOfDay

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if _minutes(self.begin) == DAY_MINUTES:
            raise ValueError("'from' must be before 24:00")
        if self.begin == self.to != "00:00":
            raise ValueError("'from' equals 'to', so it never opens; a whole day is 00:00 to 24:00")
        return self

    def minutes(self, not_before: int = 0) -> Span:
        """In minutes from midnight, at its first occurrence from `not_before` on."""
        begin = _minutes(self.begin)
        lasts = (_minutes(self.to) - begin) % DAY_MINUTES or DAY_MINUTES
        begin += DAY_MINUTES if begin < not_before else 0
        return begin, begin + lasts


class Shift(DailySpan):
    """Weekly working hours. `days` are the days on which the shift begins."""

    days: tuple[Annotated[Day, BeforeValidator(_day)], ...] = DAYS
    breaks: tuple[DailySpan, ...] = ()
    unit: UnitNumber | None = Field(None, description="In a station's shifts: the one unit that works it.")

    @model_validator(mode="after")
    def _holds_its_breaks(self) -> Self:
        begin, end = self.minutes()
        for pause in self.breaks:
            if pause.minutes(begin)[1] > end:
                raise ValueError(f"the break from {pause.begin} to {pause.to} is not within the shift")
        return self

    def working_minutes(self) -> list[Span]:
        begin, end = self.minutes()
        return gaps((pause.minutes(begin) for pause in self.breaks), begin, end)


class Stretch(Record):
    """A single span of time."""

    begin: AnyTimestamp = Field(alias="from")
    to: AnyTimestamp

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.to <= self.begin:
            raise ValueError("'to' must be after 'from'")
        return self


class Period(Stretch):
    """A single stretch of maintenance or overtime: for the shop, a station, or one of its units."""

    station: Name | None = None
    unit: UnitNumber | None = None
    operator: Name | None = Field(None, description="Of overtime: who works it. It opens their stations.")

    @model_validator(mode="after")
    def _unit_has_its_station(self) -> Self:
        if self.unit and not self.station:
            raise ValueError("a 'unit' needs its 'station'")
        return self


class Timebase(Record):
    """What a scenario's times count, and from when. It is read first, because dates depend on it."""

    time_unit: TimeUnit = "s"
    timezone: Annotated[Name, AfterValidator(_known_zone)] = "UTC"
    start: Annotated[str | None, BeforeValidator(iso_text)] = Field(
        None, description="The date and time of time 0, in the shop's time zone."
    )

    @field_validator("start")
    @classmethod
    def _is_one_instant(cls, start: str | None, info: ValidationInfo) -> str | None:
        if start is None:
            return None
        moment: datetime = as_datetime(start)
        in_zone(moment, _zone(info.data.get("timezone", "UTC")))
        return moment.isoformat()

    @property
    def clock(self) -> Clock | None:
        if self.start is None:
            return None
        zone = _zone(self.timezone)
        return Clock(in_zone(as_datetime(self.start), zone).astimezone(UTC), zone, self.time_unit)

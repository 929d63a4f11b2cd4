"""Between the scenario's integer time and dates in the shop's time zone."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Literal

from twin.errors import InputError
from twin.limits import MAX_CALENDAR_YEARS

TimeUnit = Literal["ms", "s", "min", "h", "d"]
UNIT_LENGTH: dict[TimeUnit, timedelta] = {
    "ms": timedelta(milliseconds=1),
    "s": timedelta(seconds=1),
    "min": timedelta(minutes=1),
    "h": timedelta(hours=1),
    "d": timedelta(days=1),
}
MIDNIGHT_NOTE = (
    "in a file of format 1 a due date without a time of day is the midnight that begins that day; "
    "with format 2 it is the end of the day"
)


def bare_day(value: object) -> date | None:
    """The day of a date, or of an ISO 8601 text, that has no time of day."""
    if isinstance(value, str):
        with suppress(ValueError):
            return date.fromisoformat(value.strip())
    return value if isinstance(value, date) and not isinstance(value, datetime) else None


def as_datetime(value: str | date) -> datetime:
    """An ISO 8601 text or a date as a datetime. A date alone means the midnight that begins it."""
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    try:
        return datetime.fromisoformat(value.strip())
    except ValueError:
        raise ValueError(f"{value!r} is not a date such as 2026-03-27T08:00") from None


def is_skipped(moment: datetime) -> bool:
    """Whether the clocks jump over this local time."""
    return moment.astimezone(UTC).astimezone(moment.tzinfo) != moment


def _check_year(day: date) -> None:
    if not 1900 <= day.year <= 9000:
        raise ValueError(f"the year {day.year} is outside 1900 to 9000")


def in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """The instant meant, in `zone`. A local time that a clock change skips or repeats is refused."""
    _check_year(moment)
    if moment.tzinfo is not None:
        return moment.astimezone(zone)
    first, second = moment.replace(tzinfo=zone, fold=0), moment.replace(tzinfo=zone, fold=1)
    if is_skipped(first):
        raise ValueError(f"{moment.isoformat()} does not exist in {zone}: the clocks skip it")
    if first.utcoffset() != second.utcoffset():
        raise ValueError(
            f"{moment.isoformat()} happens twice in {zone}; write {first.isoformat()} or {second.isoformat()}"
        )
    return first


@dataclass(frozen=True)
class Clock:
    """Time counts real elapsed units from `origin` (UTC), so a day with a clock change has 23 or 25 hours.

    A date that falls between two units is refused, unless the clock `rounds_down`.
    """

    origin: datetime
    zone: tzinfo
    unit: TimeUnit
    rounds_down: bool = False

    @property
    def last_time(self) -> int:
        return timedelta(days=365 * MAX_CALENDAR_YEARS) // UNIT_LENGTH[self.unit]

    def rounding_down(self) -> "Clock":
        """For the dates that a running shop is sent, which come from real clocks."""
        return replace(self, rounds_down=True)

    def to_time(self, value: str | date) -> int:
        """Raises ValueError where the date is unclear or is refused."""
        time, rest = self.time_and_rest(value)
        if rest and not self.rounds_down:
            raise ValueError(
                f"{in_zone(as_datetime(value), self.zone).isoformat()} is not a whole number of {self.unit} "
                "from the start; use a finer time_unit"
            )
        return time

    def due_time(self, value: str | date) -> int:
        """As `to_time`, but a date alone means the end of that day, taken down to the unit."""
        day = bare_day(value)
        if day is None:
            return self.to_time(value)
        _check_year(day)
        return self.wall_time(day, 24 * 60)

    def time_and_rest(self, value: str | date) -> tuple[int, timedelta]:
        """The unit in which a date falls, and how far into it. Raises ValueError if it is unclear."""
        moment = in_zone(as_datetime(value), self.zone)
        return divmod(moment.astimezone(UTC) - self.origin, UNIT_LENGTH[self.unit])

    def to_datetime(self, time: int) -> datetime:
        if abs(time) > self.last_time:
            raise InputError.at("start", f"time {time} lies over {MAX_CALENDAR_YEARS} years from the start")
        return (self.origin + time * UNIT_LENGTH[self.unit]).astimezone(self.zone)

    def in_words(self, time: int) -> str:
        moment = self.to_datetime(time)
        return f"{moment:%a %Y-%m-%d %H:%M}" + (f":{moment:%S}" if moment.second else "")

    def wall_time(self, day: date, minutes: int) -> int:
        """When the wall clock first reaches `minutes` after the midnight that begins `day`."""
        moment = (as_datetime(day) + timedelta(minutes=minutes)).replace(tzinfo=self.zone)
        while is_skipped(moment):
            moment += timedelta(minutes=1)
        return (moment.astimezone(UTC) - self.origin) // UNIT_LENGTH[self.unit]

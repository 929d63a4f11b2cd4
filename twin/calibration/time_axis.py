"""A log's dates or numbers on one axis, with the shop's closed hours on it."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from statistics import median_low
from zoneinfo import ZoneInfo

from twin.errors import InputError
from twin.limits import MAX_TIME
from twin.model.timetable import unit_calendars
from twin.scenario import Scenario
from twin.scenario.hours import Period
from twin.time.calendar import Calendar
from twin.time.clock import UNIT_LENGTH

Instant = datetime | float
_SECOND = timedelta(seconds=1)
# A date this far from the rest is a placeholder, such as 1900-01-01.
_FARTHEST_YEARS = 20


class TimeAxis:
    """A log's times as numbers. Dates count seconds from its first day, which may precede the scenario."""

    def __init__(self, scenario: Scenario, instants: Sequence[Instant], name: str) -> None:
        self._clock, self._zone = scenario.clock, ZoneInfo(scenario.timezone)
        dates = [instant for instant in instants if isinstance(instant, datetime)]
        if dates and len(dates) < len(instants) and self._clock is None:
            raise InputError.at(
                name, "has both dates and numbers as times, which needs the scenario to have a 'start'"
            )
        self._origin: datetime | None = None
        self._latest = float(self._clock.last_time // 2 if self._clock else MAX_TIME)
        self.unit_length = 1.0
        if dates:
            self._middle = min(8000, max(1950, median_low(moment.year for moment in dates)))
            first = min((moment.date() for moment in dates if self._is_near(moment)), default=None)
            if first is None:
                raise InputError.at(name, "has no date between 1930 and 8020")
            start = datetime(first.year, first.month, first.day, tzinfo=UTC)
            self._origin = start - timedelta(days=1)
            self.unit_length = UNIT_LENGTH[scenario.time_unit] / _SECOND
            scenario = self._rebased(scenario, self._origin)
        self.calendars = unit_calendars(scenario)

    def _is_near(self, moment: datetime) -> bool:
        return abs(moment.year - self._middle) <= _FARTHEST_YEARS

    def _rebased(self, scenario: Scenario, origin: datetime) -> Scenario:
        offset = (self._clock.origin - origin) / _SECOND if self._clock else None

        def moved(periods: Sequence[Period]) -> tuple[Period, ...]:
            if offset is None:
                return ()
            edges = (
                {edge: round(offset + getattr(each, edge) * self.unit_length) for edge in ("begin", "to")}
                for each in periods
            )
            return tuple(each.model_copy(update=update) for each, update in zip(periods, edges, strict=True))

        periods = {"maintenance": moved(scenario.maintenance), "overtime": moved(scenario.overtime)}
        return scenario.model_copy(update={"start": origin.isoformat(), "time_unit": "s", **periods})

    def place(self, instant: Instant | None) -> float | None:
        """None for a time that is missing or cannot be true."""
        if not isinstance(instant, datetime):
            if instant is None or abs(instant) > self._latest:
                return None
            if self._origin is None or self._clock is None:
                return instant
            instant = self._clock.origin + instant * UNIT_LENGTH[self._clock.unit]
        if self._origin is None or not self._is_near(instant):
            return None
        return ((instant if instant.tzinfo else instant.replace(tzinfo=self._zone)) - self._origin) / _SECOND

    def worked(self, calendar: Calendar, begin: float, end: float) -> float:
        """In the scenario's unit. Closed hours that the work began or ended in evidently did not stop it."""
        closed = calendar.closed_between(math.floor(begin) - 1, math.ceil(end) + 1)
        paused = sum(opens - closes for closes, opens in closed if begin <= closes and opens <= end)
        return (end - begin - paused) / self.unit_length

    def open_time(self, calendar: Calendar, begin: float, end: float) -> float:
        return calendar.open_between(round(begin), round(end)) / self.unit_length

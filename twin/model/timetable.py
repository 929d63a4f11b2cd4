"""Shifts, holidays, overtime and maintenance, unrolled into closed spans as far as they are asked for."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import timedelta
from operator import itemgetter

from twin.scenario import Scenario, Station
from twin.scenario.hours import DAY_MINUTES, DAYS, Period, Shift
from twin.time.calendar import Calendar
from twin.time.clock import UNIT_LENGTH, Clock
from twin.time.spans import Span, gaps, union

_DAY = timedelta(days=1)


class Timetable:
    """Overtime opens what shifts and holidays close; maintenance closes even that."""

    def __init__(
        self,
        clock: Clock | None,
        shifts: Sequence[Shift] | None,
        holidays: Sequence[Span],
        overtime: Sequence[Span],
        maintenance: Sequence[Span],
    ) -> None:
        self._clock = clock
        self._week = _week(shifts) if shifts else None
        self._holidays, self._overtime, self._maintenance = holidays, overtime, maintenance
        # One attribute, replaced whole, so that threads which share a shop never see half an update.
        self._unrolled: tuple[list[Span], int] = ([], 0)
        if self._week is None:
            self._unroll(max((end for _, end in (*holidays, *maintenance)), default=0))

    @property
    def never_closes(self) -> bool:
        return self._week is None and not self._unrolled[0]

    def closed_from(self, time: int) -> Iterator[Span]:
        spans, horizon = self._unrolled
        index = bisect_right(spans, time, key=itemgetter(1))
        while self._week or index < len(spans):
            # The last span may go on past the horizon.
            if self._week and index >= len(spans) - 1:
                spans, horizon = self._unroll(self._farther(max(horizon, time)))
                index = bisect_right(spans, time, key=itemgetter(1))
                continue
            yield spans[index]
            index, time = index + 1, spans[index][1]

    def _farther(self, horizon: int) -> int:
        assert self._clock
        farther = horizon + max(horizon // 2, 28 * _DAY // UNIT_LENGTH[self._clock.unit])
        return min(farther, self._clock.last_time) if horizon < self._clock.last_time else farther

    def _unroll(self, horizon: int) -> tuple[list[Span], int]:
        off_shift = gaps(self._shift_spans(horizon), 0, horizon) if self._week else []
        opened = gaps([*off_shift, *self._holidays], 0, horizon) + list(self._overtime)
        closed = union([*gaps(opened, 0, horizon), *self._maintenance])
        self._unrolled = (
            [(max(0, begin), end) for begin, end in closed if begin < horizon and end > 0],
            horizon,
        )
        return self._unrolled

    def _shift_spans(self, horizon: int) -> Iterator[Span]:
        assert self._clock
        assert self._week
        day, last = self._clock.to_datetime(0).date() - _DAY, self._clock.to_datetime(horizon).date()
        while day <= last:
            for begin, end in self._week[day.weekday()]:
                yield self._clock.wall_time(day, begin), self._clock.wall_time(day, end)
            day += _DAY


def _week(shifts: Sequence[Shift]) -> list[list[Span]] | None:
    """Each weekday's working minutes, or None if they leave no gap in the week."""
    week = [
        [span for shift in shifts if day in shift.days for span in shift.working_minutes()] for day in DAYS
    ]
    minutes = [
        (day * DAY_MINUTES + begin, day * DAY_MINUTES + end)
        for day in range(-1, 7)
        for begin, end in week[day]
    ]
    return week if gaps(minutes, 0, 7 * DAY_MINUTES) else None


def unit_calendars(scenario: Scenario) -> dict[str, tuple[Calendar, ...]]:
    """Each station's calendars, one for each unit. Units with the same hours share theirs."""
    clock = scenario.clock
    days = scenario.holidays
    holidays = [(clock.wall_time(day, 0), clock.wall_time(day, DAY_MINUTES)) for day in days] if clock else []
    shared: dict[object, Calendar] = {}

    def calendar(station: Station, unit: int) -> Calendar:
        shifts = shifts_of(scenario, station, unit)
        overtime, maintenance = (
            _spans(each, station, unit) for each in (scenario.overtime, scenario.maintenance)
        )
        key = shifts, overtime, maintenance
        if key not in shared:
            timetable = Timetable(clock, shifts, holidays, overtime, maintenance)
            shared[key] = Calendar(None if timetable.never_closes else timetable.closed_from)
        return shared[key]

    return {
        station.id: tuple(calendar(station, unit + 1) for unit in range(station.units))
        for station in scenario.stations
    }


def shifts_of(scenario: Scenario, station: Station, unit: int) -> tuple[Shift, ...] | None:
    """A unit's own shifts, or else its station's, or else the shop's. None if it has none of these."""
    for owner in (unit, None):
        if shifts := tuple(shift for shift in station.shifts or () if shift.unit == owner):
            return shifts
    return scenario.shifts


def _spans(periods: Sequence[Period], station: Station, unit: int) -> tuple[Span, ...]:
    return tuple(
        (period.begin, period.to)
        for period in periods
        if period.station in (None, station.id) and period.unit in (None, unit)
    )

"""Shifts, holidays, overtime and maintenance, unrolled into closed spans as far as they are asked for."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from operator import itemgetter

from twin.scenario import Operator, Scenario, Station
from twin.scenario.hours import DAY_MINUTES, DAYS, Period, Shift, Stretch
from twin.scenario.roster import Shifts, operators_by_name, shifts_of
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


class ShopHours:
    """The calendars of a scenario's units and operators. Those with the same hours share theirs."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._clock = scenario, scenario.clock
        clock, days = self._clock, scenario.holidays
        self._holidays = (
            [(clock.wall_time(d, 0), clock.wall_time(d, DAY_MINUTES)) for d in days] if clock else []
        )
        self._operators = operators_by_name(scenario)
        self._attended = {station.id for station in scenario.stations if station.attended != "none"}
        self._shared: dict[object, Calendar] = {}

    def of_units(self) -> dict[str, tuple[Calendar, ...]]:
        """By station, one for each unit."""
        return {
            station.id: tuple(self._of_unit(station, unit + 1) for unit in range(station.units))
            for station in self._scenario.stations
        }

    def of_operators(self) -> dict[str, Calendar]:
        """By person."""
        calendars, own_overtime = {}, self.own_overtime()
        for operator in self._scenario.operators:
            shifts = operator.shifts or self._scenario.shifts
            common = [each for each in self._scenario.overtime if self._is_called_in(operator, each)]
            for number, name in enumerate(operator.members, start=1):
                absences = (each for each in operator.absences if each.member in (None, number))
                calendars[name] = self._calendar(shifts, [*common, *own_overtime[name]], absences)
        return calendars

    def _of_unit(self, station: Station, unit: int) -> Calendar:
        overtime, maintenance = (
            [period for period in periods if self._covers(period, station, unit)]
            for periods in (self._scenario.overtime, self._scenario.maintenance)
        )
        return self._calendar(shifts_of(self._scenario, station, unit), overtime, maintenance)

    def _covers(self, period: Period, station: Station, unit: int) -> bool:
        """A person's overtime that names no station opens those which need their skill."""
        if period.operator and not period.station:
            return self._is_wanted_at(self._operators[period.operator], station.id)
        return period.station in (None, station.id) and period.unit in (None, unit)

    def _is_called_in(self, operator: Operator, overtime: Period) -> bool:
        """Overtime that names nobody is worked by those with the shop's hours, or a shift that it extends."""
        if overtime.operator or (overtime.station and not self._is_wanted_at(operator, overtime.station)):
            return False
        if operator.shifts in (None, self._scenario.shifts):
            return True
        regular = self._calendar(operator.shifts, (), ())
        edges = (overtime.begin - 1, overtime.begin), (overtime.to, overtime.to - 1)
        return any(
            min(outside, inside) >= 0
            and regular.next_open(outside) == outside
            and regular.next_open(inside) > inside
            for outside, inside in edges
        )

    def _is_wanted_at(self, operator: Operator, station: str) -> bool:
        return station in self._attended and operator.is_skilled(station)

    def own_overtime(self) -> defaultdict[str, list[Period]]:
        """By person. That of a pool goes to the first member who has none at the time, and is not absent."""
        taken: defaultdict[str, list[Period]] = defaultdict(list)
        named = [(period.operator, period) for period in self._scenario.overtime if period.operator]
        for name, period in sorted(named, key=lambda each: each[0] not in self._operators[each[0]].members):
            operator, clashes = self._operators[name], {}
            for number, member in enumerate(operator.members, start=1):
                others = *taken[member], *(each for each in operator.absences if each.member == number)
                clashes[member] = any(each.begin < period.to and period.begin < each.to for each in others)
            taken[name if name in clashes else min(clashes, key=clashes.__getitem__)].append(period)
        return taken

    def _calendar(self, shifts: Shifts, opened: Iterable[Stretch], closed: Iterable[Stretch]) -> Calendar:
        overtime, maintenance = (tuple((s.begin, s.to) for s in stretches) for stretches in (opened, closed))
        key = shifts, overtime, maintenance
        if key not in self._shared:
            timetable = Timetable(self._clock, shifts, self._holidays, overtime, maintenance)
            self._shared[key] = Calendar(None if timetable.never_closes else timetable.closed_from)
        return self._shared[key]


def unit_calendars(scenario: Scenario) -> dict[str, tuple[Calendar, ...]]:
    """Each station's calendars, one for each unit."""
    return ShopHours(scenario).of_units()

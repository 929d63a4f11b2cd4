"""Overtime as a variant asks for it, in the periods that a scenario lists."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import islice
from typing import Any, NamedTuple

from twin.analysis.amounts import duration_of, time_of
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.forms import Overtime
from twin.analysis.variants.people import entry_of
from twin.errors import InputError
from twin.model.shop import Shop
from twin.scenario import Scenario, Station
from twin.scenario.hours import DAY_MINUTES, DAYS
from twin.scenario.roster import WEEK_MINUTES, Shifts, able_operators, shifts_of, worked_minutes
from twin.time.spans import gaps

# Daily overtime goes on for this long after the last job has arrived.
_RUN_OUT = timedelta(days=366)
_DAY = timedelta(days=1)


class _DayEnd(NamedTuple):
    """The `minute` from a weekday's midnight at which its work ends. It `stops` unless more follows."""

    weekday: int
    stops: bool
    minute: int


_DayEnds = tuple[_DayEnd, ...]
# A station and a unit, or None for all.
_Place = tuple[str | None, int | None]


def overtime_periods(snapshot: Snapshot, change: Overtime, place: str) -> list[dict[str, Any]]:
    """The periods that a change adds. None opens the past, which would count as work already done."""
    scenario, now, operator = snapshot.scenario, snapshot.now, change.operator
    ends = _ends_of_person(scenario, change, place) if operator else _ends_of_units(scenario, change.station)
    if not ends and (change.duration or not scenario.holidays):
        never = "they are never off duty" if operator else "it is never closed"
        raise InputError.at(place, f"{operator or change.station or 'the shop'} has no shifts, so {never}")
    if change.duration is None:
        assert change.begin is not None
        assert change.to is not None
        begin = max(now, time_of(change.begin, scenario, now, f"{place}.from"))
        if (end := time_of(change.to, scenario, now, f"{place}.to")) <= begin:
            raise InputError.at(f"{place}.to", "must be after 'from', and not in the past")
        return [{"from": begin, "to": end, "station": change.station, "operator": operator}]
    duration, staff = duration_of(change.duration, scenario, f"{place}.duration"), Shop(scenario).staff
    people = [staff.people[name].calendar for name in staff.members(operator or "")]
    return [
        {"from": max(now, end), "to": end + duration, "station": station, "unit": unit, "operator": operator}
        for (station, unit), weekly in ends
        for end, stops in islice(_times(snapshot, weekly, now - duration), change.days)
        # Nobody stays on after a day off.
        if stops and (not people or any(calendar.next_open(end - 1) < end for calendar in people))
    ]


def unstaffed_note(changed: Snapshot, change: Overtime) -> str:
    """Words for a stretch of overtime, just added, in which nobody would be there. Or else nothing."""
    staff = Shop(changed.scenario).staff
    attended = {
        at for at, kind in staff.attendance.items() if kind != "none" and change.station in (None, at)
    }
    if change.duration or not attended:
        return ""
    period, skilled = (
        changed.scenario.overtime[-1],
        (each for each in staff.people.values() if each.skills & attended),
    )
    if any(person.calendar.open_between(period.begin, period.to) for person in skilled):
        return ""
    return f"No operator is there for the {change}; name one who has no leave then as its 'operator'."


def _ends_of_person(scenario: Scenario, change: Overtime, place: str) -> list[tuple[_Place, _DayEnds]]:
    entry = entry_of(scenario, change.operator or "", f"{place}.operator")
    if change.station and not entry.is_skilled(change.station):
        raise InputError.at(f"{place}.station", f"{change.operator} is not skilled for {change.station}")
    weekly = _day_ends(entry.shifts or scenario.shifts)
    return [((change.station, None), weekly)] if weekly else []


def _ends_of_units(scenario: Scenario, at: str | None) -> list[tuple[_Place, _DayEnds]]:
    """Those of the shop or of one station, by station and by unit only where these differ."""
    stations = [station for station in scenario.stations if at in (None, station.id)]
    own: dict[_Place, _DayEnds] = {
        (station.id, unit if any(shift.unit for shift in station.shifts or ()) else None): _ends_of_unit(
            scenario, station, unit
        )
        for station in stations
        for unit in range(1, station.units + 1)
    }
    kinds = set(own.values())
    ends = {(at, None): kinds.pop()} if len(kinds) == 1 else own
    return [(place, weekly) for place, weekly in ends.items() if weekly]


def _ends_of_unit(scenario: Scenario, station: Station, unit: int) -> _DayEnds:
    """Its day ends when it closes or its last operator leaves, whichever comes first."""
    able = able_operators(scenario, station, unit) if station.attended != "none" else []
    crew = [operator.shifts or scenario.shifts for operator in able]
    return _day_ends(shifts_of(scenario, station, unit), crew or [None])


def _day_ends(shifts: Shifts, crew: Sequence[Shifts] = (None,)) -> _DayEnds:
    """Each day's last end of a shift, of these or the `crew`'s, until which the two are at work together."""
    weeks = (0, 2 * WEEK_MINUTES)
    staffed = (span for each in crew for span in worked_minutes(each, weeks=2))
    worked = gaps([*gaps(worked_minutes(shifts, weeks=2), *weeks), *gaps(staffed, *weeks)], *weeks)
    ends = (
        _DayEnd(day, day * DAY_MINUTES + minute == end, minute)
        for each in (shifts, *crew)
        for shift in each or ()
        for _, minute in shift.working_minutes()[-1:]
        for day in map(DAYS.index, shift.days)
        for begin, end in worked
        if begin < day * DAY_MINUTES + minute <= end
    )
    return tuple({each.weekday: each for each in sorted(ends)}.values())


def _times(snapshot: Snapshot, weekly: _DayEnds, after: int) -> Iterator[tuple[int, bool]]:
    """When each working day ends, and whether work stops then."""
    clock, ends = snapshot.scenario.clock, {each.weekday: each for each in weekly}
    assert clock
    last_arrival = max([snapshot.now, *(job.release for job in snapshot.jobs())])
    day = clock.to_datetime(snapshot.now).date() - _DAY
    while day <= clock.to_datetime(last_arrival).date() + _RUN_OUT:
        end = None if day in snapshot.scenario.holidays else ends.get(day.weekday())
        if end and (time := clock.wall_time(day, end.minute)) > max(0, after):
            yield time, end.stops
        day += _DAY

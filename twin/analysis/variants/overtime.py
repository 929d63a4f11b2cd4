"""Overtime as a variant asks for it, in the periods that a scenario lists."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import islice
from typing import Any

from twin.analysis.amounts import duration_of, time_of
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.forms import Overtime
from twin.errors import InputError
from twin.scenario import Scenario
from twin.scenario.hours import DAYS, Shift
from twin.scenario.roster import shifts_of

# Daily overtime goes on for this long after the last job has arrived.
_RUN_OUT = timedelta(days=366)
_DAY = timedelta(days=1)


def overtime_periods(snapshot: Snapshot, change: Overtime, place: str) -> list[dict[str, Any]]:
    """The periods that a change adds. None opens the past, which would count as work already done."""
    scenario, now = snapshot.scenario, snapshot.now
    hours = _hours(scenario, change.station)
    if not any(hours.values()) and (change.duration or not scenario.holidays):
        raise InputError.at(place, f"{change.station or 'the shop'} has no shifts, so it is never closed")
    if change.duration is None:
        assert change.begin is not None
        assert change.to is not None
        begin = max(now, time_of(change.begin, scenario, now, f"{place}.from"))
        if (end := time_of(change.to, scenario, now, f"{place}.to")) <= begin:
            raise InputError.at(f"{place}.to", "must be after 'from', and not in the past")
        return [{"from": begin, "to": end, "station": change.station}]
    duration = duration_of(change.duration, scenario, f"{place}.duration")
    return [
        {"from": max(now, end), "to": end + duration, "station": station, "unit": unit}
        for (station, unit), shifts in hours.items()
        if shifts
        for end in islice((end for end in _day_ends(snapshot, shifts) if end + duration > now), change.days)
    ]


def _hours(scenario: Scenario, at: str | None) -> dict[tuple[str | None, int | None], Sequence[Shift] | None]:
    """The shifts of the shop or of one station, by station and by unit only where these have their own."""
    stations = [station for station in scenario.stations if at in (None, station.id)]
    if not any(station.shifts for station in stations):
        return {(at, None): scenario.shifts}
    hours: dict[tuple[str | None, int | None], Sequence[Shift] | None] = {}
    for station in stations:
        by_unit = any(shift.unit for shift in station.shifts or ())
        for unit in range(1, station.units + 1):
            hours[station.id, unit if by_unit else None] = shifts_of(scenario, station, unit)
    return hours


def _day_ends(snapshot: Snapshot, shifts: Sequence[Shift]) -> Iterator[int]:
    """When each working day's last shift ends."""
    clock = snapshot.scenario.clock
    assert clock
    last_arrival = max([snapshot.now, *(job.release for job in snapshot.jobs())])
    day = clock.to_datetime(snapshot.now).date() - _DAY
    while day <= clock.to_datetime(last_arrival).date() + _RUN_OUT:
        ends = [shift.minutes()[1] for shift in shifts if DAYS[day.weekday()] in shift.days]
        if ends and day not in snapshot.scenario.holidays and (end := clock.wall_time(day, max(ends))) > 0:
            yield end
        day += _DAY

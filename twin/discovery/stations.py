"""The part of a scenario that describes its floor: stations, hours, breakdowns and noise."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from twin.calibration.editing import with_changes
from twin.calibration.estimates import Scatter, grouped
from twin.calibration.failures import failure_changes
from twin.calibration.log import outages_in
from twin.calibration.noise import noise_changes
from twin.discovery.hours import hours_in
from twin.discovery.names import distinct_ids
from twin.errors import InputError
from twin.limits import MAX_STATIONS
from twin.logs import Log, Operations
from twin.logs.arrays import Floats, sums
from twin.logs.sharing import Calendars
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.time.calendar import Calendar


def floor_in(log: Log, units: Mapping[int, int]) -> dict[str, Any]:
    """A scenario's plain data, without products and jobs. Its stations are in the order of their codes."""
    names = log.bookings.station.names
    if len(names) > MAX_STATIONS:
        cause = f"has {len(names):,} stations, over the limit of {MAX_STATIONS:,}"
        raise InputError.at(log.name, f"{cause}; if their column is another, give --column station=HEADER")
    hours = hours_in(log)
    return {
        "routes": "in-order",
        "flow_rule": False,
        **calendar_from(log, log.bookings.start[0]),
        "shifts": hours.shifts,
        "holidays": hours.holidays,
        "stations": [
            {"id": name, "units": units.get(code, 1), "shifts": hours.by_station.get(code)}
            for code, name in enumerate(names)
        ],
        "products": [],
        "jobs": [],
    }


def in_scenario_terms(log: Log) -> Log:
    """With stations that have valid ids, and a time zone that has a name."""
    station = log.bookings.station._replace(names=tuple(distinct_ids(log.bookings.station.names)))
    axis = replace(log.axis, zone=_named(log.axis.zone))
    return replace(log, axis=axis, bookings=replace(log.bookings, station=station))


def _named(zone: tzinfo) -> ZoneInfo:
    """A log's dates give at most their offset from UTC."""
    if isinstance(zone, ZoneInfo):
        return zone
    hours, rest = divmod(zone.utcoffset(None) or timedelta(), timedelta(hours=1))
    # The signs of these names are reversed.
    name = f"Etc/GMT{-hours:+}" if hours and not rest and -12 <= hours <= 14 else "UTC"
    return ZoneInfo(name)


def calendar_from(log: Log, time: float) -> dict[str, str]:
    """The `start` and `timezone` of a scenario that begins on the day of `time`."""
    if log.axis.origin is None:
        return {}
    moment = log.axis.to_datetime(time)
    midnight = datetime(moment.year, moment.month, moment.day, tzinfo=moment.tzinfo)
    return {"start": midnight.isoformat(), "timezone": str(log.axis.zone)}


def loads_in(log: Log, operations: Operations, calendars: Calendars) -> Floats:
    """By station, the share of its units' hours that was worked."""
    hours = np.array([_hours_watched(log, calendars[name]) for name in log.bookings.station.names])
    loads: Floats = (
        sums(operations.station, operations.work + np.nan_to_num(operations.setup), len(hours)) / hours
    )
    return loads


def _hours_watched(log: Log, units: Sequence[Calendar]) -> int:
    period = round(log.bookings.start[0]), round(log.bookings.end.max())
    return max(1, len(units) * units[0].open_between(*period))


def with_disturbances(
    floor: Scenario, log: Log, calendars: Calendars, scatters: Mapping[str, Mapping[str, Scatter]]
) -> Scenario:
    """With breakdowns and noise, as a calibration finds them. `scatters` is by coefficient and station."""
    outages = grouped(outages_in(log, calendars), lambda outage: outage.station)
    changes = [change for name, each in scatters.items() for change in noise_changes(name, each, Shop(floor))]
    for station in (station for station in floor.stations if station.id in outages):
        watched = _hours_watched(log, calendars[station.id]) / log.axis.unit_length
        changes += failure_changes(station, outages[station.id], watched)
    return with_changes(floor, changes)

"""The shop's working hours and holidays, and the hours of the stations that differ."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from twin.discovery.week import DAY_SLOTS, SLOT_MINUTES, WEEK_SLOTS, Activity, Week, shifts_of, working_week
from twin.logs import BREAKDOWN, Log
from twin.logs.arrays import Flags, Floats, Ints, members
from twin.scenario.hours import DAY_MINUTES
from twin.scenario.roster import Shifts, worked_minutes

# A station keeps the hours of others unless this share of its stamps lies outside, or of the hours is unused.
_DIFFERENCE = 0.06
# With fewer stamps, a station needs this share outside to get hours of its own.
_FEW_STAMPS, _FAR_OUTSIDE = 80, 0.4
# A day without bookings is a holiday only in a shop that has this many on nine working days in ten.
_BUSY_DAY = 8
# What a day counts for, in stamps: when most of the shop is idle together, and when a few stations are.
_TRUSTED, _WARY = 3, 1.25
LEAST_DAYS = 14
DAY_SECONDS = 60 * DAY_MINUTES


class FoundHours(NamedTuple):
    """As a scenario states them. Without `shifts` the shop never closes."""

    shifts: list[dict[str, Any]] | None
    by_station: dict[int, list[dict[str, Any]]]
    holidays: list[date]


def hours_in(log: Log) -> FoundHours:
    """A log without dates has none."""
    bookings, origin = log.bookings, log.axis.origin
    if origin is None:
        return FoundHours(None, {}, [])
    is_work = bookings.kind != BREAKDOWN
    monday = _monday_before(origin)
    start, end = (
        _wall_minutes(log, origin, monday, each[is_work]) for each in (bookings.start, bookings.end)
    )
    stations = bookings.station.codes[is_work]
    activities = {int(stations[rows[0]]): Activity.of(start[rows], end[rows]) for rows in members(stations)}
    weeks = _weeks(activities, (end.max() - start.min()) / DAY_MINUTES)
    shared = Counter(week.tobytes() for week in weeks.values()).most_common(1)[0][0]
    usual = np.frombuffer(shared, bool)
    return FoundHours(
        None if usual.all() else shifts_of(usual),
        {station: shifts_of(week) for station, week in weeks.items() if week.tobytes() != shared},
        [monday + timedelta(days=day) for day in _holidays(np.concatenate([start, end - 1]), usual)],
    )


def hours_of_people(
    log: Log, by_person: Mapping[int, Ints], is_held: Flags, opening: Sequence[Shifts]
) -> dict[int, list[dict[str, Any]]]:
    """Each one's shifts, within the hours in which some station is open. A log without dates has none.

    Args:
        log: As it was read.
        by_person: Each one's bookings.
        is_held: By booking, whether its person stayed with it. Otherwise only its start shows them there.
        opening: The shifts of each station.
    """
    bookings, origin = log.bookings, log.axis.origin
    if origin is None:
        return {}
    start, end = (
        _wall_minutes(log, origin, _monday_before(origin), each) for each in (bookings.start, bookings.end)
    )
    end = np.where(is_held, end, np.minimum(end, start + SLOT_MINUTES))
    activities = {person: Activity.of(start[rows], end[rows]) for person, rows in by_person.items()}
    is_open = np.zeros(WEEK_SLOTS, bool)
    for begin, to in (span for shifts in set(opening) for span in worked_minutes(shifts)):
        is_open[max(0, begin) // SLOT_MINUTES : max(0, to) // SLOT_MINUTES] = True
    weeks = _weeks(activities, (end.max() - start.min()) / DAY_MINUTES)
    hours = {person: week & is_open for person, week in weeks.items()}
    return {person: shifts_of(week) for person, week in hours.items() if week.any()}


def _monday_before(origin: datetime) -> date:
    return origin.date() - timedelta(days=origin.weekday() + 7)


def _wall_minutes(log: Log, origin: datetime, monday: date, times: Floats) -> Floats:
    """What the shop's clock showed, counted from the midnight that begins `monday`."""
    days, of_time = np.unique(times // DAY_SECONDS, return_inverse=True)
    noons = (log.axis.to_datetime((day + 0.5) * DAY_SECONDS) for day in days.tolist())
    offsets = np.array([(noon.utcoffset() or timedelta()).total_seconds() for noon in noons])
    since = origin.replace(tzinfo=None) - datetime(monday.year, monday.month, monday.day)
    minutes: Floats = (times + offsets[of_time] + since.total_seconds()) / 60
    return minutes


def _weeks(activities: dict[int, Activity], days: float) -> dict[int, Week]:
    """Stations that keep the same hours show them together, which a seldom used one could not do alone."""
    # A short log has met some weekdays once, or in part, which says nothing of their hours.
    trusted, wary = (_TRUSTED, _WARY) if days >= LEAST_DAYS else (0, 0)
    whole = Activity.pooled(list(activities.values()))
    best_known = sorted(activities, key=lambda station: -activities[station].stamps.sum())
    weeks, chosen = [working_week(whole, None, trusted)], {}
    for _ in range(2):
        groups: dict[int, list[int]] = {}
        for station in best_known:
            groups.setdefault(_place_among(weeks, activities[station], wary), []).append(station)
        pooled = [Activity.pooled([activities[at] for at in each]) for each in groups.values()]
        weeks = [working_week(each, None, trusted if 2 * each.days > whole.days else wary) for each in pooled]
        chosen = {at: week for week, each in zip(weeks, groups.values(), strict=True) for at in each}
    # Yet a weekday without any work is closed, unless the shop never closes or the log may not have met it.
    is_seen = np.repeat(whole.stamps.reshape(7, DAY_SLOTS).any(axis=1), DAY_SLOTS)
    return {
        station: week if week.all() and not 7 <= days < LEAST_DAYS else week & is_seen
        for station, week in chosen.items()
    }


def _place_among(weeks: list[Week], activity: Activity, stamps_a_day: float) -> int:
    """Of the shortest week that fits a station. Its own is added if there is none."""
    outside = [activity.share_outside(week) for week in weeks]
    for place in sorted(range(len(weeks)), key=lambda place: weeks[place].sum()):
        week = weeks[place]
        if (
            outside[place] <= _DIFFERENCE
            and working_week(activity, week, stamps_a_day).sum() >= (1 - _DIFFERENCE) * week.sum()
        ):
            return place
    if activity.stamps.sum() < _FEW_STAMPS and _DIFFERENCE < min(outside) < _FAR_OUTSIDE:
        return outside.index(min(outside))
    weeks.append(working_week(activity, None, stamps_a_day))
    return len(weeks) - 1


def _holidays(stamps: Floats, week: Week) -> list[int]:
    """The working days on which nothing was booked."""
    counts = np.bincount((stamps // DAY_MINUTES).astype(int))
    days = np.arange(np.flatnonzero(counts)[0], len(counts))
    working = days[week.reshape(7, DAY_SLOTS)[days % 7].any(axis=1)]
    booked = counts[working][counts[working] > 0]
    if 2 * len(booked) <= len(working) or np.quantile(booked, 0.1) < _BUSY_DAY:
        return []
    return [int(day) for day in working[counts[working] == 0]]

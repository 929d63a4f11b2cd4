"""How much work orders bring, roughly: processing alone, shared among the stations that can do it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta

from twin.analysis.wording import listed
from twin.model.shop import Shop
from twin.scenario import Job
from twin.time.calendar import Calendar
from twin.time.clock import UNIT_LENGTH

# Hours of work are compared over this long.
WEEKS_AHEAD = timedelta(weeks=4)


def busiest(shop: Shop, jobs: Iterable[Job], hours: Calendar, now: int) -> tuple[str, float]:
    """The station or the people that these jobs keep busy for longest, and for how much working time."""
    end = now + WEEKS_AHEAD // UNIT_LENGTH[shop.scenario.time_unit]
    usual = max(1, hours.open_between(now, end))
    capacities = {
        station: sum(each.open_between(now, end) for each in calendars) / usual or len(calendars)
        for station, calendars in shop.calendars.items()
    }
    work = Counter[str]()
    for job in jobs:
        for durations in (each for each in _durations(shop, job) if all(each.values())):
            shared = 1 / sum(capacities[station] / each for station, each in durations.items())
            work.update(dict.fromkeys(durations, shared))
    people = {
        name: each.calendar.open_between(now, end) / usual or 1 for name, each in shop.staff.people.items()
    }
    attended = {at: work[at] * capacities[at] for at, kind in shop.staff.attendance.items() if kind == "all"}
    loads = [*((station, work[station]) for station in shop.stations), *_crews(shop, attended, people)]
    return max(loads, key=lambda each: each[1])


def _durations(shop: Shop, job: Job) -> Iterator[Mapping[str, float]]:
    """By station: of each of its steps, and of the rework that each is expected to call for."""
    routing = shop.routings.of(job)
    for name, step in routing.steps.items():
        yield {station: mode.duration(job.quantity) for station, mode in step.modes.items()}
        for again, visits in routing.expected_rework.get(name, {}).items() if step.fails else ():
            modes = routing.defined[again].modes
            yield {station: visits * mode.duration(job.quantity) for station, mode in modes.items()}


def _crews(
    shop: Shop, work: Mapping[str, float], capacities: Mapping[str, float]
) -> Iterator[tuple[str, float]]:
    """Those skilled for each station, and everybody, with how long the `work` takes that only they can do."""
    people = shop.staff.people
    skilled = {
        station: frozenset(name for name in people if station in people[name].skills) for station in work
    }
    for crew in dict.fromkeys([*skilled.values(), frozenset().union(*skilled.values())]) if work else ():
        names = [name for name in people if name in crew]
        theirs = sum(time for station, time in work.items() if skilled[station] <= crew)
        yield listed(names), theirs / sum(capacities[name] for name in names)


def time_alone(shop: Shop, job: Job) -> int:
    """How long a job takes in an empty shop, with the longest setups and one usual repair at each step."""
    return sum(
        step.wait
        + min(
            mode.duration(job.quantity) + shop.setups[station].longest + _repair(shop, station)
            for station, mode in step.modes.items()
        )
        for step in shop.routings.of(job).steps.values()
    )


def _repair(shop: Shop, station: str) -> int:
    return shop.usual_repair(station) if shop.stations[station].failures else 0

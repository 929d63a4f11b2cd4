"""How much work orders bring, roughly: processing alone, shared among the stations that can do it."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta

from twin.model.shop import Shop
from twin.scenario import Job
from twin.time.calendar import Calendar
from twin.time.clock import UNIT_LENGTH

# Hours of work are compared over this long.
WEEKS_AHEAD = timedelta(weeks=4)


def busiest_station(shop: Shop, jobs: Iterable[Job], hours: Calendar, now: int) -> tuple[str, float]:
    """The station that these jobs keep busy for longest, and for how much of the shop's working time."""
    end = now + WEEKS_AHEAD // UNIT_LENGTH[shop.scenario.time_unit]
    usual = max(1, hours.open_between(now, end))
    capacities = {
        station: sum(each.open_between(now, end) for each in calendars) / usual or len(calendars)
        for station, calendars in shop.calendars.items()
    }
    work = Counter[str]()
    for job in jobs:
        for step in shop.routings.of(job).steps.values():
            durations = {station: mode.duration(job.quantity) for station, mode in step.modes.items()}
            if all(durations.values()):
                shared = 1 / sum(capacities[station] / each for station, each in durations.items())
                work.update(dict.fromkeys(durations, shared))
    station = max(shop.stations, key=lambda each: work[each])
    return station, work[station]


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

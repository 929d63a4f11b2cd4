"""Jobs that are too long to be planned within the years that a calendar has."""

from collections.abc import Iterator
from functools import lru_cache

from twin.errors import Fault
from twin.limits import MAX_CALENDAR_YEARS
from twin.model.shop import Shop
from twin.scenario import Job, Station
from twin.scenario.roster import WEEK_MINUTES, able_operators, common_minutes, shared_minutes, shifts_of

# The planner looks ahead by twice a job's work, and other jobs need room too.
_MOST_YEARS = MAX_CALENDAR_YEARS // 4


def length_faults(shop: Shop, place: str, job: Job) -> Iterator[Fault]:
    """A fault if the job alone, at its quickest stations, would take too many years."""
    clock, routing = shop.clock, shop.routing_for(job) if shop.clock else None
    if not (clock and routing):
        return
    shares = _open_shares(shop)
    span = sum(
        step.wait + min(mode.duration(job.quantity) / shares[station] for station, mode in step.modes.items())
        for step in routing.steps.values()
    )
    years = span / clock.last_time * MAX_CALENDAR_YEARS
    if years > _MOST_YEARS:
        cause = f"{job.id} would take {years:,.0f} years in the shop's hours"
        field = "quantity" if job.quantity > 1 else "steps" if job.steps else "product"
        yield Fault(f"{place}.{field}", f"{cause}; the limit is {_MOST_YEARS}")
    elif job.release + 2 * span > clock.last_time:
        yield Fault(f"{place}.release", f"{job.id} would end over {MAX_CALENDAR_YEARS} years from the start")


@lru_cache(maxsize=32)
def _open_shares(shop: Shop) -> dict[str, float]:
    """By station, the share of a week for which its least open unit can work with its rarest operator."""

    def minutes(station: Station, unit: int) -> int:
        scenario = shop.scenario
        able = able_operators(scenario, station, unit) if shop.staff.attendance[station.id] == "all" else []
        alone = common_minutes(shifts_of(scenario, station, unit))
        return min([alone, *(shared_minutes(scenario, operator, station, unit) for operator in able)])

    return {
        name: min(minutes(station, unit + 1) for unit in range(station.units)) / WEEK_MINUTES
        for name, station in shop.stations.items()
    }

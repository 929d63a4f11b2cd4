"""What a live shop refuses: events and updates that mean nothing. All else is taken as it happened."""

from collections.abc import Iterator, Mapping, Sequence

from twin.errors import Fault, unknown
from twin.model.events import Event
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.references import job_faults, station_faults
from twin.scenario.routing import CyclicRouteError


def event_faults(
    shop: Shop, events: Sequence[tuple[int, Event]], jobs: Mapping[str, Job], was_updated: bool = False
) -> Iterator[Fault]:
    """Faults of new events, each given with its index. `jobs` holds the earlier jobs that they name.

    In a shop that `was_updated`, a report may be of a station that has since left the job's route.
    """
    known = dict(jobs)
    for index, event in events:
        if event.added:
            yield from _added_job_faults(shop, f"events[{index}].job", event.added, known)
            known.setdefault(event.job, event.added)
    for index, event in events:
        place, job = f"events[{index}]", known.get(event.job)
        if event.station:
            yield from station_faults(place, event.station, event.unit, shop.stations)
        if event.job and job is None:
            yield Fault(f"{place}.job", unknown("job", event.job, known))
        elif (
            job
            and not was_updated
            and event.station in shop.stations
            and not _visits(shop, job, event.station)
        ):
            yield Fault(f"{place}.station", f"{job.id} does not visit {event.station}")


def _visits(shop: Shop, job: Job, station: str) -> bool:
    return job.product not in shop.products or station in shop.products[job.product].times_for(job.kind)


def _added_job_faults(shop: Shop, place: str, job: Job, known: Mapping[str, Job]) -> Iterator[Fault]:
    if job.id in known:
        yield Fault(f"{place}.id", f"duplicate id {job.id!r}")
    yield from job_faults(place, job, shop.products)
    try:
        if job.product in shop.products:
            shop.routes.of(job.product, job.kind)
    except CyclicRouteError as cycle:
        yield Fault(f"{place}.kind", str(cycle))


def update_faults(shop: Shop, update: Scenario) -> Iterator[Fault]:
    """An update may add and change things, but not take away what the history refers to."""
    for field in ("time_unit", "start", "timezone", "setup_rule"):
        if getattr(update, field) != getattr(shop.scenario, field):
            yield Fault(field, "cannot change, because the shop's history is counted by it")
    updated = Shop(update)
    for station in shop.stations.values():
        if station.id not in updated.stations or updated.stations[station.id].units < station.units:
            yield Fault(
                "stations", f"{station.id} and its units must stay; close them with maintenance instead"
            )
    for product in shop.products:
        if product not in updated.products:
            yield Fault("products", f"{product} must stay, because the shop's history may refer to it")
            continue
        if shop.can_route(product, "return") and not updated.can_route(product, "return"):
            yield Fault("products", f"the precedence of {product} would be cyclic for its returns")

"""What a live shop refuses: events and updates that mean nothing. All else is taken as it happened."""

import re
from collections.abc import Iterator, Mapping, Sequence

from twin.errors import Fault, unknown
from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.feasibility import own_routing_faults
from twin.scenario.job_checks import ambiguity, job_faults, job_order_faults, step_faults
from twin.scenario.references import station_faults
from twin.state.attribution import steps_meant
from twin.state.records import State

_UNPLANNED = re.compile(r"#[0-9]+$")


def event_faults(
    shop: Shop, events: Sequence[tuple[int, Event]], jobs: Mapping[str, Job], was_updated: bool = False
) -> Iterator[Fault]:
    """Faults of new events, each given with its index.

    `jobs` holds the earlier jobs that they name, and all that the added ones wait for, directly or not.
    In a shop that `was_updated`, a report may be of work that has since left the job's routing.
    """
    known, added = dict(jobs), [(f"events[{index}].job", e.added) for index, e in events if e.added]
    for place, new in added:
        yield from _added_job_faults(shop, place, new, known)
        known.setdefault(new.id, new)
    if any(new.after for _, new in added):
        yield from job_order_faults(added, known)
    for index, event in events:
        place, job = f"events[{index}]", known.get(event.job)
        if event.station:
            yield from station_faults(place, event.station, event.unit, shop.stations)
        if event.job and job is None:
            yield Fault(f"{place}.job", unknown("job", event.job, known))
        elif job and event.changes and shop.routing_for(job):
            known[job.id] = job.changed(event.changes)
            yield from own_routing_faults(place, known[job.id], shop.scenario, shop.routings)
        elif (
            job
            and _must_be_listed(shop, event)
            and (job.steps or not was_updated)
            and (routing := shop.routing_for(job))
        ):
            yield from step_faults(place, job.id, routing, event.station, event.step)


def _must_be_listed(shop: Shop, event: Event) -> bool:
    """Work that is reported off the routing is an extra step, and so is one with the id that it then gets."""
    if event.station not in shop.stations or _UNPLANNED.search(event.step):
        return False
    return event.type not in PROGRESS or event.step not in ("", event.station)


def may_be_ambiguous(shop: Shop, job: Job, event: Event) -> bool:
    """Whether it takes the state to tell if an event could mean two steps."""
    if event.step or not event.station:
        return False
    routing = shop.routing_for(job)
    return routing is not None and event.station in routing.unordered_stations


def ambiguity_faults(state: State, place: str, event: Event) -> Iterator[Fault]:
    """A fault if the event could mean two steps in `state`, the shop just before it."""
    job = state.jobs.get(event.job)
    if job and len(steps := steps_meant(state, job, event)) > 1:
        yield Fault(f"{place}.step", ambiguity(job.id, event.station, steps))


def _added_job_faults(shop: Shop, place: str, job: Job, known: Mapping[str, Job]) -> Iterator[Fault]:
    if job.id in known:
        yield Fault(f"{place}.id", f"duplicate id {job.id!r}")
    faults = list(job_faults(place, job, shop.products, shop.stations))
    yield from faults or own_routing_faults(place, job, shop.scenario, shop.routings)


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
        elif shop.product_routing(product, "return") and not updated.product_routing(product, "return"):
            yield Fault("products", f"the precedence of {product} would be cyclic for its returns")

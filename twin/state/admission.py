"""What a live shop refuses: events and updates that mean nothing. All else is taken as it happened."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from twin.errors import Fault, unknown
from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.feasibility import own_routing_faults
from twin.scenario.job_checks import ambiguity, job_faults, job_order_faults, step_faults
from twin.scenario.operator_checks import name_faults, pinned_operator_faults, why_unstaffed
from twin.scenario.part_checks import order_faults, part_name_faults
from twin.scenario.references import station_faults
from twin.state.attribution import step_meant, steps_meant
from twin.state.job_versions import JobVersions, changes_work, versions_of
from twin.state.lot_size import length_faults
from twin.state.records import State

_UNPLANNED = re.compile(r"#[0-9]+$")


def event_faults(
    shop: Shop,
    events: Sequence[tuple[int, Event]],
    jobs: Mapping[str, Job],
    was_updated: bool = False,
    changes: Iterable[Event] = (),
) -> Iterator[Fault]:
    """Faults of new events, each given with its index.

    `jobs` holds the earlier jobs that they name, and all that the added ones wait for, directly or not.
    `changes` are the earlier `job_changed` events in effect for those.
    In a shop that `was_updated`, a report may be of work that has since left the job's routing.
    """
    known, added = dict(jobs), [(f"events[{index}].job", e.added) for index, e in events if e.added]
    for place, new in added:
        yield from _added_job_faults(shop, place, new, known)
        known.setdefault(new.id, new)
    if any(new.after for _, new in added):
        yield from job_order_faults(added, known)
    versions = versions_of(known, [*changes, *(event for _, event in events if event.changes)])
    for index, event in events:
        place, job = f"events[{index}]", versions.get(event.job)
        if event.station:
            yield from station_faults(place, event.station, event.unit, shop.stations)
        if event.operator:
            yield from _operator_faults(shop, place, event)
        if event.part or event.gave:
            yield from _part_faults(shop, place, event)
        if job is None:
            if event.job:
                yield Fault(f"{place}.job", unknown("job", event.job, known))
        elif event.changes:
            yield from change_faults(shop, place, job, event)
        else:
            if event.pieces or event.scrapped or event.reworked:
                yield from _pieces_faults(place, job, event)
            if _must_be_listed(shop, event):
                yield from _unlisted_step_faults(shop, place, job, event, was_updated)


def _operator_faults(shop: Shop, place: str, event: Event) -> Iterator[Fault]:
    if not shop.staff.members(event.operator):
        yield from name_faults(place, event.operator, shop.staff.names)
    elif event.type == "pinned" and not any(station_faults(place, event.station, event.unit, shop.stations)):
        station = shop.stations[event.station]
        yield from pinned_operator_faults(place, shop.scenario, event.operator, station, event.unit)


def _part_faults(shop: Shop, place: str, event: Event) -> Iterator[Fault]:
    for part in event.gave or ():
        yield from part_name_faults(f"{place}.gave.{part}", part, shop.parts)
    if event.type == "parts_ordered" and event.part in shop.parts:
        yield from order_faults(place, shop.parts[event.part], event.due)
    elif event.part:
        yield from part_name_faults(f"{place}.part", event.part, shop.parts)


def _failed_faults(place: str, finish: Event, pieces: int, where: str) -> Iterator[Fault]:
    scrapped, reworked = finish.scrapped or 0, finish.reworked or 0
    if scrapped + reworked > pieces:
        field = "scrapped" if scrapped > pieces or not reworked else "reworked"
        told = f"{scrapped:,} scrapped and {reworked:,} reworked are {scrapped + reworked:,}"
        told = told if scrapped and reworked else f"is {scrapped + reworked:,}"
        has = f"{finish.job} has only {pieces:,} {'piece' if pieces == 1 else 'pieces'}{where}"
        yield Fault(f"{place}.{field}", f"{told}, but {has}")


def needs_the_books(event: Event) -> bool:
    """Whether it takes the state to tell if an event's figures or names are possible: see `book_faults`."""
    return bool(event.scrapped or event.reworked) or event.type == "delivery_moved"


def book_faults(state: State, place: str, event: Event) -> Iterator[Fault]:
    """Faults if, just before the event, fewer pieces are left than fail, or its delivery is not there."""
    if (stock := state.stock.get(event.part)) and event.type == "delivery_moved":
        names = [each.name for each in stock.expected]
        if not names:
            yield Fault(f"{place}.part", f"{event.part} has no outstanding delivery; report a parts_ordered")
        elif event.delivery and event.delivery not in names:
            outstanding = f"{event.part} has {', '.join(map(repr, names[:5]))} outstanding"
            yield Fault(f"{place}.delivery", f"unknown delivery {event.delivery!r}; {outstanding}")
    elif (job := state.jobs.get(event.job)) and (step := step_meant(state, job, event)):
        # A double scan is taken in, and ignored, however few pieces the first has left.
        pieces = job.pieces(step) if step in job.remainders else job.pieces_unaccounted(step)
        yield from _failed_faults(place, event, pieces, f" at {step}")


def change_faults(shop: Shop, place: str, job: JobVersions, change: Event) -> Iterable[Fault]:
    """Why the job cannot be done as a `job_changed`, or its void, leaves it then or after later changes."""
    if not (changes_work(change) and shop.routing_for(job.all[0])):
        return ()
    return dict.fromkeys(fault for each in job.since(change) for fault in _work_faults(shop, place, each))


def _pieces_faults(place: str, job: JobVersions, report: Event) -> Iterator[Fault]:
    """Pieces may have been made for a quantity that was lowered since."""
    quantity = max(each.quantity for each in job.until(report.at))
    if (report.pieces or 0) > quantity:
        cause = f"is {report.pieces:,}, but {report.job} has a quantity of {quantity:,}"
        yield Fault(f"{place}.pieces", f"{cause}; if more are made, send a job_changed first")
    yield from _failed_faults(place, report, quantity, "")


def _unlisted_step_faults(
    shop: Shop, place: str, job: JobVersions, event: Event, was_updated: bool
) -> Iterable[Fault]:
    """A report may be of a step that the job had at any time. A pin must be of one that it then has."""
    faults: list[Fault] = []
    for each in job.all if event.type in PROGRESS else job.until(event.at)[-1:]:
        routing = shop.routing_for(each) if each.steps or not was_updated else None
        faults = list(step_faults(place, each.id, routing, event.station, event.step)) if routing else []
        optional = routing.optional.get(event.step) if routing and event.type in PROGRESS else None
        if optional and event.station in optional.modes:
            return ()
        if not faults:
            break
    return faults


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
    faults = list(job_faults(place, job, shop.products, shop.stations, shop.parts))
    yield from faults or _work_faults(shop, place, job)


def _work_faults(shop: Shop, place: str, job: Job) -> Iterable[Fault]:
    faults = list(own_routing_faults(place, job, shop.scenario, shop.routings))
    return faults or length_faults(shop, place, job)


def opening_faults(shop: Shop) -> Iterator[Fault]:
    """Why a checked scenario cannot be opened as a live shop."""
    for index, job in enumerate(shop.scenario.jobs):
        yield from length_faults(shop, f"jobs[{index}]", job)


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
    for index, station in enumerate(update.stations):
        # Jobs with steps of their own, which the update does not list, may be on their way there.
        was_usable = station.id in shop.stations and not why_unstaffed(
            shop.scenario, shop.stations[station.id]
        )
        if was_usable and (cause := why_unstaffed(update, station)):
            yield Fault(f"stations[{index}]", cause)
    for part in shop.parts:
        if part not in updated.parts:
            yield Fault("parts", f"{part} must stay, because the shop keeps its books")
    for product in shop.products:
        if product not in updated.products:
            yield Fault("products", f"{product} must stay, because the shop's history may refer to it")
        elif shop.product_routing(product, "return") and not updated.product_routing(product, "return"):
            yield Fault("products", f"the precedence of {product} would be cyclic for its returns")

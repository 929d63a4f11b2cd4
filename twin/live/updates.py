"""Bringing a live shop up to date from a newer scenario."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from twin.errors import Fault
from twin.model.events import Event, job_added
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.routing_book import CyclicRoutingError, RoutingBook
from twin.state import State
from twin.state.admission import update_faults
from twin.state.lot_size import length_faults

# What the events of a preview leave as it is.
_FIXED = ("product", "kind", "quantity", "weight", "steps", "after", "notes")
_PARTS_NAMED = 10


class JobDifferences(NamedTuple):
    """A list of jobs against a shop's.

    Attributes:
        added: The jobs that are new.
        redated: The open jobs that have another due date.
        altered: The open jobs that differ in more than their due date.
        unlisted: The open jobs that the list lacks.
        events: They add the new jobs and change the due dates.
    """

    added: list[str]
    redated: list[str]
    altered: list[str]
    unlisted: list[str]
    events: list[Event]


def job_differences(state: State, known: Mapping[str, Job], listed: Sequence[Job], at: int) -> JobDifferences:
    """`known` holds those of the `listed` jobs that the shop has heard of, however long ago they closed."""
    names = {job.id for job in listed}
    added = [job for job in listed if job.id not in known]
    still_open = {name: job for name, job in state.open_jobs.items() if job.cancelled_at is None}
    pairs = [(job, still_open[job.id]) for job in listed if job.id in still_open]
    redated = [Event("due_changed", at, new.id, due=new.due) for new, old in pairs if new.due != old.due]
    return JobDifferences(
        [job.id for job in added],
        [event.job for event in redated],
        [new.id for new, old in pairs if _fixed(new) != _fixed(old.spec)],
        [name for name in still_open if name not in names],
        [*(job_added(job, at) for job in added), *redated],
    )


def _fixed(job: Job) -> list[object]:
    dumped = job.dump()
    return [dumped.get(field) for field in _FIXED]


def own_steps_faults(update: Scenario, jobs: Iterable[Job]) -> Iterator[Fault]:
    """A fault for each job whose own steps would wait for each other under the update's `routes`."""
    routings = RoutingBook(update)
    for job in jobs:
        try:
            routings.of(job)
        except CyclicRoutingError as cycle:
            yield Fault("routes", str(cycle))


def overtaking_faults(update: Scenario, coming: Scenario, its_event: Event) -> Iterator[Fault]:
    """A fault if an update brings something that a `coming` one, dated after it, would take away again."""
    for place, cause in update_faults(Shop(update), coming):
        whose = f"the update {its_event.id!r}, dated {its_event.at}, lacks something of this one"
        yield Fault(place, f"{whose} ({cause}); void that update first, and send it again afterwards")


def restated_stock_notes(shop: Shop, update: Scenario) -> list[str]:
    """An update does not reset the books, though its sender may well expect it to."""
    restated = [each.id for each in update.parts if each.stock != shop.parts.get(each.id, each).stock]
    named = ", ".join(restated[:_PARTS_NAMED]) + (" and others" if len(restated) > _PARTS_NAMED else "")
    note = f"the books of {named} stay as they are, whatever stock the update states"
    return [f"{note}; to change them, report a stock_counted"] if restated else []


def lengthened_job_faults(shop: Shop, update: Scenario, jobs: Iterable[Job]) -> Iterator[Fault]:
    """A fault for each of the jobs that the update makes too long for the calendar."""
    updated = Shop(update)
    for job in jobs:
        if not any(length_faults(shop, "", job)):
            yield from (Fault("products", cause) for _, cause in length_faults(updated, "", job))

"""The orders that a shop has received. Here an order is any job, returns too."""

from collections.abc import Iterable
from typing import NamedTuple

from twin.model.events import Event
from twin.scenario import Job
from twin.state import State

MOST_ORDERS = 2000
EVENT_TYPES = ("job_added", "job_changed", "job_cancelled")


class PastOrder(NamedTuple):
    """A job, and the time `at` which the shop heard of it."""

    at: int
    job: Job


def orders_in_events(events: Iterable[Event]) -> tuple[PastOrder, ...]:
    """The jobs that these events, which are in order, add and do not cancel, as they were last changed."""
    orders: dict[str, PastOrder] = {}
    for event in events:
        if event.added:
            orders.setdefault(event.job, PastOrder(event.at, event.added))
        elif event.type == "job_cancelled":
            orders.pop(event.job, None)
        elif event.changes and (order := orders.get(event.job)):
            orders[event.job] = order._replace(job=order.job.changed(event.changes))
    return tuple(orders.values())[-MOST_ORDERS:]


def orders_in_state(state: State, now: int) -> tuple[PastOrder, ...]:
    """A state does not say when it heard of a job, so that is taken to be its `known_at` or its release."""
    orders = (
        PastOrder(job.release if job.spec.known_at is None else job.spec.known_at, job.spec)
        for job in state.jobs.values()
        if job.cancelled_at is None
    )
    return tuple(sorted((each for each in orders if each.at <= now), key=lambda each: each.at))[-MOST_ORDERS:]

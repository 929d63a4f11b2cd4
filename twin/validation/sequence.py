"""Checks of who must come before whom: a routing's steps, jobs that wait for jobs, and the flow rule."""

from collections.abc import Iterable, Iterator
from math import inf

from twin.model.plans import Operation, OperationId, completions, in_order
from twin.state import State
from twin.state.flow import bindings
from twin.validation.coverage import Operations
from twin.validation.sweep import Booking
from twin.validation.violations import Violation, broken_by


def precedence_violations(state: State, operations: Operations) -> dict[OperationId, list[Violation]]:
    """For each operation that has any, the earlier steps of its routing that have not ended by its start."""
    found = {}
    for name in dict.fromkeys(job for job, _ in operations):
        routing = state.jobs[name].routing
        # When all the steps up to and including each have ended, so that a sound plan takes one pass.
        ended: dict[str, float] = {}
        for step in routing.order if routing.is_ordered else ():
            ready = max((ended[before] for before in routing.steps[step].after), default=-inf)
            operation = operations.get((name, step))
            ended[step] = max(ready, operation.end) if operation else ready
            if operation and operation.start < ready:
                earlier = (operations.get((name, each)) for each in sorted(routing.ancestors(step)))
                late = (before for before in earlier if before and before.end > operation.start)
                found[name, step] = [_out_of_order(operation, before) for before in late]
    return found


def _out_of_order(operation: Operation, before: Operation) -> Violation:
    what = f"starts at {operation.start}, but must follow {before.step}, which ends at {before.end}"
    return broken_by("precedence", operation, what)


def job_order_violations(
    state: State, operations: Operations, bookings: Iterable[Booking]
) -> Iterator[Violation]:
    """Bookings that take their job before a job that it waits for is complete."""
    waiting = [booking for booking in bookings if state.jobs[booking.operation.job].spec.after]
    ends = completions(operations.values()) if waiting else {}
    for operation, _, job_from, *_ in waiting:
        for name in state.jobs[operation.job].spec.after:
            end = ends.get(name, state.jobs[name].free_at if name in state.jobs else job_from)
            if job_from < end:
                what = f"takes the job at {job_from}, but must follow {name}, which is complete at {end}"
                yield broken_by("precedence", operation, what, job_from)


def flow_violations(state: State, at: int | None, operations: Operations) -> Iterator[Violation]:
    for station, binding in bindings(state, at).items():
        here = in_order(operation for operation in operations.values() if operation.station == station)
        first_visit = {operation.job: operation for operation in reversed(here)}
        leaders, followers = ([first_visit[job] for job in jobs if job in first_visit] for jobs in binding)
        if last := max(leaders, key=lambda leader: leader.end, default=None):
            yield from (flow_violation(state, each, last) for each in followers if each.start < last.end)


def flow_violation(state: State, follower: Operation, leader: Operation) -> Violation:
    kind = state.shop.leading_kind[follower.station]
    rule, side = ("flow_first", "first") if kind == "order" else ("flow_last", "last")
    what = (
        f"starts at {follower.start}, before {kind} {leader.job} ends at {leader.end}: "
        f"{kind}s go first on the {side} station"
    )
    return broken_by(rule, follower, what)

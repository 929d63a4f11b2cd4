"""Checks of who must come before whom: a routing's steps, jobs that wait for jobs, and the flow rule."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from math import inf

from twin.model.plans import Operation, OperationId, completions, in_order
from twin.state import State
from twin.state.flow import bindings_without_parts, waived
from twin.validation.coverage import Operations
from twin.validation.sweep import Booking
from twin.validation.violations import Violation, broken, broken_by
from twin.validation.waiver import DryRun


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


class FlowCheck:
    """The flow rule in one plan, which has no work of the `short_jobs` to start."""

    def __init__(
        self, state: State, at: int | None, operations: Operations, short_jobs: Collection[str] = ()
    ) -> None:
        self._state, self._at, self._operations = state, at, operations
        # By station, the first visits of the leaders and of the followers.
        self._visits: dict[str, list[list[Operation]]] = {}
        for station, binding in bindings_without_parts(state, at, short_jobs).items():
            here = in_order(operation for operation in operations.values() if operation.station == station)
            first = {operation.job: operation for operation in reversed(here)}
            self._visits[station] = [[first[job] for job in jobs if job in first] for jobs in binding]

    def forced_waivers(self) -> list[str]:
        """The leaders that the plan passes, and has to because of parts."""
        passed = {leader.id: leader for leader in self._passed()} if self._state.shop.parts else {}
        if not passed:
            return []
        # The state has one way out of each knot. A plan that takes another has to need all of it.
        excused = waived(self._state, self._at)
        return [
            leader.job
            for key, leader in passed.items()
            if leader.job in excused.get(leader.station, ())
            or not self._can_run_without(passed.keys() - {key})
        ]

    def violations(self, listed: Collection[str]) -> Iterator[Violation]:
        """`listed` are the jobs for which the plan says that the rule gives way."""
        forced = self.forced_waivers()
        for leaders, followers in self._visits.values():
            bound = (leader for leader in leaders if leader.job not in forced)
            if last := max(bound, key=lambda leader: leader.end, default=None):
                why = f", and parts do not force it to give way for {last.job}" * (last.job in listed)
                for follower in (each for each in followers if each.start < last.end):
                    violation = flow_violation(self._state, follower, last)
                    yield violation._replace(message=violation.message + why)
        for job in (job for job in forced if job not in listed):
            yield broken(
                "flow_waived", f"the flow rule gives way for {job}, but the plan does not say so", job
            )

    def _passed(self) -> Iterator[Operation]:
        for leaders, followers in self._visits.values():
            first_start = min((follower.start for follower in followers), default=inf)
            yield from (leader for leader in leaders if leader.end > first_start)

    @cached_property
    def _dry_run(self) -> DryRun:
        return DryRun(self._state, self._at or 0, self._operations)

    def _can_run_without(self, excused: Collection[OperationId]) -> bool:
        gates = {
            station: (
                {each.id for each in leaders if each.id not in excused},
                {each.id for each in followers},
            )
            for station, (leaders, followers) in self._visits.items()
        }
        return self._dry_run.gets_through(gates)


def flow_violation(state: State, follower: Operation, leader: Operation) -> Violation:
    kind = state.shop.leading_kind[follower.station]
    rule, side = ("flow_first", "first") if kind == "order" else ("flow_last", "last")
    what = (
        f"starts at {follower.start}, before {kind} {leader.job} ends at {leader.end}: "
        f"{kind}s go first on the {side} station"
    )
    return broken_by(rule, follower, what)

"""Checks of who must come before whom: a product's precedence pairs and the flow rule."""

from collections.abc import Iterator

from twin.model.plans import Operation
from twin.state import State
from twin.state.flow import bindings
from twin.validation.coverage import Operations
from twin.validation.violations import Violation, broken_by


def precedence_violations(state: State, operation: Operation, operations: Operations) -> Iterator[Violation]:
    for station in sorted(state.jobs[operation.job].route.after.get(operation.station, ())):
        before = operations.get((operation.job, station))
        if before and before.end > operation.start:
            what = f"starts at {operation.start}, but must follow {station}, which ends at {before.end}"
            yield broken_by("precedence", operation, what)


def flow_violations(state: State, at: int | None, operations: Operations) -> Iterator[Violation]:
    for station, binding in bindings(state, at).items():
        leaders = [operations[job, station] for job in binding.leaders if (job, station) in operations]
        last = max(leaders, key=lambda leader: leader.end, default=None)
        for job in binding.followers:
            follower = operations.get((job, station))
            if last and follower and follower.start < last.end:
                yield flow_violation(state, follower, last)


def flow_violation(state: State, follower: Operation, leader: Operation) -> Violation:
    kind = state.shop.leading_kind[follower.station]
    rule, side = ("flow_first", "first") if kind == "order" else ("flow_last", "last")
    what = (
        f"starts at {follower.start}, before {kind} {leader.job} ends at {leader.end}: "
        f"{kind}s go first on the {side} station"
    )
    return broken_by(rule, follower, what)

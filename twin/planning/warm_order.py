"""The work of an earlier plan in one order that keeps the queue of every unit, job and operator."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from twin.model.plans import Operation, OperationId
from twin.planning.begun import Claim
from twin.state import State


def with_rework(
    state: State, operations: list[Operation], stations: Mapping[OperationId, Collection[str]]
) -> list[Operation]:
    """What is left of a plan, with the rework that it lacks just before its job's next operation.

    Rework of a job that has no other work left goes first. `stations` has all that is to be planned.
    """
    jobs = [job for job in state.open_jobs.values() if job.extra_steps and job.routing.counts_pieces]
    planned = {each.id for each in operations} if jobs else set()
    new = {
        job.id: [
            (job.id, step)
            for step in job.routing.order
            if (extra := job.extra_steps.get(step)) and extra.pieces
            if (job.id, step) in stations and (job.id, step) not in planned
        ]
        for job in jobs
    }
    if not any(new.values()):
        return operations

    def placed(job: str, at: int) -> Iterator[Operation]:
        for key in new.pop(job, ()):
            yield Operation(job, next(iter(stations[key])), 0, at, at, step=key[1])

    has_more = {each.job for each in operations}
    merged = [each for job in jobs if job.id not in has_more for each in placed(job.id, 0)]
    for operation in operations:
        merged += [*placed(operation.job, operation.begin), operation]
    return merged


def staffed_order(
    operations: Sequence[Operation],
    claims: Mapping[OperationId, Claim],
    arcs: Iterable[tuple[OperationId, OperationId]],
) -> Iterator[tuple[Operation, str]]:
    """Each with the operator who was to have it, if any.

    The order of processing is not always a person's: they may have made a setup well before its processing,
    or be due to take over work that started long ago.

    Args:
        operations: What is left of the plan, in its order.
        claims: Those of them that have begun.
        arcs: Operations that must come before others. Those that the plan went against are passed over.
    """
    duties = {each.id: _duty(each, claims.get(each.id)) for each in operations}
    before: defaultdict[OperationId, list[OperationId]] = defaultdict(list)
    queues: defaultdict[object, list[OperationId]] = defaultdict(list)
    for each in operations:
        queues[each.unit_id].append(each.id)
        queues["job", "", each.job].append(each.id)
    for each in sorted(operations, key=lambda each: (duties[each.id][0], each.end)):
        if operator := duties[each.id][1]:
            queues[operator].append(each.id)
    places = {each.id: place for place, each in enumerate(operations)}
    kept = (arc for arc in arcs if places.get(arc[0], len(places)) < places.get(arc[1], 0))
    for first, second in [*(pair for queue in queues.values() for pair in pairwise(queue)), *kept]:
        before[second].append(first)
    left = {each.id: each for each in operations}
    for root in sorted(operations, key=lambda each: max(each.start, duties[each.id][0])):
        # Depth first, so that a cycle, which only a plan from outside can have, is cut where it closes.
        path = [left.pop(root.id)] if root.id in left else []
        while path:
            if earlier := next((key for key in before[path[-1].id] if key in left), None):
                path.append(left.pop(earlier))
            else:
                yield path[-1], duties[path.pop().id][1]


def _duty(planned: Operation, claim: Claim | None) -> tuple[int, str]:
    """From when it was to be whose. Work that its holder must leave is nobody's, unless that was foreseen."""
    if claim is None:
        return planned.begin, planned.operator
    if not claim.is_attended:
        return claim.ready, ""
    holder = claim.visit.holder
    at, operator = planned.handovers[-1] if planned.handovers else (planned.begin, planned.operator)
    if planned.handovers and (at >= claim.ready or operator != holder):
        return max(at, claim.ready), operator
    was_to_wait = any(since <= claim.ready < until for since, until in planned.pauses)
    return claim.ready, holder if was_to_wait or claim.stays else ""

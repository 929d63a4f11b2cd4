"""The work of an earlier plan in one order that keeps the queue of every unit, job and operator."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from twin.model.plans import Operation, OperationId
from twin.planning.begun import Claim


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
        arcs: Operations that must come before others.
    """
    duties = {each.id: _duty(each, claims.get(each.id)) for each in operations}
    before: defaultdict[OperationId, list[OperationId]] = defaultdict(list)
    queues: defaultdict[object, list[OperationId]] = defaultdict(list)
    for each in operations:
        queues[each.unit_id].append(each.id)
        queues["job", "", each.job].append(each.id)
    for key, (_, operator) in sorted(duties.items(), key=lambda each: each[1][0]):
        if operator:
            queues[operator].append(key)
    for first, second in [*(pair for queue in queues.values() for pair in pairwise(queue)), *arcs]:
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
    """From when it was to be whose. Work that its holder must leave is nobody's unless it was handed on."""
    if claim is None:
        return planned.begin, planned.operator
    holder = claim.visit.holder
    at, operator = planned.handovers[-1] if planned.handovers else (planned.begin, planned.operator)
    if planned.handovers and (at >= claim.ready or operator != holder):
        return max(at, claim.ready), operator
    return claim.ready, "" if claim.setup or claim.holds_job else holder

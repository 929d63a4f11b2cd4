"""The validator's own test of whether parts force the flow rule to give way."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Set

from twin.model.plans import Operation, OperationId, in_order
from twin.state import State
from twin.validation.coverage import Operations
from twin.validation.stock import gives_of, opening_books

# By station, the first visits that must be over before any of the others starts.
Gates = Mapping[str, tuple[Set[OperationId], Set[OperationId]]]


def can_be_run(state: State, now: int, operations: Operations, gates: Gates) -> bool:
    """Whether the plan's work gets through `gates`, if each operation just waits until it has all it needs.

    Times play no part: every delivery has come, and whatever has a lead time is bought.
    """
    stock, arrivals = opening_books(state, now)
    for arrival in arrivals:
        stock[arrival.part] += arrival.quantity
    left, awaited = (
        dict.fromkeys(each.id for each in in_order(operations.values())),
        _awaited(state, operations),
    )
    for leaders, followers in gates.values():
        for key in followers:
            awaited[key].append(leaders)
    while left:
        count = len(left)
        for key in list(left):
            if all(left.keys().isdisjoint(each) for each in awaited[key]) and _take(
                state, operations[key], stock
            ):
                del left[key]
        if len(left) == count:
            return False
    return True


def _awaited(state: State, operations: Operations) -> defaultdict[OperationId, list[Set[OperationId]]]:
    of_job: defaultdict[str, set[OperationId]] = defaultdict(set)
    for key in operations:
        of_job[key[0]].add(key)
    awaited: defaultdict[OperationId, list[Set[OperationId]]] = defaultdict(list)
    for name, step in operations:
        job = state.jobs[name]
        if not job.has_started(step):
            earlier = {(name, before) for before in job.routing.ancestors(step)}
            awaited[name, step] = [earlier, *(of_job[other] for other in job.spec.after)]
    return awaited


def _take(state: State, operation: Operation, stock: Counter[str]) -> bool:
    needed = state.jobs[operation.job].uses(operation.step)
    uses = {p: n for p, n in needed.items() if state.shop.parts[p].lead_time is None}
    if any(stock[part] < amount for part, amount in uses.items()):
        return False
    stock.subtract(uses)
    stock.update(gives_of(state, operation))
    return True

"""The validator's own test of whether parts force the flow rule to give way."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Set

from twin.model.plans import OperationId, in_order
from twin.state import State
from twin.validation.coverage import Operations
from twin.validation.stock import gives_of, opening_books

# By station, the first visits that must be over before any of the others starts.
Gates = Mapping[str, tuple[Set[OperationId], Set[OperationId]]]


class DryRun:
    """A plan's work without its times: every delivery has come, and whatever has a lead time is bought."""

    def __init__(self, state: State, now: int, operations: Operations) -> None:
        self._stock, arrivals = opening_books(state, now)
        for arrival in arrivals:
            self._stock[arrival.part] += arrival.quantity
        self._order = [each.id for each in in_order(operations.values())]
        self._gives = {key: gives_of(state, each) for key, each in operations.items()}
        self._uses: dict[OperationId, dict[str, int]] = {}
        self._awaited: dict[OperationId, set[OperationId]] = {}
        of_job: defaultdict[str, list[OperationId]] = defaultdict(list)
        for key in operations:
            of_job[key[0]].append(key)
        for name, step in operations:
            job, parts = state.jobs[name], state.shop.parts
            self._uses[name, step] = {p: n for p, n in job.uses(step).items() if parts[p].lead_time is None}
            earlier = {(name, before) for before in job.routing.ancestors(step)}
            earlier.update(*(of_job[other] for other in job.spec.after))
            self._awaited[name, step] = set() if job.has_started(step) else earlier & operations.keys()

    def gets_through(self, gates: Gates) -> bool:
        """Whether an order is found that keeps to `gates`. Parts go first to the leaders, to the work that
        gives parts, to both, or just as in the plan.
        """
        leading = self._upstream(set().union(*(leaders for leaders, _ in gates.values())))
        giving = self._upstream({key for key, amounts in self._gives.items() if amounts})
        return any(
            self._runs(gates, first) for first in (leading, giving, leading | giving, set(self._order))
        )

    def _upstream(self, keys: set[OperationId]) -> set[OperationId]:
        pending = list(keys)
        while pending:
            pending += (fresh := self._awaited[pending.pop()] - keys)
            keys |= fresh
        return keys

    def _runs(self, gates: Gates, first: Collection[OperationId]) -> bool:
        """Other work takes parts only when none of the `first` can go on."""
        stock, left = self._stock.copy(), dict.fromkeys(self._order)

        def take(key: OperationId) -> bool:
            held_by = (leaders for leaders, followers in gates.values() if key in followers)
            if not all(left.keys().isdisjoint(each) for each in (self._awaited[key], *held_by)):
                return False
            if any(stock[part] < amount for part, amount in self._uses[key].items()):
                return False
            stock.subtract(self._uses[key])
            stock.update(self._gives[key])
            del left[key]
            return True

        while left:
            taken = sum(take(key) for key in list(left) if key in first or not self._uses[key])
            if not (taken or any(map(take, list(left)))):
                return False
        return True

"""An order of all the operations in which each has its parts, whatever the times.

To find one is NP-hard, but only work that uses parts before it gives others makes it so. A greedy pass
settles nearly every shop, and CP-SAT settles the rest.
"""

from bisect import insort
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush

from optimizer.errors import ShortageError
from optimizer.problem import Flow, Problem

# Of CP-SAT's deterministic time, which is about seconds.
_MOST_EFFORT = 20.0


class _Waits:
    """What waits for what, by precedence, the flow rule and claims.

    The nodes are the operations and then gates. A node is free once `needs` of its `sources` are done: all
    of them, or one. Unless `is_strict`, an operation that can go elsewhere does not lead.
    """

    def __init__(self, problem: Problem, is_strict: bool) -> None:
        self.sources: list[list[int]] = [[] for _ in problem.operations]
        self.needs = [0] * len(self.sources)
        for before, after in dict.fromkeys(problem.precedence):
            self._add_arc(before, after)
        options = [[(operation.station, operation.flow)] for operation in problem.operations]
        for alternative in problem.alternatives:
            options[alternative.operation].append((alternative.station, alternative.flow))
        leads = [self._gate([], 0) for _ in problem.stations]
        for index, own in enumerate(options):
            for station, flow in own:
                if flow == Flow.LEADS and (is_strict or len(own) == 1):
                    self._add_arc(index, leads[station])
        claims = [[unit.claimed for unit in station.units] for station in problem.stations]
        for index, own in enumerate(options):
            pinned = problem.operations[index].pinned_unit
            ways = [
                [leads[station]] * (flow == Flow.FOLLOWS) + ([] if claim in (None, index) else [claim])
                for station, flow in own
                for unit, claim in enumerate(claims[station])
                if pinned in (None, unit) and (claim == index or index not in claims[station])
            ]
            if all(ways):
                self._add_arc(self._gate([self._gate(way, len(way)) for way in ways], 1), index)
        self.followers: list[list[int]] = [[] for _ in self.sources]
        for node, sources in enumerate(self.sources):
            for source in sources:
                self.followers[source].append(node)

    def _add_arc(self, before: int, after: int) -> None:
        self.sources[after].append(before)
        self.needs[after] += 1

    def _gate(self, sources: list[int], needs: int) -> int:
        self.sources.append(sources)
        self.needs.append(needs)
        return len(self.needs) - 1

    def ancestors(self, nodes: set[int]) -> set[int]:
        """These nodes, and all that they may wait for."""
        found, pending = set(nodes), list(nodes)
        while pending:
            new = set(self.sources[pending.pop()]) - found
            found |= new
            pending += new
        return found


class _Ordering:
    """The search for an order. Feeders are the nodes that give a part, and all that those may wait for."""

    def __init__(
        self, waits: _Waits, levels: Mapping[int, int], movements: Sequence[tuple[int, int, int, int]]
    ) -> None:
        self._waits, self._levels = waits, levels
        self.uses: dict[int, dict[int, int]] = {}
        self.gives: dict[int, dict[int, int]] = {}
        for index, part, amount, is_given in movements:
            if part in levels:
                (self.gives if is_given else self.uses).setdefault(index, {})[part] = amount
        self._feeders = waits.ancestors(set(self.gives))

    def greedy(self, rank: Callable[[int], int], is_thorough: bool = False) -> list[int]:
        """As many nodes as can be done. Feeders go first; by `rank`, where they contend for a part."""
        levels, wanted, needs = Counter(self._levels), Counter[int](), list(self._waits.needs)
        for node in self._feeders & self.uses.keys():
            wanted.update(self.uses[node])
        order: list[int] = []
        contending: list[int] = []
        rest: list[tuple[bool, int]] = []
        free = [node for node, count in enumerate(needs) if not count]
        while True:
            while free:
                node = free.pop()
                is_feeder = node in self._feeders
                if is_feeder and node in self.uses:
                    insort(contending, node, key=rank)
                else:
                    heappush(rest, (not is_feeder, node))
            has_easy_feeder = bool(rest) and not rest[0][0]
            chosen = None if has_easy_feeder else self._choose(contending, levels, wanted, is_thorough)
            if chosen is not None:
                contending.remove(chosen)
                wanted.subtract(self.uses[chosen])
            elif rest and (has_easy_feeder or not contending):
                chosen = heappop(rest)[1]
            else:
                return order
            order.append(chosen)
            levels.subtract(self.uses.get(chosen, {}))
            levels.update(self.gives.get(chosen, {}))
            for follower in self._waits.followers[chosen]:
                needs[follower] -= 1
                if needs[follower] == 0:
                    free.append(follower)

    def _choose(
        self, nodes: list[int], levels: Counter[int], wanted: Counter[int], is_thorough: bool
    ) -> int | None:
        """The first that can be supplied; if `is_thorough`, any that takes nothing that others miss."""
        first = None
        for node in nodes:
            uses, gives = self.uses[node].items(), self.gives.get(node, {})
            if all(levels[part] >= amount for part, amount in uses):
                if all(levels[part] >= wanted[part] or gives.get(part, 0) >= amount for part, amount in uses):
                    return node
                first = node if first is None else first
                if not is_thorough:
                    break
        return first

    def exact_ranks(self) -> dict[int, int]:
        """Ranks of the feeders by which `greedy` does them all. Raises ShortageError if there are none."""
        from ortools.sat.python import cp_model

        model, nodes = cp_model.CpModel(), sorted(self._feeders)
        ranks = {node: model.new_int_var(0, len(nodes), "") for node in nodes}
        for node in nodes:
            sources = self._waits.sources[node]
            are_before = [model.new_bool_var("") for _ in sources]
            model.add(sum(are_before) >= self._waits.needs[node])
            for source, is_before in zip(sources, are_before, strict=True):
                model.add(ranks[source] < ranks[node]).only_enforce_if(is_before)
        for part, level in self._levels.items():
            changes = [(2 * ranks[n], -self.uses[n][part]) for n in nodes if part in self.uses.get(n, ())]
            changes += [(2 * ranks[n] + 1, given[part]) for n, given in self.gives.items() if part in given]
            times, amounts = zip(*changes, strict=True)
            model.add_reservoir_constraint(times, amounts, -level, sum(map(abs, amounts)))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
        solver.parameters.max_deterministic_time = _MOST_EFFORT
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return {node: solver.value(rank) for node, rank in ranks.items()}
        waiting = sorted(self._feeders & self.uses.keys())
        listed = ", ".join(map(str, waiting[:8])) + (", …" if len(waiting) > 8 else "")
        verdict = "no order supplies" if status == cp_model.INFEASIBLE else "no order was found that supplies"
        raise ShortageError(f"{verdict} operations {listed}, which need parts that only later work gives")


def safe_order(
    problem: Problem, levels: Mapping[int, int], movements: Sequence[tuple[int, int, int, int]]
) -> list[int]:
    """An order that keeps precedence, the flow rule and claims, and in which no level falls below zero.

    What gives parts comes as early as it can. Raises ShortageError if parts alone rule out every order; where
    there is a cycle anyway, any order is returned, and the cycle is left for construction to name.

    levels: by part, its stock and all its deliveries. Other parts are ignored.
    movements: (operation, part, amount, whether it is given). Each part's uses are covered in total.
    """
    count, shortage = len(problem.operations), None
    for is_strict in (True, False) if problem.alternatives else (True,):
        waits = _Waits(problem, is_strict)
        try:
            if (order := _order(problem, waits, levels, movements)) is not None:
                return order
        except ShortageError as error:
            shortage = error
    if shortage:
        raise shortage
    return list(range(count))


def _order(
    problem: Problem, waits: _Waits, levels: Mapping[int, int], movements: Sequence[tuple[int, int, int, int]]
) -> list[int] | None:
    """None means a cycle."""
    count, ordering = len(problem.operations), _Ordering(waits, levels, movements)

    def operations(nodes: list[int]) -> list[int] | None:
        listed = [node for node in nodes if node < count]
        return listed if len(listed) == count else None

    gains = [0] * len(problem.jobs)
    for index, part, amount, is_given in movements:
        gains[problem.operations[index].job] += (amount if is_given else -amount) * (part in levels)
    # Construction may be held to this order, so among equal gains it follows releases and due dates.
    keys = [
        (-gain, job.release, job.due is None, job.due or 0)
        for gain, job in zip(gains, problem.jobs, strict=True)
    ]
    ranks = {job: place for place, job in enumerate(sorted(range(len(keys)), key=keys.__getitem__))}
    rank = [ranks[operation.job] for operation in problem.operations].__getitem__
    order = operations(ordering.greedy(rank)) or operations(ordering.greedy(rank, is_thorough=True))
    if order is None and problem.warm_start:
        places = {placement[0]: place for place, placement in enumerate(problem.warm_start)}
        order = operations(ordering.greedy(lambda index: places.get(index, count + index)))
    if order is None and operations(_Ordering(waits, {}, ()).greedy(int)) is not None:
        order = operations(ordering.greedy(ordering.exact_ranks().__getitem__))
    return order

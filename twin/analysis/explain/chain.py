"""The precedence graph of a plan or of actuals, and the chain of operations that held one up."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import networkx as nx

from twin.model.plans import Operation, in_order
from twin.model.plans import UnitId as Bench
from twin.state import State
from twin.time.calendar import Calendar

Constraint = Literal["job", "station", "flow_rule", "release", "pin"]


class CriticalOperation(NamedTuple):
    """`held_by` is the last thing that it waited for. But for the first link, that is the link before."""

    job: str
    station: str
    unit: int
    setup: int
    start: int
    end: int
    held_by: Constraint


def bench_of(operation: Operation) -> Bench:
    return operation.station, operation.unit or 1


class PrecedenceGraph:
    """Operations in each job's and each unit's order. An edge says when it let its head start."""

    def __init__(self, state: State, operations: Sequence[Operation]) -> None:
        self.state, self._rule = state, state.shop.setup_rule.name
        self.by_job: defaultdict[str, list[Operation]] = defaultdict(list)
        self.by_unit: defaultdict[Bench, list[Operation]] = defaultdict(list)
        self._leaders: defaultdict[str, list[Operation]] = defaultdict(list)
        self._graph: nx.DiGraph[Operation] = nx.DiGraph()
        self._rank = {operation: rank for rank, operation in enumerate(in_order(operations))}
        for operation in self._rank:
            self._graph.add_node(operation)
            self.by_job[operation.job].append(operation)
            self.by_unit[bench_of(operation)].append(operation)
            if self._leads(operation):
                self._leaders[operation.station].append(operation)
        for leaders in self._leaders.values():
            leaders.sort(key=lambda leader: leader.end)
        self._add_edges()

    def calendar(self, operation: Operation) -> Calendar:
        return self.state.units[operation.station][(operation.unit or 1) - 1].calendar

    def frees_at(self, operation: Operation) -> int:
        """When it lets go of its job and its unit."""
        return operation.end + (operation.setup if self._rule == "cumulative" else 0)

    def leaders(self, operation: Operation) -> list[Operation]:
        """Those that the flow rule put ahead of it while its job was in the shop, by their ends."""
        if operation.station not in self._leaders or self._leads(operation):
            return []
        leaders, release = self._leaders[operation.station], self.state.jobs[operation.job].release
        first, last = (bisect_right(leaders, t, key=lambda o: o.end) for t in (release, operation.start))
        return leaders[first:last]

    def chain(self, last: Operation) -> list[CriticalOperation]:
        """Back from `last`, always by the edge that bound, as far as a release or a pin."""
        links: list[CriticalOperation] = []
        current: Operation | None = last
        while current:
            before, hold = self._binding(current)
            job, station, setup, start, end, *_ = current
            links.append(CriticalOperation(job, station, current.unit or 1, setup, start, end, hold))
            current = before
        return links[::-1]

    def _leads(self, operation: Operation) -> bool:
        return self.state.shop.leading_kind.get(operation.station) == self.state.jobs[operation.job].spec.kind

    def _add_edges(self) -> None:
        for operation in self._rank:
            for leader in self.leaders(operation)[-1:]:
                if self._rank[leader] < self._rank[operation]:
                    self._graph.add_edge(leader, operation, hold="flow_rule", ready=leader.end)
        for queue in self.by_unit.values():
            for before, after in pairwise(queue):
                ready = self._ready(after, self.frees_at(before), self._rule != "cumulative")
                self._graph.add_edge(before, after, hold="station", ready=ready)
        for route in self.by_job.values():
            for before, after in pairwise(route):
                ready = self._ready(after, self.frees_at(before), self._rule == "attached")
                self._graph.add_edge(before, after, hold="job", ready=ready)

    def _ready(self, operation: Operation, time: int, before_setup: bool) -> int:
        return self.calendar(operation).advance(time, operation.setup) if before_setup else time

    def _binding(self, operation: Operation) -> tuple[Operation | None, Constraint]:
        job, edges = self.state.jobs[operation.job], self._graph.pred[operation]
        pin = job.pins.get(operation.station)
        before = max(edges, key=lambda each: (edges[each]["ready"], each.job == job.id), default=None)
        ready = edges[before]["ready"] if before else -1
        released = self._ready(operation, max(0, job.release), self._rule == "attached")
        if pin and pin.start is not None and max(ready, released) < pin.start <= operation.start:
            return None, "pin"
        is_first = operation is self.by_job[job.id][0]
        if before is None or (is_first and released > ready):
            return None, "release"
        return before, edges[before]["hold"]

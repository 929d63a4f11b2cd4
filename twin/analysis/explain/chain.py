"""The precedence graph of a plan or of actuals, and the chain of operations that held one up."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import networkx as nx

from twin.analysis.explain.of_step import OfStep
from twin.analysis.explain.part_waits import Need, needs_of
from twin.analysis.explain.timesheets import Timesheets
from twin.analysis.parts.flow import PartFlow
from twin.model.plans import Operation, UnitId, in_order
from twin.state import State
from twin.state.absences import Absences
from twin.state.flow import FlowInHindsight
from twin.time.calendar import Calendar

Constraint = Literal[
    "job", "wait", "other_job", "station", "flow_rule", "release", "pin", "operator", "operator_away", "part"
]


class _CriticalOperation(NamedTuple):
    job: str
    station: str
    unit: int
    setup: int
    start: int
    end: int
    held_by: Constraint


class CriticalOperation(OfStep, _CriticalOperation):
    """An operation on a critical path. `held_by` is the last thing that it waited for."""


def last_of(operations: Sequence[Operation]) -> Operation:
    """The one that is over last, with its wait. Of several, the last listed."""
    return max(reversed(operations), key=lambda each: each.completion)


class PrecedenceGraph:
    """Operations in each job's, unit's and operator's order. An edge says when it let its head start."""

    def __init__(
        self, state: State, operations: Sequence[Operation], absences: Absences, parts: PartFlow
    ) -> None:
        self.state, self.rule, self.parts = state, state.shop.setup_rule, parts
        self.by_job: defaultdict[str, list[Operation]] = defaultdict(list)
        self.by_unit: defaultdict[UnitId, list[Operation]] = defaultdict(list)
        self._graph: nx.DiGraph[Operation] = nx.DiGraph()
        # Of a job's operations that take no time at one instant, one with a wait must have been the last.
        ordered = in_order(sorted(operations, key=lambda each: each.wait))
        self._rank = {operation: rank for rank, operation in enumerate(ordered)}
        self.flow = FlowInHindsight(state, self._rank)
        self.timesheets = Timesheets(state.shop.staff, self._rank, absences)
        for operation in self._rank:
            self._graph.add_node(operation)
            self.by_job[operation.job].append(operation)
            self.by_unit[operation.unit_id].append(operation)
        self._add_edges()

    def calendar(self, operation: Operation) -> Calendar:
        return self.state.unit_of(operation).calendar

    def awaited(self, job: str) -> dict[str, int]:
        """The jobs that `job` waits for, and when each is complete or cancelled."""
        over = {}
        for other in filter(None, map(self.state.jobs.get, self.state.jobs[job].spec.after)):
            ends = (operation.completion for operation in self.by_job.get(other.id, ()))
            over[other.id] = max(other.free_at, other.cancelled_at or 0, *ends)
        return over

    def critical_path(self, last: Operation) -> list[CriticalOperation]:
        """Back from `last`, always by the edge that bound, as far as something that is no operation."""
        path: list[CriticalOperation] = []
        current: Operation | None = last
        while current:
            before, held_by = self._binding(current)
            times = current.setup, current.start, current.end
            need = self._last_need(current) if held_by == "part" else None
            path.append(
                CriticalOperation(current.job, *current.unit_id, *times, held_by).of_step(
                    current.step, current.marks, current.operator, need.part if need else ""
                )
            )
            current = before
        return path[::-1]

    def _add_edges(self) -> None:
        rule = self.rule
        for turns in self.timesheets.by_operator.values():
            for (freed, before), (stint, after) in pairwise(turns):
                if stint.begin == after.begin:
                    ready = rule.start_after_unit(self.calendar(after), freed.end, after.setup)
                    self._add_edge(before, after, "operator", ready)
        for operation in self._rank:
            for leader in self.flow.leaders_of(operation)[-1:]:
                self._add_edge(leader, operation, "flow_rule", leader.end)
        for queue in self.by_unit.values():
            for before, after in pairwise(queue):
                ready = rule.start_after_unit(self.calendar(after), rule.frees_unit_at(before), after.setup)
                self._add_edge(before, after, "station", ready)
        for route in self.by_job.values():
            for before, after in pairwise(route):
                ready = self._start_after(after, rule.frees_job_at(before))
                self._add_edge(before, after, "wait" if before.wait else "job", ready)
            for name, over in self.awaited(route[0].job).items():
                if name in self.by_job and (last := last_of(self.by_job[name])).completion == over:
                    self._add_edge(last, route[0], "other_job", self._start_after(route[0], over))

    def _add_edge(self, before: Operation, after: Operation, held_by: Constraint, ready: int) -> None:
        """Of two edges between one pair the later stays. None runs backwards, so there is no cycle."""
        known = self._graph.get_edge_data(before, after)
        if self._rank[before] < self._rank[after] and (not known or known["ready"] <= ready):
            self._graph.add_edge(before, after, held_by=held_by, ready=ready)

    def _start_after(self, operation: Operation, job_free: int) -> int:
        return self.rule.start_after_job(self.calendar(operation), job_free, operation.setup)

    def _start_after_return(self, operation: Operation) -> int:
        """Its soonest start if it began just as its operator came to an open unit, and otherwise -1."""
        calendar, begin = self.calendar(operation), operation.begin
        if begin < 1 or not self.timesheets.away(operation.operator, begin - 1, begin):
            return -1
        is_open = calendar.next_open(begin - 1) < begin
        return self.rule.start_after_unit(calendar, begin, operation.setup) if is_open else -1

    def _supply(self, operation: Operation) -> tuple[Operation | None, int]:
        """What gave the last of its parts, if work did, and when that came. -1 if it waited for none."""
        if (need := self._last_need(operation)) is None:
            return None, -1
        givers = (each for each in self.by_job.get(need.supply.job, ()) if each.completion == need.supply.at)
        giver = next((each for each in givers if self._rank[each] < self._rank[operation]), None)
        return giver, min(need.arrival, operation.start)

    def _last_need(self, operation: Operation) -> Need | None:
        return max(needs_of(self.parts, operation), key=lambda each: each.arrival, default=None)

    def _binding(self, operation: Operation) -> tuple[Operation | None, Constraint]:
        job, edges = self.state.jobs[operation.job], self._graph.pred[operation]

        def strength(each: Operation) -> tuple[int, bool, bool]:
            return edges[each]["ready"], each.job == job.id, edges[each]["held_by"] != "operator"

        before = max(edges, key=strength, default=None)
        ready = edges[before]["ready"] if before else -1
        is_first = operation is self.by_job[job.id][0]
        cleared = max(self.awaited(job.id).values(), default=0) if is_first else 0
        released = self._start_after(operation, max(0, job.release, cleared))
        giver, supplied = self._supply(operation)
        if max(ready, released, supplied) < job.pinned_start(operation.step) <= operation.start:
            return None, "pin"
        if self._start_after_return(operation) > max(ready, released, supplied):
            return None, "operator_away"
        if supplied > max(ready, released):
            return giver, "part"
        if before is None or (is_first and released > ready):
            return None, "other_job" if cleared > max(0, job.release) else "release"
        return before, edges[before]["held_by"]

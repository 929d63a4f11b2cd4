"""The operators in the CP-SAT model. A pool is one cumulative resource, so its members add no symmetry."""

from collections.abc import Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntervalVar, IntVar, LinearExpr

from optimizer.construct.seating import HOLD
from optimizer.data.records import Integers, Records
from optimizer.data.staffing import attendance_at, operators_for
from optimizer.exact.cp_attendance import NOBODY, AttendanceVariables, Pool, Post
from optimizer.exact.cp_operation import Hint, OperationVariables, UnitKey
from optimizer.exact.layout import Assignment, options_of
from optimizer.problem import Alternative, Flow, Problem
from optimizer.result import Schedule


class OperatorConstraints:
    """Collects the operations that may need an operator, and then limits how many hold one at a time.

    `pools` lists the members of each.
    """

    def __init__(
        self, model: CpModel, problem: Problem, pools: Sequence[tuple[int, ...]], horizon: int
    ) -> None:
        self._model, self._problem, self._horizon = model, problem, horizon
        self._pools = [Pool(members, tuple(problem.operators[members[0]].closed)) for members in pools]
        self._pins = dict(problem.pinned_operators)
        self._attended: list[AttendanceVariables] = []
        self._posts = {
            (station, number): Post(unit, attendance_at(problem, station), self._pools_for(station, number))
            for station, each in enumerate(problem.stations)
            for number, unit in enumerate(each.units)
        }

    def posts_of(self, options: Sequence[Alternative]) -> dict[UnitKey, Post]:
        """The posts of an operation's options; none if it never needs an operator."""
        stations, pinned = {option.station for option in options}, self._pins.get(options[0].operation)
        posts = {
            key: post._replace(pools=tuple(p for p in post.pools if pinned is None or p.members[0] in pinned))
            for key, post in self._posts.items()
            if key[0] in stations
        }
        return posts if any(post.pools for post in posts.values()) else {}

    def attend(self, operation: OperationVariables, posts: dict[UnitKey, Post]) -> None:
        self._attended.append(AttendanceVariables(self._model, operation, posts, self._horizon))

    def add(self, makespan: IntVar) -> None:
        """Call this once every operation is attended."""
        for pool in self._pools:
            self._limit([each.interval(pool) for each in self._attended if pool in each.by], pool.members)
        # The rest is implied, but it tightens the bound, and propagates before a pool is chosen.
        everyone = [member for pool in self._pools if self._is_needed(pool) for member in pool.members]
        if sum(map(self._is_needed, self._pools)) > 1:
            self._limit([each.interval() for each in self._attended], everyone)
        if everyone:
            self._model.add(
                len(everyone) * makespan >= LinearExpr.sum([a.least_work() for a in self._attended])
            )

    def hint(self, schedule: Schedule) -> Hint:
        return [value for each in self._attended for value in each.hint(schedule)]

    def holds(self, solver: CpSolver, assignments: Sequence[Assignment]) -> Records:
        """The solver's holds, in the order of its `assignments`."""
        attended, rows = {each.operation.index: each for each in self._attended}, []
        for index, station, _ in assignments:
            if each := attended.get(index):
                pool = next(pool for pool, is_by in each.by.items() if solver.value(is_by))
                times = solver.value(each.operation.begin), solver.value(each.released)
                rows += [(index, station, pool.members[0], *times, 0)] if pool != NOBODY else []
        return np.array(rows, HOLD)

    def _pools_for(self, station: int, unit: int) -> tuple[Pool, ...]:
        crew = (
            operators_for(self._problem, station, unit)
            if attendance_at(self._problem, station) != "none"
            else []
        )
        return tuple(pool for pool in self._pools if pool.members[0] in crew)

    def _is_needed(self, pool: Pool) -> bool:
        return any(pool in each.by for each in self._attended)

    def _limit(self, holds: list[IntervalVar], members: Sequence[int]) -> None:
        readies = [self._problem.operators[member].ready for member in members]
        holds += [self._model.new_fixed_size_interval_var(-1, ready + 1, "") for ready in readies if ready]
        if len(members) == 1:
            self._model.add_no_overlap(holds)
        else:
            self._model.add_cumulative(holds, [1] * len(holds), len(members))


def in_queue_order(
    problem: Problem, assignments: Sequence[Assignment], holds: Records, operators: Integers
) -> list[Assignment]:
    """`assignments`, which are in order of start, reordered so that each operator's holds are in order too.

    Where no one order can be both, they are left as they are, and some operation will start later.
    """
    queues: dict[tuple[object, ...], list[int]] = {}
    for index in holds["operation"][np.lexsort((holds["released"], holds["begin"]))].tolist():
        queues.setdefault(("operator", operators[index]), []).append(index)
    flows = {option[:2]: option.flow for options in options_of(problem) for option in options}
    roles: dict[tuple[int, Flow], list[int]] = {}
    parts: dict[int, set[int]] = {}
    for index, part, _ in (*problem.uses, *problem.gives):
        parts.setdefault(index, set()).add(part)
    for index, station, unit in assignments:
        for part in sorted(parts.get(index, ())):
            queues.setdefault(("part", part), []).append(index)
        queues.setdefault(("job", problem.operations[index].job), []).append(index)
        queues.setdefault(("unit", station, unit), []).append(index)
        roles.setdefault((station, flows[index, station]), []).append(index)
    arcs = [*problem.precedence, *(arc for queue in queues.values() for arc in pairwise(queue))]
    for station in range(len(problem.stations)):
        arcs += product(roles.get((station, Flow.LEADS), []), roles.get((station, Flow.FOLLOWS), []))
    by_operation = {assignment.operation: assignment for assignment in assignments}
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(by_operation, ()))
    for before, after in arcs:
        sorter.add(after, before)
    with suppress(CycleError):
        return [by_operation[index] for index in sorter.static_order()]
    return list(assignments)

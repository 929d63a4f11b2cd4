"""The shop as a CP-SAT model: operations, jobs, precedence and objectives, and its stations."""

from collections.abc import Callable, Sequence
from itertools import combinations

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from optimizer.exact.cp_operation import Expression, Hint, OperationData, OperationVariables
from optimizer.exact.cp_operators import OperatorConstraints
from optimizer.exact.cp_order import Order
from optimizer.exact.cp_parts import PartConstraints
from optimizer.exact.cp_stations import StationConstraints
from optimizer.exact.layout import Assignment, by_job, horizon, longest_setups, options_by_station, options_of
from optimizer.problem import Problem
from optimizer.result import Schedule


class ShopModel:
    """A problem as a `model` without an objective, with its `makespan` and `total_tardiness` to choose from.

    `check_in` may raise to give up a long build. `pools` has every operator once, with those who are alike.
    """

    def __init__(
        self, problem: Problem, check_in: Callable[[], None], pools: Sequence[tuple[int, ...]] = ()
    ) -> None:
        self.problem, self.model = problem, CpModel()
        self._horizon = horizon(problem)
        self._operations: list[OperationVariables] = []
        self.operators = OperatorConstraints(self.model, problem, pools, self._horizon)
        waits = dict(problem.waits)
        for index, (options, setup) in enumerate(
            zip(options_of(problem), longest_setups(problem), strict=True)
        ):
            check_in()
            posts = self.operators.posts_of(options) if pools else {}
            may_pause = any(post.may_pause() for post in posts.values())
            data = OperationData(options, waits.get(index, 0), setup, self._horizon, may_pause)
            self._operations.append(OperationVariables(self.model, problem, data))
            if posts:
                self.operators.attend(self._operations[-1], posts)
        self._order = Order(self.model, self._operations)
        self._completion: dict[int, IntVar] = {}
        self._tardiness: dict[int, IntVar] = {}
        self.makespan = self.model.new_int_var(problem.makespan_floor, self._horizon, "makespan")
        for job, indices in enumerate(by_job(problem)):
            if indices:
                self._add_job(job, [self._operations[index] for index in indices])
        self._stations = StationConstraints(self.model, problem, self._operations, self._order, check_in)
        for station, options in enumerate(options_by_station(problem)):
            if options:
                self._stations.add(station, options, self.makespan)
        self.operators.add(self.makespan)
        self._add_precedence()
        self._parts = PartConstraints(self.model, problem, self._operations, self._order.ranks, self._horizon)
        self.total_tardiness = LinearExpr.sum(
            [problem.jobs[job].weight * tardiness for job, tardiness in self._tardiness.items()]
        )

    def assignments(self, solver: CpSolver) -> list[Assignment]:
        """The solver's schedule as an order of the operations."""
        return [
            Assignment(
                index, *next(key for key, on in self._operations[index].on.items() if solver.value(on))
            )
            for index in self._order.solved(solver)
        ]

    def hint(self, schedule: Schedule, with_calendars: bool = True) -> dict[int, int]:
        """Values by variable index. A complete hint is a first solution that costs the solver no search."""
        values: Hint = [(self.makespan, schedule.makespan)]
        for operation in self._operations:
            values += operation.hint(schedule)
            if with_calendars:
                values += operation.calendar_hint(schedule)
        for job, indices in enumerate(by_job(self.problem)):
            if job in self._tardiness:
                completion = max(int(schedule.end[index]) + self._operations[index].wait for index in indices)
                tardiness = max(0, completion - (self.problem.jobs[job].due or 0))
                values += [(self._completion[job], completion), (self._tardiness[job], tardiness)]
        values += self._order.hint({index: place for place, index in enumerate(schedule.order.tolist())})
        values += self._stations.hint(schedule) + self.operators.hint(schedule) + self._parts.hint(schedule)
        return {variable.index: value for variable, value in values if isinstance(variable, IntVar)}

    def _add_job(self, job: int, operations: list[OperationVariables]) -> None:
        model = self.model
        model.add_no_overlap([operation.job_interval() for operation in operations])
        completion = self._completion_of(job)
        for operation in operations:
            model.add(completion >= operation.end + operation.wait)
        # Implied by the rest, but it gives the relaxation a useful bound.
        load: list[Expression] = [operation.duration + operation.wait for operation in operations]
        if self.problem.setup_rule == "attached":
            load += [operation.setup for operation in operations]
        model.add(completion >= self.problem.jobs[job].release + LinearExpr.sum(load))
        instants = [operation.index for operation in operations if operation.index in self._order.ranks]
        for first, second in combinations(instants, 2):
            self._order.either_way(first, second, lambda later: later.takes_job)

    def _completion_of(self, job: int) -> IntVar:
        """A job without a due date needs no variable of its own: the makespan serves."""
        model, due = self.model, self.problem.jobs[job].due
        if due is None:
            return self.makespan
        completion = self._completion[job] = model.new_int_var(0, self._horizon, "")
        tardiness = self._tardiness[job] = model.new_int_var(0, max(0, self._horizon - due), "")
        model.add(tardiness >= completion - due)
        model.add(self.makespan >= completion)
        return completion

    def _add_precedence(self) -> None:
        for before, after in self.problem.precedence:
            self.model.add(self._operations[after].takes_job >= self._operations[before].frees_job)
            self._order.rank_before(before, after, [True])

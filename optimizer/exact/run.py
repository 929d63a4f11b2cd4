"""What `cpsat` and `epsilon` share: first schedules, the sweep along the front, and the result."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from optimizer.bounds import lower_bounds
from optimizer.construct.purchases import Thrift
from optimizer.construct.seating import with_fewer_moves
from optimizer.data.builder import build_data
from optimizer.data.records import Integers
from optimizer.decode.decoder import decode
from optimizer.errors import ProblemError, UnsupportedError
from optimizer.exact.first_schedules import first_schedules
from optimizer.exact.layout import Assignment, horizon, refuse_more_pairs
from optimizer.exact.sweep import Attempt, Subproblem, Sweep
from optimizer.features import needs_operator_kernels
from optimizer.front import build_result, non_dominated
from optimizer.problem import Operator, Problem
from optimizer.research.generator import random_problem
from optimizer.result import Result, Schedule
from optimizer.runtime.budget import OutOfTimeError, RunningBudget

# A model that takes more than this share of the budget to build would leave no time to solve it.
BUILD_SHARE = 0.5


class ExactRun(ABC):
    """One solve of a problem by an exact model, which a subclass supplies in `minimize`.

    `most_pairs` limits the pairs of operations that share a unit or a job, and with them the model's memory.
    `longest_horizon` limits the times, to what the solver can tell apart.
    """

    name: str
    most_pairs: int
    longest_horizon: int

    def __init__(self, problem: Problem) -> None:
        _compile(needs_operator_kernels(problem))
        self.problem, self.budget = problem, RunningBudget.of(problem.budget)
        self.data = build_data(problem)
        if problem.intervals is not None and problem.intervals < 1:
            raise ProblemError(f"a grid needs at least one interval, not {problem.intervals}")
        self._refuse_if_too_large()
        self.bounds = lower_bounds(problem)
        self._has_given_up = False

    @abstractmethod
    def minimize(self, subproblem: Subproblem) -> Attempt:
        """Solve one subproblem. It may raise OutOfTimeError, which ends the sweep."""

    def result(self) -> Result:
        """Sweep the front, starting from dispatched schedules."""
        first = list(first_schedules(self.problem, self.data, self.budget.is_over))
        found = [schedule for schedule in first if not schedule.missed_pins]
        found = found or self._attempt(Subproblem("makespan", None, None, first[0], share=0.5)).schedules
        if not found:
            return build_result(self.problem, first[:1], self.bounds, self.budget.elapsed())
        sweep = Sweep(self._attempt, lambda: self._has_given_up or self.budget.is_over(), found, self.bounds)
        proven = sweep.run(self.problem.objective, self.problem.intervals)
        found = list(map(Thrift(self.data).with_fewer_purchases, non_dominated(sweep.found)))
        return build_result(self.problem, found, sweep.bounds, self.budget.elapsed(), proven=proven)

    def schedule(self, assignments: Sequence[Assignment], operators: Integers | None = None) -> Schedule:
        """The solver's order, with every operation as early as it can be."""
        order, stations, numbers = np.array(assignments, np.int64).T
        units = np.empty_like(order)
        units[order] = self.data.stations["units_from"][stations] + numbers
        return decode(self.data, order, units, operators)

    def check_in_building(self, began: float) -> None:
        """Raise OutOfTimeError if a model, begun at `began`, takes too much of the budget."""
        spent = self.budget.elapsed() - began
        if spent > BUILD_SHARE * (spent + self.budget.seconds_left()):
            raise OutOfTimeError
        self.budget.check_in()

    def solver_seconds(self, share: float, overrun: float) -> float:
        """A solver's time limit: `share` of what is left, less its `overrun` in loading and leaving."""
        left = self.budget.seconds_left() - overrun
        if left <= 0:
            raise OutOfTimeError
        return share * left

    def _attempt(self, subproblem: Subproblem) -> Attempt:
        try:
            return self.minimize(subproblem)
        except OutOfTimeError:
            self._has_given_up = True
            return Attempt([], 0)

    def _refuse_if_too_large(self) -> None:
        refuse_more_pairs(self.problem, self.name, self.most_pairs)
        if horizon(self.problem) > self.longest_horizon:
            raise UnsupportedError(
                f"{self.name} cannot model times that add up to over {self.longest_horizon:,}; "
                "use a coarser time unit, or the default movdo"
            )


@cache
def _compile(has_operators: bool) -> None:
    """Run every kernel that is needed once, before the clock starts."""
    problem = replace(random_problem(3, 2), operators=(Operator(), Operator()) * has_operators)
    data = build_data(problem)
    for schedule in first_schedules(problem, data, lambda: False):
        with_fewer_moves(data, schedule)
    for rule in ("attached", "cumulative"):
        lower_bounds(random_problem(3, 2, setup_rule=rule))

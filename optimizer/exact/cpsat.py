"""`cpsat`: the front by constraint programming. It uses none of MOVDO's search."""

import os
from functools import cached_property, partial

from ortools.sat.python import cp_model

from optimizer.construct.seating import seat
from optimizer.data.workforce import list_pools, without_pools, workforce_of
from optimizer.errors import UnsupportedError
from optimizer.exact.cp_model import ShopModel
from optimizer.exact.cp_operators import in_queue_order
from optimizer.exact.run import ExactRun
from optimizer.exact.sweep import Attempt, Subproblem, value_of
from optimizer.features import ROUTINGS, Feature, features_of, refuse_features
from optimizer.problem import Problem
from optimizer.result import Result, Schedule

SUPPORTED_WHEN_CUMULATIVE = frozenset(
    {
        Feature.RELEASES,
        Feature.PRECEDENCE,
        Feature.PINNED_STARTS,
        Feature.EARLIEST_STARTS,
        Feature.WORK_UNDER_WAY,
        Feature.REPEAT_VISITS,
        Feature.CUMULATIVE_SETUPS,
    }
)
SUPPORTED = SUPPORTED_WHEN_CUMULATIVE | {
    Feature.SEVERAL_UNITS,
    Feature.CLOSED_SPANS,
    Feature.INITIAL_SETUPS,
    Feature.SETUPS_UNDER_WAY,
    Feature.PINNED_UNITS,
    Feature.FLOW_ACROSS_UNITS,
    Feature.ALTERNATIVES,
    Feature.WAITS,
    Feature.PRECEDENCE_BETWEEN_JOBS,
    Feature.OPERATORS,
    Feature.SETUPS_LEFT,
    Feature.PARTS,
}

# With fewer workers CP-SAT leaves out some of its strategies.
FULL_PORTFOLIO = 8

# An iteration of a budget is this much of CP-SAT's deterministic time, in each solve.
WORK_PER_ITERATION = 0.01

# With setups and more operations than this, tardiness is rarely proven: improving the plan is what pays.
PROVABLE_OPERATIONS = 30

# CP-SAT's own first neighbourhoods take a second or more each on this model, so they start smaller, and
# its linear heuristics and slow presolve steps are left out.
IMPROVING = """
    lns_initial_difficulty: 0.2  lns_initial_deterministic_limit: 0.03
    use_feasibility_jump: false  num_violation_ls: 0  use_feasibility_pump: false  use_rins_lns: false
    cp_model_probing_level: 0  symmetry_level: 0  use_sat_inprocessing: false
    auto_detect_greater_than_at_least_one_of: false
"""


def solve(problem: Problem, threads: int | None = None) -> Result:
    """The complete front, or the points on a grid of `problem.intervals`, with `threads` CP-SAT workers.

    Raises UnsupportedError for a feature that it lacks, pins that cannot hold, or too large a problem.
    """
    if problem.setup_rule == "cumulative":
        refuse_features(problem, "cpsat under the cumulative rule", SUPPORTED_WHEN_CUMULATIVE)
    refuse_features(problem, "cpsat", SUPPORTED)
    return CpSatRun(problem, threads).result()


class CpSatRun(ExactRun):
    """A sweep that builds the model once, and solves a copy of it for each subproblem."""

    name = "cpsat"
    most_pairs = 1_000_000
    longest_horizon = 2**40

    def __init__(self, problem: Problem, workers: int | None) -> None:
        super().__init__(problem)
        self.workers = workers
        self.build_seconds = 0.0
        self._workforce = workforce_of(self.data)
        # A cumulative constraint overlooks what takes no time, and a queue does not.
        if self._workforce is not None and not self.data.options["duration"].all():
            self._workforce = without_pools(self._workforce)

    @cached_property
    def shop(self) -> ShopModel:
        began = self.budget.elapsed()
        pools = [] if self._workforce is None else list_pools(self._workforce)
        shop = ShopModel(self.problem, partial(self.check_in_building, began), pools)
        self.build_seconds = self.budget.elapsed() - began
        return shop

    def minimize(self, subproblem: Subproblem) -> Attempt:
        model = self._with_goal(subproblem)
        solver = self._solver(subproblem)
        status = self.budget.supervise(partial(solver.solve, model), solver.stop_search)
        if status == cp_model.MODEL_INVALID:
            raise UnsupportedError(
                f"cpsat cannot model times or weights this large: {model.validate()[:200]}"
            )
        if status == cp_model.INFEASIBLE:
            raise UnsupportedError(
                "cpsat cannot model pins that cannot all hold; the default movdo names them"
            )
        if status == cp_model.UNKNOWN:
            return Attempt([], 0)
        return Attempt(self._schedules(solver), round(solver.best_objective_bound))

    def _schedules(self, solver: cp_model.CpSolver) -> list[Schedule]:
        """The solver's schedule, unless the order of its operators' queues has cost it a pin."""
        assignments = self.shop.assignments(solver)
        if self._workforce is None:
            return [self.schedule(assignments)]
        holds = self.shop.operators.holds(solver, assignments)
        operators = seat(self.data, self._workforce, holds)
        schedule = self.schedule(in_queue_order(self.problem, assignments, holds, operators), operators)
        return [] if schedule.missed_pins else [schedule]

    def _with_goal(self, subproblem: Subproblem) -> cp_model.CpModel:
        shop, model = self.shop, self.shop.model.clone()
        goal = shop.makespan if subproblem.goal == "makespan" else shop.total_tardiness
        model.minimize(goal)
        model.add(shop.makespan >= self.bounds.makespan)
        if subproblem.makespan_cap is not None:
            model.add(shop.makespan <= subproblem.makespan_cap)
        if subproblem.tardiness_cap is not None:
            model.add(shop.total_tardiness <= subproblem.tardiness_cap)
        if not subproblem.hint.missed_pins:
            model.add(goal <= value_of(subproblem.hint, subproblem.goal))
            hint = shop.hint(subproblem.hint, self._hints_calendars())
            model.proto.solution_hint.vars.extend(hint.keys())
            model.proto.solution_hint.values.extend(hint.values())
        return model

    def _hints_calendars(self) -> bool:
        """The full hint is better, but would change seeded results that release 0.1.0 could give."""
        is_newer = features_of(self.problem) & {
            *ROUTINGS,
            Feature.OPERATORS,
            Feature.SETUPS_LEFT,
            Feature.PARTS,
        }
        return self.problem.budget.seconds is not None or bool(is_newer)

    def _solver(self, subproblem: Subproblem) -> cp_model.CpSolver:
        solver, budget = cp_model.CpSolver(), self.problem.budget
        is_hard = len(self.problem.operations) > PROVABLE_OPERATIONS and self.data.longest_setup > 0
        improves = is_hard and subproblem.goal == "tardiness"
        parameters = solver.parameters
        parameters.num_workers = self.workers or max(FULL_PORTFOLIO if improves else 2, os.cpu_count() or 1)
        parameters.random_seed = self.problem.seed % 2**31
        parameters.catch_sigint_signal = False
        parameters.max_time_in_seconds = self.solver_seconds(subproblem.share, self.build_seconds / 2)
        if budget.iterations is not None:
            parameters.max_deterministic_time = budget.iterations * WORK_PER_ITERATION
        if budget.seconds is None:
            # Only a fixed team that takes turns gives the same result on every machine.
            parameters.num_workers, parameters.interleave_search = FULL_PORTFOLIO, True
        if improves:
            parameters.merge_text_format(IMPROVING)
            parameters.num_full_subsolvers = max(1, parameters.num_workers // 4)
        return solver

"""`epsilon`: the paper's MILP, solved point by point by the ε-constraint method."""

import math
from datetime import timedelta
from functools import partial
from graphlib import TopologicalSorter

from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from optimizer.exact.layout import latest_ends
from optimizer.exact.milp import SUPPORTED, Milp
from optimizer.exact.milp_check import Timing, Values, tardiness_by_job, values_of
from optimizer.exact.run import ExactRun
from optimizer.exact.sweep import Attempt, Step
from optimizer.features import refuse_features
from optimizer.problem import Placement, Problem
from optimizer.result import Result, Schedule

# Both objectives are whole numbers, so a gap under 1 is closed.
CLOSED_GAP = 0.9
TOLERANCE = 0.01


def solve(problem: Problem, threads: int | None = None) -> Result:
    """The complete front, or the points on a grid of `problem.intervals` between its ends. SCIP uses one core."""
    refuse_features(problem, "epsilon", SUPPORTED)
    return EpsilonRun(problem).result()


class EpsilonRun(ExactRun):
    name = "epsilon"
    most_pairs = 100_000
    # Beyond this, the solver's tolerance times a big-M is more than a unit of time.
    longest_horizon = 10**8

    def minimize(self, step: Step) -> Attempt:
        """The model is built anew for each step, since the step's caps make its big-M smaller."""
        began = self.stopwatch.elapsed()
        milp = Milp(self.problem, latest_ends(self.problem, step), partial(self.check_in_building, began))
        milp.aim(step.goal, step.makespan_cap, step.tardiness_cap)
        milp.makespan.lower_bound = self.bounds.makespan
        hint = mathopt.SolutionHint(values_of(milp, self._timing(step.hint)))
        seconds = self.solver_seconds(step.share, self.stopwatch.elapsed() - began)
        interrupter = SolveInterrupter()
        with self.stopwatch.watching(interrupter.interrupt):
            solved = mathopt.solve(
                milp.model,
                mathopt.SolverType.GSCIP,
                params=self._parameters(seconds),
                model_params=mathopt.ModelSolveParameters(solution_hints=[hint]),
                interrupter=interrupter,
                remove_names=True,
            )
        found = [self._read(milp, solved.variable_values())] if solved.has_primal_feasible_solution() else []
        bound = solved.termination.objective_bounds.dual_bound
        return Attempt(found, math.ceil(bound - TOLERANCE) if math.isfinite(bound) else 0)

    def _parameters(self, seconds: float) -> mathopt.SolveParameters:
        parameters = mathopt.SolveParameters(
            time_limit=timedelta(seconds=min(seconds, 1e9)),
            node_limit=self.problem.budget.iterations,
            random_seed=self.problem.seed % 2**31,
            absolute_gap_tolerance=CLOSED_GAP,
            relative_gap_tolerance=0,
            cuts=mathopt.Emphasis.OFF,
        )
        parameters.gscip.real_params["numerics/feastol"] = 1e-9
        return parameters

    def _timing(self, schedule: Schedule) -> Timing:
        order, setup, start, end = (
            a.tolist() for a in (schedule.order, schedule.setup, schedule.start, schedule.end)
        )
        return Timing(order, setup, start, end, schedule.makespan, tardiness_by_job(self.problem, end))

    def _read(self, milp: Milp, values: Values) -> Schedule:
        """Only the order is taken from the solver, whose times are floats; the decoder times it exactly."""
        waits_for: dict[int, list[int]] = {index: [] for index in range(len(self.problem.operations))}
        for (first, second), is_before in (milp.x | milp.y).items():
            if values[is_before] > 0.5:
                waits_for[second].append(first)
        return self.schedule([Placement(index) for index in TopologicalSorter(waits_for).static_order()])

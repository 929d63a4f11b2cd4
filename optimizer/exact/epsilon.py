"""`epsilon`: the paper's MILP, solved point by point by the ε-constraint method."""

import math
from functools import partial
from graphlib import TopologicalSorter

from ortools.linear_solver import pywraplp

from optimizer.exact.layout import Assignment, horizon
from optimizer.exact.milp import MOST_PAIRS, SUPPORTED, Milp
from optimizer.exact.milp_check import Timing, tardiness_by_job, values_of
from optimizer.exact.milp_export import by_rows
from optimizer.exact.run import ExactRun
from optimizer.exact.sweep import Attempt, Subproblem
from optimizer.features import refuse_features
from optimizer.problem import Problem
from optimizer.result import Result, Schedule

SCIP_SETTINGS = {
    "limits/absgap": 0.9,  # Both objectives are whole numbers.
    "separating/maxrounds": 0,  # Cuts cost big-M rows more time than they save.
    "separating/maxroundsroot": 0,
    "misc/catchctrlc": "FALSE",
}
BOUND_TOLERANCE = 0.01


def solve(problem: Problem, threads: int | None = None) -> Result:
    """The complete front, or the points on a grid of `problem.intervals`. SCIP uses one core.

    Raises UnsupportedError for a feature that the paper's MILP lacks, or a problem that is too large.
    """
    refuse_features(problem, "epsilon", SUPPORTED)
    return EpsilonRun(problem).result()


class EpsilonRun(ExactRun):
    """A sweep whose subproblems are MILPs."""

    name = "epsilon"
    most_pairs = MOST_PAIRS
    # Beyond this, the solver's tolerance times a big-M is more than a unit of time.
    longest_horizon = 10**8

    def minimize(self, subproblem: Subproblem) -> Attempt:
        """Build the MILP anew, since the caps make its big-M smaller, and solve it."""
        began = self.budget.elapsed()
        milp = Milp(
            self.problem, _latest_ends(self.problem, subproblem), partial(self.check_in_building, began)
        )
        milp.set_goal(subproblem.goal, subproblem.makespan_cap, subproblem.tardiness_cap)
        milp.makespan.lower_bound = self.bounds.makespan
        solver = self._solver(milp, subproblem.hint)
        seconds = self.solver_seconds(subproblem.share, (self.budget.elapsed() - began) / 4)
        solver.SetTimeLimit(math.ceil(1000 * min(seconds, 1e9)))
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, min(1e-6, 0.1 / max(1, *milp.latest)))
        status = self.budget.supervise(partial(solver.Solve, parameters), solver.InterruptSolve)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return Attempt([], 0)
        bound = max(0, solver.Objective().BestBound())
        return Attempt([self._read(milp, solver)], math.ceil(bound - BOUND_TOLERANCE))

    def _solver(self, milp: Milp, hint: Schedule) -> pywraplp.Solver:
        """SCIP through OR-Tools' older interface: through MathOpt it cannot be interrupted."""
        solver = pywraplp.Solver.CreateSolver("SCIP")
        solver.LoadModelFromProtoKeepNames(by_rows(milp))
        settings = SCIP_SETTINGS | {"randomization/randomseedshift": self.problem.seed % 2**31}
        if self.problem.budget.iterations is not None:
            settings["limits/totalnodes"] = self.problem.budget.iterations
        solver.SetSolverSpecificParametersAsString(
            "".join(f"{key} = {value}\n" for key, value in settings.items())
        )
        values = {variable.name: value for variable, value in values_of(milp, self._timing(hint)).items()}
        solver.SetHint(
            solver.variables(), [float(values[variable.name()]) for variable in solver.variables()]
        )
        return solver

    def _timing(self, schedule: Schedule) -> Timing:
        order, setup, start, end = (
            a.tolist() for a in (schedule.order, schedule.setup, schedule.start, schedule.end)
        )
        return Timing(order, setup, start, end, schedule.makespan, tardiness_by_job(self.problem, end))

    def _read(self, milp: Milp, solver: pywraplp.Solver) -> Schedule:
        """Only the order is taken from the solver, whose times are floats; the decoder times it exactly."""
        waits_for: dict[int, list[int]] = {index: [] for index in range(len(self.problem.operations))}
        for (first, second), is_before in (milp.x | milp.y).items():
            if solver.LookupVariable(is_before.name).solution_value() > 0.5:
                waits_for[second].append(first)
        order = TopologicalSorter(waits_for).static_order()
        return self.schedule([Assignment(index, self.problem.operations[index].station) for index in order])


def _latest_ends(problem: Problem, subproblem: Subproblem) -> list[int]:
    """For each job, when it ends at the latest in any schedule within the caps and as good as the hint."""
    makespan = subproblem.hint.makespan if subproblem.goal == "makespan" else subproblem.makespan_cap
    tardiness = (
        subproblem.hint.total_tardiness if subproblem.goal == "tardiness" else subproblem.tardiness_cap
    )
    limit = horizon(problem) if makespan is None else makespan
    return [
        limit
        if tardiness is None or job.due is None or job.weight == 0
        else min(limit, job.due + tardiness // job.weight)
        for job in problem.jobs
    ]

"""`epsilon`: the paper's MILP, solved point by point by the ε-constraint method."""

import math
from functools import partial
from graphlib import TopologicalSorter

from ortools.linear_solver import pywraplp

from optimizer.exact.layout import latest_ends
from optimizer.exact.milp import MOST_PAIRS, SUPPORTED, Milp
from optimizer.exact.milp_check import Timing, tardiness_by_job, values_of
from optimizer.exact.milp_export import by_rows
from optimizer.exact.run import ExactRun
from optimizer.exact.sweep import Attempt, Step
from optimizer.features import refuse_features
from optimizer.problem import Placement, Problem
from optimizer.result import Result, Schedule

SCIP_SETTINGS = {
    "limits/absgap": 0.9,  # Both objectives are whole numbers.
    "separating/maxrounds": 0,  # Cuts cost big-M rows more time than they save.
    "separating/maxroundsroot": 0,
    "misc/catchctrlc": "FALSE",
}
BOUND_TOLERANCE = 0.01


def solve(problem: Problem, threads: int | None = None) -> Result:
    """The complete front, or the points on a grid of `problem.intervals`. SCIP uses one core."""
    refuse_features(problem, "epsilon", SUPPORTED)
    return EpsilonRun(problem).result()


class EpsilonRun(ExactRun):
    name = "epsilon"
    most_pairs = MOST_PAIRS
    # Beyond this, the solver's tolerance times a big-M is more than a unit of time.
    longest_horizon = 10**8

    def minimize(self, step: Step) -> Attempt:
        """The model is built anew for each step, since the step's caps make its big-M smaller."""
        began = self.budget.elapsed()
        milp = Milp(self.problem, latest_ends(self.problem, step), partial(self.check_in_building, began))
        milp.aim(step.goal, step.makespan_cap, step.tardiness_cap)
        milp.makespan.lower_bound = self.bounds.makespan
        solver = self._solver(milp, step.hint)
        seconds = self.solver_seconds(step.share, (self.budget.elapsed() - began) / 4)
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
        return self.schedule([Placement(index) for index in TopologicalSorter(waits_for).static_order()])

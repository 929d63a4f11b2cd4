"""The run of the default algorithm: from a problem, through waves of swings, to a result."""

import math
import threading

from optimizer.bounds.estimate import FULL_EFFORT, estimate
from optimizer.compilation import compile_kernels
from optimizer.decoder import decode, plan_of
from optimizer.errors import ProblemError
from optimizer.front import build_result, choose, non_dominated, point
from optimizer.mending import mend, rank_by_due_date
from optimizer.movdo.allowance import WORK_PER_ITERATION, Allowance
from optimizer.movdo.archive import Archive, plan_at, points_of
from optimizer.movdo.landscape import Landscape, scales
from optimizer.movdo.population import Population
from optimizer.problem import Problem
from optimizer.records import Tables
from optimizer.result import Result, Schedule
from optimizer.tables import tabulate


def solve(problem: Problem, threads: int | None = None) -> Result:
    """Search on `threads` cores, or on all. Compiling and loading the kernels is not on the clock."""
    if threads is not None and threads < 1:
        raise ProblemError(f"threads must be at least 1, not {threads}")
    compile_kernels()
    budget = problem.budget
    allowance = Allowance(
        math.inf if budget.iterations is None else budget.iterations * WORK_PER_ITERATION,
        math.inf if budget.seconds is None else budget.seconds,
        threading.Event(),
        budget.cancelled,
    )
    tables = tabulate(problem)
    kept = mend(problem, tables)
    bounds = estimate(tables, int(min(FULL_EFFORT, max(allowance.expected_work() / 10, 50_000)))).bounds
    if not problem.operations:
        return build_result(problem, [kept], bounds, allowance.elapsed())
    landscape = Landscape(problem, tables, bounds, rank_by_due_date(tables), *scales(tables))
    archive = Population(landscape, threads).search(plan_of(tables, kept), allowance)
    schedules = _schedules(problem, tables, archive, kept)
    iterations = round(allowance.spent / WORK_PER_ITERATION)
    if budget.iterations is not None:
        iterations = min(iterations, budget.iterations)
    result = build_result(problem, schedules, bounds, allowance.elapsed(), iterations)
    if problem.change_price and problem.objective == "both":
        return Result(
            result.front, result.front.index(schedules[0]), bounds, result.status, result.seconds, iterations
        )
    return result


def _schedules(problem: Problem, tables: Tables, archive: Archive, kept: Schedule) -> list[Schedule]:
    """The archive's schedules, with the one that is best after the price of changes first."""
    points = points_of(archive)
    chosen = decode(tables, *plan_at(archive, place := choose(points, problem.objective, problem.preference)))
    if problem.objective != "both":
        return [chosen]
    others = [decode(tables, *plan_at(archive, other)) for other in range(len(points)) if other != place]
    if _pin_lateness(tables, kept) == archive.header["pin_lateness"][0]:
        others.append(kept)  # Crowding may have thinned out the point that matched it.
    # What beats the chosen plan only by changing more than it is worth is not on offer.
    return [
        chosen,
        *(other for other in others if point(chosen) in map(point, non_dominated([chosen, other]))),
    ]


def _pin_lateness(tables: Tables, schedule: Schedule) -> int:
    return sum(
        int(schedule.start[pin] - tables.operations["pinned_start"][pin]) for pin in schedule.missed_pins
    )

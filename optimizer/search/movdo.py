"""A run of the default algorithm, from a problem to a result."""

from dataclasses import replace

from optimizer.bounds.estimate import FULL_EFFORT, estimate
from optimizer.construct.purchases import Thrift
from optimizer.construct.repair import repair
from optimizer.construct.seating import with_fewer_moves
from optimizer.data.builder import build_data
from optimizer.data.records import ProblemData
from optimizer.decode.decoder import decode, plan_of
from optimizer.errors import ProblemError
from optimizer.features import needs_operator_kernels
from optimizer.front import build_result, choose, non_dominated, point, usual_weight_of
from optimizer.jit.compilation import compile_kernels
from optimizer.problem import Problem
from optimizer.result import Result, Schedule
from optimizer.runtime.budget import WORK_PER_ITERATION, RunningBudget
from optimizer.runtime.threads import usable_cores
from optimizer.search.archive import Archive, plan_at, uncharged
from optimizer.search.context import SearchContext
from optimizer.search.portfolio.pool import WorkerPool

_LEAST_BOUND_EFFORT = 50_000
# The most that is spent beyond the budget on buying less, as a share of it.
_THRIFT_SHARE = 0.03


def solve(problem: Problem, threads: int | None = None) -> Result:
    """Search on `threads` cores, or on all. Compiling and loading the kernels is not on the clock."""
    if threads is not None and threads < 1:
        raise ProblemError(f"threads must be at least 1, not {threads}")
    compile_kernels(needs_operator_kernels(problem))
    budget = RunningBudget.of(problem.budget)
    data = build_data(problem)
    kept = repair(problem, data)
    known = estimate(data, int(min(FULL_EFFORT, max(budget.expected_work() / 10, _LEAST_BOUND_EFFORT))))
    thrift = Thrift(data, _THRIFT_SHARE * budget.expected_work())
    if not problem.operations or budget.progress() >= 1:
        return build_result(problem, [thrift.with_fewer_purchases(kept)], known.bounds, budget.elapsed())
    context = SearchContext(problem, data, known, kept)
    pool = WorkerPool(context, threads or usable_cores(), plan_of(data, kept))
    pool.search(budget)
    schedules = _schedules(problem, data, pool.archive, kept, thrift)
    iterations = round(min(budget.spent, budget.work) / WORK_PER_ITERATION)
    is_proven = pool.is_proven and not problem.change_price and not schedules[0].missed_pins
    result = build_result(problem, schedules, known.bounds, budget.elapsed(), iterations, is_proven)
    return replace(result, chosen=result.front.index(schedules[0])) if problem.change_price else result


def _schedules(
    problem: Problem, data: ProblemData, archive: Archive, kept: Schedule, thrift: Thrift
) -> list[Schedule]:
    """The archive's schedules, with the one that is best after the price of changes first."""
    points, charges = uncharged(archive)
    place = choose(points, problem.objective, problem.preference, usual_weight_of(problem), charges)
    chosen = thrift.with_fewer_purchases(_schedule_at(data, archive, place))
    if problem.objective != "both":
        return [chosen]
    others = [_schedule_at(data, archive, other) for other in range(len(points)) if other != place]
    if _pin_lateness(data, kept) == archive.header["pin_lateness"][0]:
        others.append(kept)  # Crowding may have thinned out the point that matched it.
    others = list(map(thrift.with_fewer_purchases, others))
    # What beats the chosen plan only by changing more than it is worth is not on offer.
    return [
        chosen,
        *(other for other in others if point(chosen) in map(point, non_dominated([chosen, other]))),
    ]


def _schedule_at(data: ProblemData, archive: Archive, place: int) -> Schedule:
    return with_fewer_moves(data, decode(data, *plan_at(archive, place)))


def _pin_lateness(data: ProblemData, schedule: Schedule) -> int:
    return sum(
        int(schedule.start[pin] - data.operations["pinned_start"][pin]) for pin in schedule.missed_pins
    )

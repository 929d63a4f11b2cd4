"""One pass of a few dispatch rules: a start for the solver, and an answer however short the budget."""

from collections.abc import Callable, Iterator

from optimizer.construct.dispatch import DispatchRule, dispatch
from optimizer.construct.partial_schedule import PartialSchedule, clear, new_partial_schedule
from optimizer.construct.repair import rank_by_due_date, repair
from optimizer.data.records import Integers, ProblemData
from optimizer.decode.decoder import decode
from optimizer.problem import Problem
from optimizer.result import Schedule
from optimizer.runtime.rng import Rng, new_rng

RULES = (
    DispatchRule(setup=1.0, urgency=0.0),
    DispatchRule(setup=0.5, urgency=0.0, work_left=-0.05),
    DispatchRule(setup=0.5, urgency=0.2),
)


def first_schedules(problem: Problem, data: ProblemData, is_over: Callable[[], bool]) -> Iterator[Schedule]:
    yield repair(problem, data)
    partial, ranking = new_partial_schedule(data), rank_by_due_date(data)
    for rule in RULES:
        if not is_over() and _dispatch_all(data, partial, rule, ranking, new_rng(0)):
            yield decode(data, partial.order, partial.units, partial.operators)


def _dispatch_all(
    data: ProblemData, partial: PartialSchedule, rule: DispatchRule, ranking: Integers, rng: Rng
) -> bool:
    clear(data, partial)
    dispatch(data, partial, rule, ranking, rng)
    return bool(partial.progress["placed"][0] == len(data.operations))

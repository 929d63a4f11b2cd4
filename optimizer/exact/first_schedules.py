"""One pass of a few dispatch rules: a start for the solver, and an answer however short the budget."""

from collections.abc import Callable, Iterator

from optimizer.construct.dispatch import Rule, dispatch
from optimizer.construct.partial_schedule import Draft, clear, new_draft
from optimizer.construct.repair import mend, rank_by_due_date
from optimizer.data.records import Integers, Tables
from optimizer.decode.decoder import decode
from optimizer.problem import Problem
from optimizer.result import Schedule
from optimizer.runtime.rng import Stream, new_stream

RULES = (
    Rule(setup=1.0, urgency=0.0),
    Rule(setup=0.5, urgency=0.0, work_left=-0.05),
    Rule(setup=0.5, urgency=0.2),
)


def first_schedules(problem: Problem, tables: Tables, is_over: Callable[[], bool]) -> Iterator[Schedule]:
    yield mend(problem, tables)
    draft, ranking = new_draft(tables), rank_by_due_date(tables)
    for rule in RULES:
        if not is_over() and _dispatch_all(tables, draft, rule, ranking, new_stream(0)):
            yield decode(tables, draft.order, draft.units)


def _dispatch_all(tables: Tables, draft: Draft, rule: Rule, ranking: Integers, stream: Stream) -> bool:
    clear(tables, draft)
    dispatch(tables, draft, rule, ranking, stream)
    return bool(draft.progress["placed"][0] == len(tables.operations))

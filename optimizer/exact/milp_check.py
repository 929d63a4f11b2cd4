"""Put a plan's values into the MILP, and see which rows they break."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ortools.math_opt.python import mathopt

from optimizer.exact.layout import by_job, by_station
from optimizer.exact.milp import Milp, Row
from optimizer.problem import Problem

Values = dict[mathopt.Variable, int]


class Timing(NamedTuple):
    """What a plan states, by operation. `order` lists them as they run, which settles x, y and z."""

    order: Sequence[int]
    setup: Sequence[int]
    start: Sequence[int]
    end: Sequence[int]
    makespan: int
    tardiness: Sequence[int]


class BrokenRow(NamedTuple):
    """A row that is past its limit by `excess`, or that has slack where it must be tight."""

    name: str
    equation: int
    what: str
    operations: tuple[int, ...]
    excess: int


def broken_rows(problem: Problem, timing: Timing) -> list[BrokenRow]:
    """The rows that a plan breaks. The big-M is fitted to the plan, so that idle time breaks none.

    Equations 3 and 12 are inequalities that minimising makes tight. A plan states its ends and its makespan
    as facts, so here they must be tight as well. Raises UnsupportedError for what the MILP lacks.
    """
    finishes = (
        start + operation.duration for start, operation in zip(timing.start, problem.operations, strict=True)
    )
    milp = Milp(problem, [max([0, *finishes, *timing.end])] * len(problem.jobs))
    excesses = _excesses(milp, values_of(milp, timing))
    closest = max((excess for row, excess in excesses if row.what == "makespan"), default=0)
    return [*_negative_starts(milp, timing)] + [
        BrokenRow(row.constraint.name, row.equation, row.what, row.operations, excess)
        for row, excess in excesses
        if excess > 0
        or (excess < 0 and (row.equation == 3 or (row.what == "makespan" and excess == closest)))
    ]


def _excesses(milp: Milp, values: Values) -> list[tuple[Row, int]]:
    """How far each row is past its limit; negative where it has slack."""
    totals = dict.fromkeys(milp.model.linear_constraints(), 0)
    for constraint, variable, coefficient in milp.model.linear_constraint_matrix_entries():
        totals[constraint] += round(coefficient) * values[variable]
    limits = (
        (row, row.constraint.lower_bound, row.constraint.upper_bound, totals[row.constraint])
        for row in milp.rows
    )
    return [(row, round(max(low - total, total - high))) for row, low, high, total in limits]


def values_of(milp: Milp, timing: Timing) -> Values:
    """The value of every variable in a plan."""
    place = {index: position for position, index in enumerate(timing.order)}
    neighbours = {
        pair
        for indices in by_station(milp.problem)
        for pair in pairwise(sorted(indices, key=place.__getitem__))
    }
    values: Values = {milp.makespan: timing.makespan}
    for variables, stated in ((milp.setup, timing.setup), (milp.start, timing.start), (milp.end, timing.end)):
        values.update(zip(variables, stated, strict=True))
    values.update((variable, timing.tardiness[job]) for job, variable in milp.tardiness.items())
    values.update((flag, int(place[a] < place[b])) for (a, b), flag in (milp.x | milp.y).items())
    values.update((flag, int(pair in neighbours)) for pair, flag in milp.z.items())
    values.update(
        (milp.rank[index], rank) for rank, index in enumerate(sorted(milp.rank, key=place.__getitem__))
    )
    return values


def tardiness_by_job(problem: Problem, end: Sequence[int]) -> list[int]:
    """Each job's unweighted tardiness, from the ends of the operations."""
    return [
        0 if job.due is None else max([0, *(end[index] - job.due for index in indices)])
        for job, indices in zip(problem.jobs, by_job(problem), strict=True)
    ]


def _negative_starts(milp: Milp, timing: Timing) -> Iterator[BrokenRow]:
    for index, start in enumerate(timing.start):
        if start < 0:
            yield BrokenRow(f"eq13_{milp.start[index].name}", 13, "sign", (index,), -start)

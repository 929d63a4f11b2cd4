"""Build the `Workforce` of a problem, and read it in kernels."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optimizer.data.calendars import Calendars, is_closed_at
from optimizer.data.records import (
    DUTY,
    FOR_SETUP,
    NONE,
    OPERATOR,
    POST,
    THROUGHOUT,
    UNATTENDED,
    Integers,
    ProblemData,
    Records,
    Workforce,
    signed,
)
from optimizer.data.staffing import attendance_at, operators_for, prices_operator_changes
from optimizer.features import uses_operators
from optimizer.jit.compilation import subroutine
from optimizer.problem import Problem

_ATTENDANCE = {"none": UNATTENDED, "setup": FOR_SETUP, "all": THROUGHOUT}


def build_workforce(problem: Problem, calendars: Calendars) -> Workforce:
    """The operators' hours are added to `calendars`. Where no work needs one, the workforce is empty."""
    if not uses_operators(problem):
        problem = replace(problem, operators=(), pinned_operators=(), warm_operators=())
    keys = [(index, unit) for index, each in enumerate(problem.stations) for unit in range(len(each.units))]
    posts, skills = np.zeros(len(keys), POST), np.zeros((len(keys), len(problem.operators)), np.bool_)
    for unit, (station, number) in enumerate(keys):
        posts["attendance"][unit] = _ATTENDANCE[attendance_at(problem, station)]
        skills[unit, operators_for(problem, station, number)] = posts["attendance"][unit] != UNATTENDED
    posts["operators_to"] = skills.sum(axis=1).cumsum()
    posts["operators_from"] = posts["operators_to"] - skills.sum(axis=1)
    ranking = np.argsort(skills.sum(axis=0), kind="stable")
    candidates = ranking[np.nonzero(skills[:, ranking])[1]].astype(np.uint32)
    duties, pins = _duties(problem)
    operators, price = _operators(problem, calendars), int(problem.change_price)
    workforce = Workforce(operators, candidates[:0], posts, duties, candidates, skills, pins, price)
    if prices_operator_changes(problem):
        return without_pools(workforce)
    return _form_pools(workforce, np.vstack([operators["first_span"], skills, pins]).T)


def _duties(problem: Problem) -> tuple[Records, NDArray[np.bool_]]:
    duties = np.zeros(len(problem.operations), DUTY)
    duties["warm_operator"] = NONE
    for index, operator in problem.warm_operators:
        duties["warm_operator"][index] = operator
    rows = {frozenset(range(len(problem.operators))): 0}
    for index, operators in problem.pinned_operators:
        duties["pin_row"][index] = rows.setdefault(frozenset(operators), len(rows))
    return duties, np.array(
        [[each in row for each in range(len(problem.operators))] for row in rows], np.bool_
    )


def _operators(problem: Problem, calendars: Calendars) -> Records:
    operators, given = np.zeros(len(problem.operators), OPERATOR), problem.operators
    operators["ready"] = [each.ready for each in given]
    operators["first_span"] = [calendars.first_span(each.closed) for each in given]
    operators["last_station"] = [NONE if each.last_station is None else each.last_station for each in given]
    return operators


def _form_pools(workforce: Workforce, traits: NDArray[np.int64 | np.bool_]) -> Workforce:
    """Those whose rows of `traits` are equal form a pool."""
    _, pool, sizes = np.unique(traits, axis=0, return_inverse=True, return_counts=True)
    operators = workforce.operators.copy()
    operators["pool_to"] = sizes.cumsum()[pool.ravel()]
    operators["pool_from"] = operators["pool_to"] - sizes[pool.ravel()]
    members = np.argsort(operators["pool_from"], kind="stable").astype(np.uint32)
    return workforce._replace(operators=operators, members=members)


def pooled_until(data: ProblemData, workforce: Workforce, horizon: int) -> Workforce:
    """The same people, in pools that overlook hours from `horizon` on, and stations without work."""
    edges = np.unique([0, *data.closed["closes"], *data.closed["opens"]])
    edges = edges[(edges >= 0) & (edges < horizon)]
    hours = np.array([is_closed_at(data.closed, first, edges) for first in workforce.operators["first_span"]])
    is_used = np.isin(data.units["station"], data.options["station"])
    return _form_pools(workforce, np.hstack([hours, workforce.skills[is_used].T, workforce.pins.T]))


def without_pools(workforce: Workforce) -> Workforce:
    """The same people, each in a pool of their own."""
    return _form_pools(workforce, np.arange(len(workforce.operators))[:, None])


def without_workforce(data: ProblemData) -> ProblemData:
    """For kernels that take no heed of operators and parts, which then need not be compiled again."""
    return data._replace(workforce=None, supply=None)


def workforce_of(data: ProblemData) -> Workforce | None:
    """The workforce, if it has anyone."""
    return data.workforce if count_operators(data) else None


def list_pools(workforce: Workforce) -> list[tuple[int, ...]]:
    """The members of each pool."""
    parts = np.split(workforce.members, np.unique(workforce.operators["pool_from"])[1:])
    return [tuple(part.tolist()) for part in parts]


def count_operators(data: ProblemData) -> int:
    return 0 if data.workforce is None else len(data.workforce.operators)


def no_wishes(data: ProblemData) -> Integers:
    """The operators of a plan that leaves every choice to the decoder."""
    return np.full(0 if data.workforce is None else len(data.operations), NONE, np.int64)


@subroutine
def needs_operator(workforce: Workforce, unit: int, setup: int) -> bool:
    attendance = workforce.posts[unit].attendance
    return bool((attendance == THROUGHOUT) | ((attendance == FOR_SETUP) & (setup > 0)))


@subroutine
def may_attend(workforce: Workforce, index: int, unit: int, operator: int) -> bool:
    return bool(workforce.skills[unit, operator] & workforce.pins[workforce.duties[index].pin_row, operator])


@subroutine
def warm_operator(workforce: Workforce | None, index: int) -> int:
    if workforce is None:
        return NONE
    return signed(workforce.duties[index].warm_operator)

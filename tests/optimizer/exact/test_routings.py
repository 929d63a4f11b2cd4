"""CP-SAT on repeat visits, alternatives, waits and precedence between jobs, which the MILP refuses."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from ortools.sat.python import cp_model

from optimizer import (
    Alternative,
    Budget,
    CycleError,
    Flow,
    Job,
    Operation,
    Problem,
    Station,
    Unit,
    UnsupportedError,
    keep_order,
    solve,
)
from optimizer.exact.cp_model import ShopModel
from optimizer.exact.milp_check import Timing, broken_rows
from optimizer.exact.milp_export import export
from tests.optimizer.brute_force import exact_front
from tests.optimizer.exact.test_fronts import solved
from tests.optimizer.small_problems import points, routed_problems

PLAIN = Station(np.zeros((1, 1), np.int32))
# It needs 4 before its first operation, of class 0.
COLD = Station(np.array([[0, 0], [4, 0]], np.int32), (Unit(setup_class=1),))


def with_units(station, *units):
    return station._replace(units=units)


# Each with its front under attached setups, and under anticipatory ones.
WORKED_BY_HAND = {
    # 5 of work and 10 of rest, while the other job uses the unit. Then 4 of setup, unless done ahead, and 3.
    "a wait holds the job but not the unit": (
        Problem(
            (Job(), Job()),
            (PLAIN, COLD),
            (Operation(0, 0, 5), Operation(0, 1, 3), Operation(1, 0, 12)),
            ((0, 1),),
            waits=((0, 10),),
        ),
        [(22, 0)],
        [(18, 0)],
    ),
    # The work ends at 9, as the unit closes, and the wait runs on to 19.
    "a last wait counts, through closed hours": (
        Problem(
            (Job(due=15, weight=2),),
            (with_units(COLD, Unit(0, 1, ((9, 100),))),),
            (Operation(0, 0, 5),),
            waits=((0, 10),),
        ),
        [(19, 8)],
        [(19, 8)],
    ),
    # Either way round, 2 + 6 + 3 in a row: the second step cannot use the first one's wait.
    "a wait holds back steps that are in no order": (
        Problem((Job(),), (PLAIN, PLAIN), (Operation(0, 0, 2), Operation(0, 1, 3)), waits=((0, 6),)),
        [(11, 0)],
        [(11, 0)],
    ),
    "a job waits for another, and so does an attached setup": (
        Problem(
            (Job(), Job()),
            (PLAIN, COLD),
            (Operation(0, 0, 5), Operation(1, 1, 3)),
            ((0, 1),),
            waits=((0, 2),),
        ),
        [(14, 0)],
        [(10, 0)],
    ),
    # Released at 10: 5 at the plain station, or 2 after a setup of 4.
    "the faster station pays only if it is set up ahead": (
        Problem((Job(10),), (PLAIN, COLD), (Operation(0, 0, 5),), alternatives=(Alternative(0, 1, 2),)),
        [(15, 0)],
        [(12, 0)],
    ),
    # Both at the first station end at 3 and 9. Apart, the urgent one ends at 4 + 3.
    "an alternative trades makespan for tardiness": (
        Problem(
            (Job(due=3), Job()),
            (PLAIN, COLD),
            (Operation(0, 0, 3), Operation(1, 0, 6)),
            alternatives=(Alternative(0, 1, 3),),
        ),
        [(7, 4), (9, 0)],
        [(7, 4), (9, 0)],
    ),
    # The leader comes at 10. If it goes elsewhere, ending at 14, the follower need not wait until 11.
    "a leader binds only where it runs": (
        Problem(
            (Job(10), Job()),
            (PLAIN, PLAIN),
            (Operation(0, 0, 1, flow=Flow.LEADS), Operation(1, 0, 8, flow=Flow.FOLLOWS)),
            alternatives=(Alternative(0, 1, 4),),
        ),
        [(14, 0)],
        [(14, 0)],
    ),
    # At its faster station the follower would end at 12, behind the leader. At its own it ends at 6.
    "a follower is bound only where it runs": (
        Problem(
            (Job(10), Job(due=1)),
            (PLAIN, PLAIN),
            (Operation(0, 1, 1, flow=Flow.LEADS), Operation(1, 0, 6)),
            alternatives=(Alternative(1, 1, 1, flow=Flow.FOLLOWS),),
        ),
        [(11, 5)],
        [(11, 5)],
    ),
    # 2, 5 elsewhere, and 2 again after a setup of 3 between two operations of one class.
    "a repeat visit takes the setup on the diagonal": (
        Problem(
            (Job(),),
            (Station(np.array([[3]], np.int32)), PLAIN),
            (Operation(0, 0, 2), Operation(0, 1, 5), Operation(0, 0, 2)),
            ((0, 1), (1, 2)),
        ),
        [(12, 0)],
        [(9, 0)],
    ),
    # 6 of work end at 26 on the first unit and at 11 on the second. The alternative's 4 + 3 pause for 2.
    "each unit keeps its own calendar": (
        Problem(
            (Job(due=0), Job(due=0)),
            (
                with_units(PLAIN, Unit(closed=((5, 25),)), Unit(closed=((0, 5),))),
                with_units(COLD, Unit(0, 1, ((6, 8),))),
            ),
            (Operation(0, 0, 6), Operation(1, 0, 6)),
            alternatives=(Alternative(1, 1, 3),),
        ),
        [(11, 20)],
        [(11, 20)],
    ),
    # It opens at 3, however long it has been closed.
    "closed hours before time 0 do not count": (
        Problem((Job(),), (with_units(PLAIN, Unit(closed=((-20, -9), (-5, 3)))),), (Operation(0, 0, 2),)),
        [(5, 0)],
        [(5, 0)],
    ),
    # Dispatching starts the long job at once; the best plan waits for the urgent one and ends long before 50.
    "a station that is left unused does not bound the makespan": (
        Problem(
            (Job(), Job(1, 2)),
            (PLAIN, with_units(COLD, Unit(50, 1))),
            (Operation(0, 0, 9), Operation(1, 0, 1)),
            alternatives=(Alternative(0, 1, 1),),
        ),
        [(10, 8), (11, 0)],
        [(10, 8), (11, 0)],
    ),
}


def model_of(problem):
    return ShopModel(problem, lambda: None)


def solver():
    made = cp_model.CpSolver()
    made.parameters.num_workers = 1
    return made


def front_of_the_model(problem):
    """The model's own figures, with no help from dispatched schedules, bounds or the decoder."""
    shop, front, sat = model_of(problem), [], solver()
    shop.model.minimize(10**4 * shop.makespan + shop.total_tardiness)
    while sat.solve(shop.model) == cp_model.OPTIMAL:
        front.append((sat.value(shop.makespan), sat.value(shop.total_tardiness)))
        shop.model.add(shop.total_tardiness < front[-1][1])
    return front


@pytest.mark.parametrize("rule", ["attached", "anticipatory"])
@pytest.mark.parametrize("name", WORKED_BY_HAND)
def test_a_front_worked_by_hand(name, rule):
    problem, attached, anticipatory = WORKED_BY_HAND[name]
    problem, front = replace(problem, setup_rule=rule), attached if rule == "attached" else anticipatory
    result = solved(problem, "cpsat")
    assert (points(result), result.status) == (front, "optimal")
    assert front_of_the_model(problem) == exact_front(problem) == front


def test_a_schedule_names_the_station_that_runs_each_operation():
    result = solved(WORKED_BY_HAND["an alternative trades makespan for tardiness"][0], "cpsat")
    assert [schedule.station.tolist() for schedule in result.front] == [[1, 0], [0, 0]]


@settings(max_examples=80, derandomize=True, deadline=None)
@given(routed_problems())
def test_routed_problems_against_brute_force(problem):
    front = exact_front(problem)
    assert front_of_the_model(problem) == front
    if front:
        result = solved(problem, "cpsat")
        assert (points(result), result.status) == (front, "optimal")
    else:
        with pytest.raises((CycleError, UnsupportedError), match=r"no order|pins"):
            solved(problem, "cpsat")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(routed_problems())
def test_a_hint_is_a_complete_solution(problem):
    try:
        schedule = solve(replace(problem, budget=Budget(iterations=1)), threads=1).best
    except CycleError:
        assume(False)
    assume(not schedule.missed_pins)
    shop, sat = model_of(problem), solver()
    hint = shop.hint(schedule)
    domains = (set(variable.domain) for variable in shop.model.proto.variables)
    assert {index for index, domain in enumerate(domains) if len(domain) > 1} <= hint.keys()
    for index, value in hint.items():
        shop.model.add(shop.model.get_int_var_from_proto_index(index) == value)
    assert sat.solve(shop.model) == cp_model.OPTIMAL
    assert sat.value(shop.total_tardiness) == schedule.total_tardiness


@pytest.mark.parametrize(
    ("name", "lacking"),
    [
        ("a repeat visit takes the setup on the diagonal", "repeat visits"),
        ("a leader binds only where it runs", "alternatives"),
        ("a wait holds back steps that are in no order", "waits"),
        ("a job waits for another, and so does an attached setup", "precedence between jobs"),
    ],
)
def test_the_papers_milp_names_what_it_lacks(name, lacking):
    problem = WORKED_BY_HAND[name][0]
    kept = keep_order(problem)
    timing = Timing(kept.order, kept.setup, kept.start, kept.end, kept.makespan, [0] * len(problem.jobs))
    for attempt in (
        lambda: solved(problem, "epsilon"),
        lambda: export(problem, "lp"),
        lambda: broken_rows(problem, timing),
    ):
        with pytest.raises(UnsupportedError, match=f"cannot model .*{lacking}"):
            attempt()

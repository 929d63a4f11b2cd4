"""Alternatives, waits and precedence between jobs, on cases worked by hand."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from optimizer import (
    Alternative,
    Budget,
    CycleError,
    Flow,
    Job,
    Operation,
    Placement,
    Problem,
    Station,
    Unit,
    keep_order,
    solve,
)
from optimizer.bounds import lower_bounds
from optimizer.research.generator import random_problem
from tests.optimizer.shops import assert_sound, points, warm_start_of

BARE = Station(np.zeros((1, 1), np.int32))
# Each operation has a setup of 3 here, the first one too.
SET_UP = Station(np.array([[3]], np.int32), (Unit(setup_class=0),))
WEEKEND = BARE._replace(units=(Unit(closed=((4, 20),)),))


def shop(operations, stations=(BARE, BARE), jobs=None, **fields):
    operations = tuple(Operation(*operation) for operation in operations)
    jobs = jobs or (Job(),) * (1 + max(operation.job for operation in operations))
    return Problem(jobs, stations, operations, **{"budget": Budget(iterations=20)} | fields)


def hand_or_wave(jobs, **fields):
    """Each job takes 20 by hand or 9 on the wave."""
    alternatives = tuple(Alternative(job, 1, 9) for job in range(jobs))
    return shop([(job, 0, 20) for job in range(jobs)], alternatives=alternatives, **fields)


def solved(problem):
    result = solve(problem, threads=1)
    for schedule in result.front:
        assert_sound(problem, schedule)
    return result


@pytest.mark.parametrize(("jobs", "by_hand", "makespan"), [(2, 0, 18), (3, 1, 20), (29, 9, 180)])
def test_work_is_split_between_a_slow_and_a_fast_station(jobs, by_hand, makespan):
    result = solved(hand_or_wave(jobs, objective="makespan"))
    assert (result.best.makespan, result.best.station.tolist().count(0)) == (makespan, by_hand)
    assert result.status == "optimal"


def test_an_alternative_has_its_own_setup_class_and_counts_its_own_units():
    setups = np.array([[0, 1], [0, 0]], np.int32)
    other = Station(setups, (Unit(ready=50), Unit(setup_class=0)))
    best = solved(shop([(0, 0, 9)], (BARE, other), alternatives=(Alternative(0, 1, 5, 1),))).best
    assert (best.station[0], best.unit[0], best.setup[0], best.end[0]) == (1, 1, 1, 6)


def test_the_flow_rule_binds_only_the_option_that_is_run():
    # Job 0 would hold up job 1 until 11 if it led at station 0, so it takes the slower station.
    problem = shop(
        [(0, 0, 1, 0, Flow.LEADS), (1, 0, 12, 0, Flow.FOLLOWS)],
        jobs=(Job(release=10), Job()),
        alternatives=(Alternative(0, 1, 4, 0, Flow.FOLLOWS),),
    )
    best = solved(problem).best
    assert (best.station.tolist(), best.start.tolist()) == ([1, 0], [10, 0])


def test_what_could_lead_goes_elsewhere_if_it_waits_for_what_follows():
    operations = [(0, 0, 1, 0, Flow.LEADS), (0, 0, 2, 0, Flow.FOLLOWS)]
    schedule = keep_order(shop(operations, precedence=((1, 0),), alternatives=(Alternative(0, 1, 4),)))
    assert (schedule.station.tolist(), schedule.end.tolist()) == ([1, 0], [6, 2])


def test_nothing_comes_to_lead_behind_a_claim_that_follows():
    stations = (BARE._replace(units=(Unit(claimed=0),)), BARE)
    operations = [(0, 0, 1, 0, Flow.FOLLOWS), *((job, 1, 5) for job in range(1, 20))]
    alternatives = tuple(Alternative(job, 0, 1, 0, Flow.LEADS) for job in range(1, 20))
    assert solved(shop(operations, stations, alternatives=alternatives)).best.makespan == 95


def test_a_wait_frees_the_unit_and_counts_toward_completion():
    problem = shop([(0, 0, 2), (1, 0, 5)], jobs=(Job(due=11), Job(due=5)), waits=((0, 10),))
    result = solved(problem)
    assert points(result) == [(12, 3)]
    assert result.best.end.tolist() == [2, 7]


def test_a_wait_holds_every_other_operation_of_its_job():
    assert solved(shop([(0, 0, 2), (0, 1, 3)], waits=((0, 10),))).best.makespan == 15


@pytest.mark.parametrize(("rule", "start"), [("attached", 15), ("anticipatory", 12)])
@pytest.mark.parametrize("job", [0, 1])
def test_only_an_anticipatory_setup_runs_during_a_wait(rule, start, job):
    problem = shop([(0, 0, 2), (job, 1, 1)], (BARE, SET_UP), waits=((0, 10),), precedence=((0, 1),))
    assert solved(replace(problem, setup_rule=rule)).best.start.tolist() == [0, start]


def test_a_wait_runs_on_through_closed_hours():
    problem = shop([(0, 0, 2), (0, 0, 1)], (WEEKEND,), waits=((0, 19),), precedence=((0, 1),))
    assert solved(problem).best.start.tolist() == [0, 21]


def test_a_job_that_another_waits_for_goes_first():
    result = solved(shop([(0, 0, 2), (1, 0, 5), (2, 1, 4)], precedence=((1, 2),)))
    assert (result.best.start.tolist(), result.status) == ([5, 0, 5], "optimal")


def test_jobs_that_wait_for_each_other_are_a_cycle():
    with pytest.raises(CycleError, match=r"operations 0, 1$"):
        solve(shop([(0, 0, 1), (1, 1, 1)], precedence=((0, 1), (1, 0))))


def test_a_repeat_visit_pays_the_diagonal_and_a_class_that_no_operation_has():
    station = Station(np.array([[2, 9], [7, 9]], np.int32), (Unit(setup_class=1),))
    assert solved(shop([(0, 0, 1), (0, 0, 1)], (station,))).best.makespan == 7 + 1 + 2 + 1


def test_units_of_one_station_keep_their_own_hours():
    # By 10 the first unit can do 10 jobs, and the second 4.
    station = BARE._replace(units=(Unit(), *WEEKEND.units))
    result = solved(shop([(job, 0, 1) for job in range(14)] + [(14, 0, 0)] * 3, (station,)))
    assert (result.best.makespan, result.bounds.makespan) == (10, 10)


def test_a_warm_start_keeps_its_stations_and_new_work_takes_the_one_that_ends_it_first():
    warm = {"warm_start": (Placement(1), Placement(0)), "warm_stations": ((1, 1),)}
    schedule = keep_order(hand_or_wave(3, **warm))
    assert (schedule.station.tolist(), schedule.end.tolist()) == ([0, 1, 1], [20, 9, 18])


@pytest.mark.parametrize(("price", "station"), [(10, 1), (12, 0)])
def test_another_station_is_a_change(price, station):
    problem = hand_or_wave(1, warm_start=(Placement(0),), change_price=price)
    assert solved(problem).best.station.tolist() == [station]


def test_a_wait_does_not_make_its_job_miss_a_pin():
    operations = [(0, 0, 1), (0, 1, 1, 0, Flow.FREE, 0, 5)]
    problem = shop(operations, waits=((0, 10),), warm_start=(Placement(0), Placement(1)))
    assert keep_order(problem).start.tolist() == [6, 5]


CHAIN = [(0, 0, 2), (1, 1, 3), (1, 0, 4)]


@pytest.mark.parametrize(
    ("problem", "bounds"),
    [
        # 2, a wait of 10, 3 and 4 in a row, for a job that is due at 15.
        (shop(CHAIN, jobs=(Job(), Job(due=15)), precedence=((0, 1), (1, 2)), waits=((0, 10),)), (19, 4)),
        # A station's load, and then the shorter wait.
        (shop([(0, 0, 5), (1, 0, 5)], waits=((0, 7), (1, 6))), (16, 0)),
        # Two of three stations share 4 × 6.
        (
            shop(
                [(job, 0, 6) for job in range(4)],
                (BARE,) * 3,
                alternatives=tuple(Alternative(job, 1, 6) for job in range(4)),
            ),
            (12, 0),
        ),
        # In 180, the two do 9 and 20 jobs. At the faster time alone the bound would be 131.
        (hand_or_wave(29), (180, 0)),
    ],
)
def test_bounds_worked_by_hand(problem, bounds):
    assert lower_bounds(problem) == bounds


@pytest.mark.parametrize("waits", [(), ((0, 5),)])
def test_direct_arcs_and_their_closure_give_one_result(waits):
    problem = replace(random_problem(8, 5), budget=Budget(iterations=10), waits=waits)
    routes = [
        [index for index, op in enumerate(problem.operations) if op.job == number][
            :: -1 if job.is_return else 1
        ]
        for number, job in enumerate(problem.jobs)
    ]
    direct, closed = (
        solved(replace(problem, precedence=tuple(arc for route in routes for arc in arcs(route))))
        for arcs in (pairwise, lambda route: combinations(route, 2))
    )
    assert [one.start.tolist() for one in direct.front] == [one.start.tolist() for one in closed.front]


def test_ruin_and_recreate_searches_routes_of_any_length(monkeypatch):
    monkeypatch.setattr("optimizer.search.portfolio.trajectory.Trajectory.shift", lambda *_: None)
    random, steps = np.random.default_rng(0), 100
    operations = [(job, random.integers(4), random.integers(1, 20)) for job in range(4) for _ in range(steps)]
    arcs = tuple((index - 1, index) for index in range(len(operations)) if index % steps)
    problem = shop(operations, (BARE,) * 4, precedence=arcs, objective="makespan")
    dispatched = solved(replace(problem, budget=Budget(iterations=1))).best
    searched = solved(
        replace(problem, budget=Budget(iterations=60), **warm_start_of(problem, dispatched))
    ).best
    assert searched.makespan < 0.97 * dispatched.makespan

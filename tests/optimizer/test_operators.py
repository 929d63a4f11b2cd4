"""Operators: cases worked by hand, and random problems held to the brute force."""

from dataclasses import replace

import numpy as np
import pytest

from optimizer import (
    Budget,
    CycleError,
    Job,
    Operation,
    Operator,
    Placement,
    Problem,
    Station,
    Unit,
    keep_order,
    solve,
)
from tests.optimizer.brute_force import exact_front
from tests.optimizer.shops import assert_sound, points, staffed_problem, warm_start_of


def benches(durations, operators, setup=0, closed=(), **options):
    """Job i has one operation, at station i, which takes `setup` to set up."""
    station = Station(np.full((1, 1), setup, np.int32), (Unit(setup_class=0, closed=closed),))
    return Problem(
        jobs=(Job(),) * len(durations),
        stations=(station,) * len(durations),
        operations=tuple(Operation(job, job, duration) for job, duration in enumerate(durations)),
        operators=tuple(operators),
        **{"budget": Budget(iterations=5)} | options,
    )


def runnable(seeds, **size):
    """The staffed problems that have no cycle."""
    for seed in seeds:
        problem = staffed_problem(seed, **size)
        try:
            keep_order(problem)
        except CycleError:
            continue
        yield problem


@pytest.mark.parametrize(
    ("attendance", "people", "makespan"), [("all", 1, 39), ("all", 2, 26), ("setup", 1, 19), ("none", 1, 13)]
)
def test_three_benches_share_their_operators(attendance, people, makespan):
    problem = benches([10] * 3, [Operator()] * people, setup=3, attendance=(attendance,) * 3)
    assert solve(problem).best.makespan == makespan


@pytest.mark.parametrize(("attendance", "start", "end"), [("all", 9, 24), ("setup", 9, 19)])
def test_work_pauses_on_the_joint_calendar(attendance, start, end):
    away = Operator(closed=((2, 6), (12, 17)))
    schedule = keep_order(benches([10], [away], setup=3, closed=((5, 8),), attendance=(attendance,)))
    assert (schedule.start[0], schedule.end[0]) == (start, end)


def test_a_setup_that_ends_as_its_unit_closes_frees_the_operator_for_earlier_work():
    problem = benches([1, 2], [Operator()], setup=3, attendance=("setup", "all"))
    closing = problem.stations[0]._replace(units=(Unit(setup_class=0, closed=((3, 20),)),))
    problem = replace(
        problem, stations=(closing, problem.stations[1]), warm_start=(Placement(0), Placement(1))
    )
    schedule = keep_order(problem)
    assert (schedule.start.tolist(), schedule.order.tolist()) == ([20, 6], [0, 1])


def test_the_warm_operator_is_kept_unless_they_may_no_longer_attend():
    people = [Operator(), Operator(skills=(0,), ready=5)]
    warm = {"warm_start": (Placement(0), Placement(1)), "warm_operators": ((0, 1), (1, 1))}
    schedule = keep_order(benches([4, 4], people, **warm))
    assert (schedule.operator.tolist(), schedule.start.tolist()) == ([1, 0], [5, 0])


def test_a_pinned_start_keeps_its_operator_free():
    problem = benches([10, 2], [Operator()], warm_start=(Placement(0), Placement(1)))
    pinned = problem.operations[1]._replace(pinned_start=4)
    for warm_start in (problem.warm_start, ()):
        schedule = keep_order(
            replace(problem, operations=(problem.operations[0], pinned), warm_start=warm_start)
        )
        assert schedule.start.tolist() == [6, 4]


@pytest.mark.parametrize(("price", "operators"), [(5, [0, 1]), (15, [0, 0])])
def test_a_change_of_operator_must_gain_its_price(price, operators):
    warm = {"warm_start": (Placement(0), Placement(1)), "warm_operators": ((0, 0), (1, 0))}
    people = [Operator(), Operator(skills=(1,))]
    assert solve(benches([10, 10], people, change_price=price, **warm)).best.operator.tolist() == operators


def test_every_plan_is_sound_and_is_kept_as_a_warm_start():
    for problem in runnable(range(120), jobs=6, stations=4, pins=True):
        assert_sound(problem, keep_order(problem))
        result = solve(replace(problem, budget=Budget(iterations=2)), threads=1)
        for schedule in result.front:
            assert_sound(problem, schedule)
        if not result.best.missed_pins:
            again = keep_order(replace(problem, **warm_start_of(problem, result.best)))
            assert again.start.tolist() == result.best.start.tolist()
            assert again.operator.tolist() == result.best.operator.tolist()


def test_small_fronts_are_exact():
    for problem in runnable(range(60), jobs=3, stations=2):
        result = solve(replace(problem, budget=Budget(iterations=20)), threads=1)
        assert points(result) == exact_front(problem)

"""Operators: cases worked by hand, and random problems held to the brute force."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from optimizer import (
    ALGORITHMS,
    Budget,
    CycleError,
    Job,
    Operation,
    Operator,
    Placement,
    Problem,
    Station,
    Unit,
    UnsupportedError,
    keep_order,
    solve,
)
from optimizer.bounds import lower_bounds
from optimizer.data.builder import build_data
from optimizer.data.staffing import can_overtake_setups
from optimizer.data.workforce import list_pools, pooled_until
from tests.optimizer.brute_force import exact_front
from tests.optimizer.shops import assert_sound_and_kept_as_a_warm_start, points, staffed_problem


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


def test_dispatch_fills_the_end_of_a_shift_with_work_that_fits():
    problem = benches([8, 3], [Operator(closed=((4, 100),)), Operator(closed=((0, 4),))])
    operations = tuple(each._replace(station=0) for each in problem.operations)
    assert keep_order(replace(problem, operations=operations)).end.tolist() == [12, 3]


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
    for problem in runnable(range(70), jobs=8, stations=4, pins=True):
        assert_sound_and_kept_as_a_warm_start(problem)


def test_small_fronts_are_exact_and_within_their_bounds():
    for problem in runnable(range(24), jobs=3, stations=2):
        result, truth = solve(replace(problem, budget=Budget(iterations=20)), threads=1), exact_front(problem)
        bounds = lower_bounds(problem)
        assert bounds.makespan <= truth[0][0]
        assert bounds.total_tardiness <= truth[-1][1]
        assert result.status == "optimal" or can_overtake_setups(problem)
        assert result.status != "optimal" or points(result) == truth


def test_no_proof_is_claimed_where_the_best_schedule_fits_no_single_order():
    """The operator sets the second step up by 3, does the first, and all ends at 21. An order needs 24."""
    closing = Station(np.full((1, 1), 3, np.int32), (Unit(setup_class=0, closed=((3, 20),)),))
    problem = Problem(
        jobs=(Job(),),
        stations=(Station(np.zeros((1, 1), np.int32)), closing),
        operations=(Operation(0, 0, 10), Operation(0, 1, 1)),
        precedence=((0, 1),),
        setup_rule="anticipatory",
        operators=(Operator(),),
        attendance=("all", "setup"),
        budget=Budget(iterations=5),
    )
    for algorithm in ("movdo", "cpsat"):
        result = solve(problem, algorithm)
        assert (result.best.makespan, result.status) == (24, "feasible")
        assert result.bounds.makespan <= 21


@pytest.mark.parametrize(
    ("people", "makespan"),
    [
        ([Operator()] * 2, 26),
        ([Operator(), Operator(ready=10)], 31),
        ([Operator(), Operator(closed=((5, 100),))], 47),
        ([Operator(skills=(0, 1, 2)), *[Operator(skills=(3,))] * 3], 39),
        ([Operator(skills=(0, 1)), Operator(skills=(1, 2)), *[Operator(skills=(3,))] * 2], 20),
    ],
)
def test_the_bound_counts_the_hours_of_each_group_of_skills(people, makespan):
    assert lower_bounds(benches([10] * 4, people, setup=3)).makespan == makespan


def test_the_bound_on_tardiness_queues_the_jobs_for_the_operators():
    problem = replace(benches([2, 4, 6], [Operator()]), jobs=(Job(due=6),) * 3)
    assert lower_bounds(problem).total_tardiness == 6


def moves(schedule):
    queues = {}
    for index in schedule.order.tolist():
        queues.setdefault(schedule.operator[index], []).append(schedule.station[index])
    return sum(one != other for queue in queues.values() for one, other in pairwise(queue))


def two_benches(durations, operators, **options):
    """Job i has one operation, at station i % 2."""
    problem = benches(durations, operators, **options)
    operations = tuple(each._replace(station=each.job % 2) for each in problem.operations)
    return replace(problem, stations=problem.stations[:2], operations=operations)


@pytest.mark.parametrize(("people", "least"), [(1, 1), (2, 0), (3, 0)])
@pytest.mark.parametrize("count", [6, 30])
def test_among_equal_plans_people_stay_where_they_are(people, least, count):
    durations = [3 + index // 2 % 5 for index in range(count)]
    result = solve(two_benches(durations, [Operator()] * people, budget=Budget(iterations=30)))
    assert (result.best.makespan, moves(result.best)) == (sum(durations) // min(people, 2), least)


def test_people_begin_where_they_last_worked():
    people = [Operator(last_station=1), Operator(last_station=0)]
    assert solve(two_benches([4, 4, 5, 5], people)).best.operator.tolist() == [1, 0, 1, 0]


def test_the_search_packs_a_job_shop_whose_optimum_leaves_no_operator_idle():
    """Three queues of work, each 300 long, are cut up and dealt to jobs and stations that are free then."""
    draw, pieces = random.Random(1), []
    for _ in range(3):
        pieces += pairwise([0, *sorted(draw.sample(range(1, 300), 11)), 300])
    jobs, stations, operations = [0] * 6, [0] * 5, []
    for start, end in sorted(pieces):
        job, station = (
            draw.choice([i for i, at in enumerate(free) if at <= start]) for free in (jobs, stations)
        )
        jobs[job] = stations[station] = end
        operations.append(Operation(job, station, end - start))
    routes = [[index for index, each in enumerate(operations) if each.job == job] for job in range(6)]
    problem = Problem(
        jobs=(Job(),) * 6,
        stations=(Station(np.zeros((1, 1), np.int32)),) * 5,
        operations=tuple(operations),
        precedence=tuple(arc for route in routes for arc in pairwise(route)),
        operators=(Operator(),) * 3,
        objective="makespan",
        budget=Budget(iterations=300),
    )
    result = solve(problem)
    assert keep_order(problem).makespan > 310
    assert (result.best.makespan, result.status) == (300, "optimal")


@pytest.mark.parametrize("algorithm", sorted(ALGORITHMS.keys() - {"movdo", "cpsat"}))
def test_the_other_algorithms_refuse_operators_by_name(algorithm):
    with pytest.raises(UnsupportedError, match="cannot model operators"):
        solve(
            replace(two_benches([1, 1], [Operator()]), stations=(Station(np.zeros((1, 1), np.int32)),) * 2),
            algorithm,
        )


def test_the_cumulative_rule_refuses_operators():
    with pytest.raises(UnsupportedError, match=r"^the cumulative setup rule cannot model operators$"):
        solve(benches([1], [Operator()], setup_rule="cumulative"))


def test_what_cannot_matter_does_not_part_a_pool():
    people = [Operator(), Operator(closed=((50, 60),)), Operator(skills=(0, 1)), Operator(closed=((5, 60),))]
    problem = benches([1, 1, 1], people)
    data = build_data(replace(problem, operations=problem.operations[:2]))
    assert len(list_pools(data.workforce)) == 4
    assert sorted(list_pools(pooled_until(data, data.workforce, 50))) == [(0, 1, 2), (3,)]


def test_a_problem_with_operators_and_no_work():
    for algorithm in ("movdo", "cpsat"):
        assert solve(benches([], [Operator()]), algorithm).best.operator.tolist() == []

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numba.extending import is_jitted

from optimizer import Budget, CycleError, Operator, Placement, Problem, Unit, keep_order, solve
from optimizer.jit.compilation import compile_kernels
from optimizer.research.generator import random_problem
from tests.optimizer.brute_force import exact_front
from tests.optimizer.shops import any_problem, assert_sound, one_station, points, warm_start_of

SEEDS = st.integers(0, 10**6)


def run(problem, iterations, threads=1, **changes):
    return solve(replace(problem, budget=Budget(iterations=iterations), **changes), threads=threads)


def kept_or_none(problem):
    try:
        return keep_order(problem)
    except CycleError:
        return None


def test_a_front_worked_by_hand():
    # The short job first costs a long setup; the long job first makes the short one late.
    result = run(one_station([2, 10], [[0, 9], [1, 0]], dues=[2, 30]), 5)
    assert (points(result), result.status, result.bounds) == ([(13, 11), (21, 0)], "optimal", (13, 0))


@pytest.mark.parametrize(
    ("changes", "best"),
    [
        ({"preference": 0.0}, (13, 11)),
        ({"preference": 1.0}, (21, 0)),
        ({"objective": "makespan"}, (13, 11)),
        ({"objective": "tardiness"}, (21, 0)),
    ],
)
def test_the_choice_follows_the_planner(changes, best):
    result = run(one_station([2, 10], [[0, 9], [1, 0]], dues=[2, 30]), 5, **changes)
    assert (result.best.makespan, result.best.total_tardiness) == best


def test_work_is_shared_between_units():
    assert run(one_station([3, 3, 2, 2, 2], units=(Unit(), Unit())), 5).best.makespan == 6


@settings(max_examples=400, derandomize=True, deadline=None)
@given(SEEDS, st.sampled_from([(3, 2), (2, 3), (6, 1)]))
def test_a_tiny_front_is_exact_under_every_feature(seed, shape):
    problem = any_problem(seed, *shape, pins=seed % 2 == 0)
    truth = exact_front(problem)
    assume(truth)
    result = run(problem, 30)
    assert (points(result), result.status, result.best.missed_pins) == (truth, "optimal", ())


@settings(max_examples=400, derandomize=True, deadline=None)
@given(SEEDS, st.sampled_from([0, 1, 6]), st.sampled_from([0, 0, 3]))
def test_every_schedule_is_sound_and_the_front_is_no_worse_than_its_warm_start(seed, iterations, price):
    problem = any_problem(seed, jobs=8, stations=5, pins=seed % 3 == 0)
    kept = kept_or_none(problem)
    assume(kept)
    result = run(problem, iterations, change_price=price)
    for schedule in result.front:
        assert_sound(problem, schedule)
        assert schedule.makespan >= result.bounds.makespan
        assert schedule.total_tardiness >= result.bounds.total_tardiness
    if not kept.missed_pins:
        assert not result.best.missed_pins
        assert any(end <= kept.makespan and late <= kept.total_tardiness for end, late in points(result))


@pytest.mark.parametrize("seed", range(12))
def test_pins_that_a_known_schedule_keeps_are_all_kept(seed):
    problem = random_problem(10, 5, seed, ("attached", "anticipatory")[seed % 2])
    known = run(problem, 3, objective="tardiness").best
    operations = [
        operation._replace(pinned_start=2 * int(known.start[index])) if index % 7 == seed % 7 else operation
        for index, operation in enumerate(problem.operations)
    ]
    assert run(problem, 40, operations=tuple(operations)).best.missed_pins == ()


def test_of_two_pins_that_clash_one_is_missed_by_as_little_as_can_be():
    problem = one_station([5, 2, 4])
    pins = (10, 11, None)
    operations = tuple(
        op._replace(pinned_start=pin) for op, pin in zip(problem.operations, pins, strict=True)
    )
    result = run(problem, 5, operations=operations)
    assert (result.best.start.tolist(), result.best.missed_pins, result.status) == (
        [13, 11, 0],
        (0,),
        "feasible",
    )


@pytest.mark.parametrize("weight", [1, 1000])
@pytest.mark.parametrize("objective", ["both", "tardiness"])
@pytest.mark.parametrize(("price", "order"), [(0, [1, 0]), (4, [1, 0]), (6, [0, 1])])
def test_a_change_must_gain_more_than_its_price(weight, objective, price, order):
    # Swapping the two saves 10 of tardiness, and changes what both of them follow.
    problem = one_station([10, 1], dues=[11, 1], warm_start=(Placement(0), Placement(1)))
    jobs = tuple(job._replace(weight=weight) for job in problem.jobs)
    assert run(problem, 5, jobs=jobs, change_price=price, objective=objective).best.order.tolist() == order


def test_a_high_price_keeps_a_whole_plan():
    problem = random_problem(12, 6)
    kept = keep_order(problem)
    result = run(problem, 30, change_price=10**5, **warm_start_of(problem, kept))
    assert [queue(problem, result.best, station) for station in range(6)] == [
        queue(problem, kept, station) for station in range(6)
    ]


def queue(problem, schedule, station):
    return [index for index in schedule.order.tolist() if problem.operations[index].station == station]


def test_among_equals_jobs_end_early_but_nothing_moves_for_no_gain():
    order = tuple(map(Placement, (0, 2, 1, 3)))
    assert run(one_station([50, 4, 4, 4], warm_start=order), 5).best.order.tolist() == [2, 1, 3, 0]


@pytest.mark.parametrize(("shape", "iterations"), [((8, 4), 7), ((12, 6), 150)])
def test_iterations_give_one_result_on_any_number_of_threads(shape, iterations):
    problem = random_problem(*shape)
    results = [run(problem, iterations, threads) for threads in (1, 2, 5)]
    starts = [[schedule.start.tolist() for schedule in result.front] for result in results]
    assert starts[0] == starts[1] == starts[2]
    assert starts[0] != [schedule.start.tolist() for schedule in run(problem, iterations, seed=1).front]


def test_runs_on_several_threads_do_not_disturb_each_other():
    problems = [random_problem(8, 4, seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda problem: points(run(problem, 10)), problems))
    assert together == [points(run(problem, 10)) for problem in problems]


def test_it_stops_at_its_bounds_long_before_its_budget():
    result = run(random_problem(30, 5, 1, "anticipatory"), 5000, objective="makespan")
    assert (result.status, result.best.makespan) == ("optimal", result.bounds.makespan)
    assert result.iterations < 1000


@pytest.mark.parametrize("operators", [(), (Operator(),) * 4, (Operator(), Operator(closed=((5, 90),)))])
def test_no_problem_makes_a_kernel_compile_again_on_the_clock(operators):
    compile_kernels(bool(operators))
    modules = [module for name, module in sys.modules.items() if name.startswith("optimizer.")]
    kernels = [each for module in modules for each in vars(module).values() if is_jitted(each)]
    compiled = [len(kernel.signatures) for kernel in kernels]
    problem = replace(random_problem(6, 4), operators=operators)
    run(problem, 30, objective="makespan")
    for preference in (0, 1, np.float32(0.3)):
        for price in (0, np.int32(5)):
            warm_start = warm_start_of(problem, keep_order(problem))["warm_start"][:-4]
            run(problem, 3, preference=preference, change_price=price, warm_start=warm_start)
    assert [len(kernel.signatures) for kernel in kernels] == compiled


def test_a_new_job_is_inserted_into_a_good_plan():
    problem = random_problem(16, 8)
    good = run(problem, 200, objective="makespan").best
    warm_start = tuple(
        each
        for each in warm_start_of(problem, good)["warm_start"]
        if problem.operations[each.operation].job != 3
    )
    warm, cold = (run(problem, 10, objective="makespan", warm_start=start) for start in (warm_start, ()))
    assert warm.best.makespan < cold.best.makespan


def test_nothing_to_plan():
    result = solve(Problem((), (), (), makespan_floor=7, budget=Budget(3600)))
    assert (points(result), result.status) == ([(7, 0)], "optimal")


@pytest.mark.parametrize("threads", [1, 3])
def test_cancelling_returns_the_best_so_far(threads):
    problem, asked = random_problem(15, 8), iter(range(10**9))
    result = solve(replace(problem, budget=Budget(3600, cancelled=lambda: next(asked) > 20)), threads=threads)
    assert_sound(problem, result.best)


def test_an_interrupt_leaves_no_thread_behind():
    began, before = time.monotonic(), threading.active_count()

    def interrupt():
        if threading.current_thread() is threading.main_thread() and threading.active_count() > before:
            raise KeyboardInterrupt
        return time.monotonic() > began + 600

    with pytest.raises(KeyboardInterrupt):
        solve(replace(random_problem(15, 8), budget=Budget(3600, cancelled=interrupt)), threads=3)
    assert threading.active_count() == before

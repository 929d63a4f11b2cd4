from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from optimizer import Budget, Job, Operation, Placement, Problem, Station, Unit, UnsupportedError, solve
from optimizer.research.generator import random_problem
from tests.optimizer.brute_force import exact_front
from tests.optimizer.small_problems import RULES, points, static_problems, workshop_problems

EXACT = ("cpsat", "epsilon")
AMPLE = Budget(seconds=120)


def solved(problem, algorithm, **changes):
    return solve(replace(problem, **{"budget": AMPLE, **changes}), algorithm, threads=1)


def three_on_one_station(rule):
    """A and B are urgent, in that order; the cheap way round is C, B, A."""
    setups = np.array([[0, 5, 5], [1, 0, 5], [5, 1, 0]], np.int32)
    jobs = (Job(due=2), Job(due=9), Job())
    return Problem(jobs, (Station(setups),), tuple(Operation(job, 0, 2, job) for job in range(3)), (), rule)


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_front_worked_by_hand(algorithm):
    # C B A ends at 8 with A 6 late; A C B at 12 with B 3 late; A B C at 16, on time.
    problem = three_on_one_station("attached")
    result = solved(problem, algorithm)
    assert points(result) == exact_front(problem) == [(8, 6), (12, 3), (16, 0)]
    assert (result.status, result.bounds) == ("optimal", (8, 0))


@pytest.mark.parametrize("algorithm", EXACT)
@pytest.mark.parametrize(("objective", "best"), [("makespan", (8, 6)), ("tardiness", (16, 0))])
def test_one_objective(algorithm, objective, best):
    result = solved(three_on_one_station("attached"), algorithm, objective=objective)
    assert (points(result), result.status) == ([best], "optimal")


@pytest.mark.parametrize("algorithm", EXACT)
@pytest.mark.parametrize("rule", RULES)
def test_the_papers_generator_against_brute_force(algorithm, rule):
    problem = random_problem(3, 3, seed=2, setup_rule=rule)
    result = solved(problem, algorithm)
    assert (points(result), result.status) == (exact_front(problem), "optimal")


@pytest.mark.parametrize("algorithm", EXACT)
@settings(max_examples=40, derandomize=True, deadline=None)
@given(problem=static_problems())
def test_static_problems_against_brute_force(algorithm, problem):
    result = solved(problem, algorithm)
    assert (points(result), result.status) == (exact_front(problem), "optimal")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(workshop_problems())
def test_running_shops_against_brute_force(problem):
    if front := exact_front(problem):
        result = solved(problem, "cpsat")
        assert (points(result), result.status) == (front, "optimal")
    else:
        with pytest.raises(UnsupportedError, match="pins"):
            solved(problem, "cpsat")


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_grid_finds_true_points_and_claims_no_complete_front(algorithm):
    problem = three_on_one_station("attached")
    result = solved(problem, algorithm, intervals=1)
    assert {(8, 6), (16, 0)} <= set(points(result)) <= set(exact_front(problem))
    assert result.status == "feasible"
    assert solved(problem, algorithm, intervals=6).status == "optimal"


@pytest.mark.parametrize("algorithm", EXACT)
@pytest.mark.parametrize(
    "budget", [Budget(seconds=0), Budget(seconds=0.3), Budget(600, cancelled=lambda: True)]
)
def test_out_of_time_it_gives_a_schedule_and_a_gap(algorithm, budget):
    result = solved(random_problem(10, 6), algorithm, budget=budget)
    assert result.status == "feasible"
    assert 0 < result.bounds.total_tardiness < result.front[-1].total_tardiness
    assert 0 < result.bounds.makespan <= result.front[0].makespan


@pytest.mark.parametrize("algorithm", EXACT)
def test_iterations_alone_repeat(algorithm):
    problem = random_problem(4, 3)
    first, second = (
        solved(problem, algorithm, budget=Budget(iterations=1), objective="tardiness") for _ in "ab"
    )
    assert first.best.start.tolist() == second.best.start.tolist()


@pytest.mark.parametrize("algorithm", EXACT)
def test_nothing_to_plan(algorithm):
    result = solved(Problem((), (), ()), algorithm)
    assert (points(result), result.status) == ([(0, 0)], "optimal")


def test_what_cannot_be_modelled_is_named():
    problem = three_on_one_station("attached")
    units = (problem.stations[0]._replace(units=(Unit(), Unit(closed=((1, 2),)))),)
    with pytest.raises(UnsupportedError, match="epsilon cannot model several units at a station, shifts"):
        solved(problem, "epsilon", stations=units)
    with pytest.raises(UnsupportedError, match="a price on changes"):
        solved(problem, "cpsat", warm_start=(Placement(0),), change_price=1)
    with pytest.raises(UnsupportedError, match="this large"):
        solved(random_problem(250, 2), "epsilon")

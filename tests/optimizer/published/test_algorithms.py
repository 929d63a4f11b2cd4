import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer import Budget, Problem, UnsupportedError, solve
from optimizer.data.builder import build_data
from optimizer.published.keys import new_reader, read_keys
from optimizer.published.movdo import TUNED
from optimizer.published.neighbour import NUDGED, nudge
from optimizer.published.population import Population, crowding_distances, survivors
from optimizer.research.generator import generate, random_problem, shape_of
from optimizer.runtime.rng import new_rng
from tests.optimizer.brute_force import exact_front
from tests.optimizer.small_problems import RULES, points, static_problems

every_algorithm = pytest.mark.parametrize("algorithm", ["movdo-published", "nsga2", "moaco", "mocs"])


def run(problem, algorithm, iterations=3, **changes):
    return solve(replace(problem, **{"budget": Budget(iterations=iterations), **changes}), algorithm)


def read(routes, sequences):
    """The order, as (job, station) counted from 1, that two tables in the paper's form stand for."""
    jobs, stations = len(routes), len(sequences)
    problem = generate(shape_of(jobs, stations, orders=jobs)).problem()
    route_keys = np.argsort(routes, axis=1) / stations
    sequence_keys = np.argsort(sequences, axis=1).T / jobs
    reader = new_reader(build_data(problem), jobs, stations)
    read_keys(reader, np.concatenate([route_keys.ravel(), sequence_keys.ravel()]))
    return [(index // stations + 1, index % stations + 1) for index in reader.order]


def test_tables_that_agree_are_kept():
    assert read([[2, 1], [2, 1]], [[2, 1], [1, 2]]) == [(1, 2), (2, 2), (2, 1), (1, 1)]


def test_the_papers_own_deadlocked_tables_give_an_order_with_their_sequences():
    routes = [[2, 1, 5, 3, 4], [5, 2, 4, 1, 3], [1, 4, 3, 2, 5], [4, 3, 1, 5, 2], [3, 5, 2, 4, 1]]
    sequences = [[2, 3, 1, 5, 4], [1, 2, 4, 3, 5], [5, 4, 2, 1, 3], [3, 1, 5, 4, 2], [4, 5, 3, 2, 1]]
    order = read(routes, sequences)
    assert [[job for job, at in order if at == station] for station in range(1, 6)] == sequences


def test_equations_14_and_15_at_the_tuned_values():
    assert TUNED.acceptance(0) == pytest.approx(1 - math.exp(-0.5))
    assert TUNED.acceptance(1) < 1e-15
    assert TUNED._replace(damping=2).acceptance(1) == pytest.approx(1 - math.exp(-math.exp(-2) / 2))


def test_equation_16_moves_keys_both_ways_by_up_to_a_tenth():
    keys, rng = np.full((200, 100_000 // 200), 0.5), new_rng(1)
    for row in keys:
        nudge(row, rng)
    changes = keys[keys != 0.5] - 0.5
    assert 0.98 * 200 * NUDGED <= len(changes) <= 200 * NUDGED
    assert np.quantile(changes, [0.01, 0.25, 0.75, 0.99]) == pytest.approx(
        [-0.098, -0.05, 0.05, 0.098], abs=0.01
    )


def test_ranks_and_crowding_worked_by_hand():
    scores = np.array([[1, 8], [9, 9], [0, 10], [10, 0], [4, 4]])
    distances = crowding_distances(scores, np.array([0, 1, 0, 0, 0]))
    assert distances.tolist() == pytest.approx([0.4 + 0.6, math.inf, math.inf, math.inf, 0.9 + 0.8])
    best_first = survivors(Population(np.zeros((5, 1)), scores)).scores
    assert best_first.tolist() == [[0, 10], [10, 0], [4, 4], [1, 8], [9, 9]]


@every_algorithm
@pytest.mark.parametrize("rule", RULES)
def test_a_tiny_front_is_found(algorithm, rule):
    problem = random_problem(3, 2, seed=1, setup_rule=rule)
    assert points(run(problem, algorithm, 30)) == exact_front(problem)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(static_problems(with_precedence=False), st.sampled_from(["movdo-published", "nsga2", "moaco", "mocs"]))
def test_no_point_beats_the_true_front(problem, algorithm):
    truth = exact_front(problem)
    for makespan, tardiness in points(run(problem, algorithm, 1)):
        assert any(least <= makespan and late <= tardiness for least, late in truth)


@every_algorithm
def test_search_improves_on_the_random_start_and_follows_the_objective(algorithm):
    problem, iterations = random_problem(8, 4), 10 if algorithm == "movdo-published" else 150
    start = run(problem, algorithm, 0)
    (shortest,) = run(problem, algorithm, iterations, objective="makespan").front
    (promptest,) = run(problem, algorithm, iterations, objective="tardiness").front
    assert shortest.makespan < start.front[0].makespan
    assert promptest.total_tardiness < min(shortest.total_tardiness, start.front[-1].total_tardiness)


@every_algorithm
def test_a_seed_repeats(algorithm):
    problem = random_problem(6, 4)
    assert (
        points(run(problem, algorithm))
        == points(run(problem, algorithm))
        != points(run(problem, algorithm, seed=1))
    )


@every_algorithm
@pytest.mark.parametrize("budget", [Budget(seconds=0), Budget(seconds=600, cancelled=lambda: True)])
def test_without_any_time_there_is_still_a_schedule(algorithm, budget):
    result = run(random_problem(5, 3), algorithm, budget=budget)
    assert (result.iterations, sorted(result.best.order)) == (0, list(range(15)))


@every_algorithm
def test_edges(algorithm):
    assert points(run(Problem((), (), ()), algorithm)) == [(0, 0)]
    with pytest.raises(UnsupportedError, match=f"{algorithm} cannot model precedence"):
        run(random_problem(2, 2), algorithm, precedence=((0, 1),))

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from optimizer import Flow, Job, Unit
from optimizer.bounds import lower_bounds
from optimizer.bounds.tour import BANNED, cheapest_tour, new_tour_search
from optimizer.data.records import NEVER
from tests.optimizer.brute_force import exact_front
from tests.optimizer.shops import any_problem, one_station

SEEDS = st.integers(0, 10**6)


@settings(max_examples=800, derandomize=True, deadline=None)
@given(SEEDS, st.sampled_from([(3, 2), (2, 3), (6, 1)]))
def test_no_schedule_beats_the_bounds(seed, shape):
    problem = any_problem(seed, *shape, pins=seed % 4 == 0)
    front = exact_front(problem)
    assume(front)
    bounds = lower_bounds(problem)
    assert bounds.makespan <= front[0][0]
    assert bounds.total_tardiness <= front[-1][1]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(SEEDS, st.integers(0, 6))
def test_one_station_has_its_exact_makespan_on_either_side_of_the_flow_rule(seed, leads):
    setups = np.random.default_rng(seed).integers(0, 50, (6, 6))
    problem = one_station([3] * 6, setups, units=(Unit(setup_class=0 if seed % 2 else None),))
    flows = [Flow.LEADS] * leads + [Flow.FOLLOWS] * (6 - leads)
    operations = tuple(op._replace(flow=flow) for op, flow in zip(problem.operations, flows, strict=True))
    problem = replace(problem, operations=operations)
    assert lower_bounds(problem).makespan == exact_front(problem)[0][0]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(SEEDS, st.sampled_from([3, 100, 10**9]), st.sampled_from([1, 300, 10**8]))
def test_a_tour_search_brackets_the_cheapest_tour_however_little_effort_it_has(seed, longest, effort):
    costs = np.random.default_rng(seed).integers(0, longest, (7, 7))
    costs = costs + costs.T if seed % 2 else costs
    np.fill_diagonal(costs, BANNED)
    least = min(sum(costs[arc] for arc in pairwise((0, *rest, 0))) for rest in permutations(range(1, 7)))
    search = new_tour_search(7)
    search.costs[:] = costs
    lower, upper = cheapest_tour(search, 7, 1, -NEVER, effort)
    assert lower <= least <= upper
    assert (search.costs == costs).all()
    if effort == 10**8:
        assert lower == upper == costs[range(7), search.successors].sum()


@pytest.mark.parametrize(
    ("problem", "bounds"),
    [
        # Shortest first, the jobs end at 1, 3 and 6.
        (one_station([3, 1, 2], dues=[0, 0, 0]), (6, 10)),
        (one_station([4, 4], units=(Unit(ready=2, closed=((5, 50),)),)), (55, 0)),
        (one_station([4, 4, 4], units=(Unit(), Unit(ready=4))), (8, 0)),
        (replace(one_station([2, 5]), jobs=(Job(), Job(release=10, due=12, weight=3))), (15, 9)),
        # The second operation holds the station for one setup; the third's two come after its end.
        (one_station([1, 1, 1], np.full((3, 3), 10), setup_rule="cumulative"), (13, 0)),
    ],
)
def test_bounds_worked_by_hand(problem, bounds):
    assert lower_bounds(problem) == bounds

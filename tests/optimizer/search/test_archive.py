import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.data.builder import build_data
from optimizer.jit.compilation import kernel
from optimizer.search.archive import new_archive, offer, plan_at, points_of
from optimizer.search.cost import Measures
from tests.optimizer.shops import one_station


@kernel
def offer_point(archive, makespan, tardiness, plan):
    offer(archive, Measures(0, makespan, tardiness, 0, 0, 0, 0.0, 0, 0.0, 0, 0), plan, plan, plan[:0])


def archive_of(points):
    archive = new_archive(build_data(one_station([1, 1])), 0, 0, 0)
    for point in points:
        offer_point(archive, *point, np.array(point))
    return archive


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20))))
def test_it_holds_just_the_non_dominated_points_each_with_its_own_plan(points):
    archive = archive_of(points)
    front = sorted({p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)})
    assert points_of(archive) == front
    assert [tuple(plan_at(archive, place)[0]) for place in range(len(front))] == front


def test_a_full_archive_drops_from_the_most_crowded_part_and_keeps_its_ends():
    spread = [(100 * step, 6300 - 100 * step) for step in range(64)]
    archive = archive_of([*spread, (3001, 3299), (3002, 3298)])
    kept = points_of(archive)
    assert len(kept) == 64
    assert set(spread) - {(3000, 3300)} <= set(kept)

import math
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from optimizer import Flow, ProblemError
from optimizer.research import taguchi
from optimizer.research.generator import TABLE_4, TABLE_5, generate, shape_of
from optimizer.research.metrics import Scale
from optimizer.research.ranking import holm, rank


def test_the_shapes_are_the_printed_ones():
    assert len({shape.name for shape in TABLE_5}) == 28
    assert TABLE_5[12][:4] == ("10x6a", 10, 6, range(3, 10))
    assert generate(TABLE_5[11]).is_return == (True, True, False, True)
    assert (len(TABLE_4), TABLE_4[-1][1:]) == (14, (40, 11, range(24), 13))


def test_draws_cover_the_papers_ranges():
    instance = generate(shape_of(200, 10), seed=3, tardiness_factor=0.6, due_range=0.2)
    between_jobs = instance.setups[:, ~np.eye(200, dtype=bool)]
    assert (instance.times.min(), instance.times.max(), between_jobs.min(), between_jobs.max()) == (
        1,
        100,
        1,
        100,
    )
    span = 209 * instance.times.mean()
    assert (instance.due.min() / span, instance.due.max() / span) == pytest.approx((0.3, 0.5), abs=0.005)


def test_seeds_and_flow():
    first, again, other = (generate(TABLE_5[4], seed) for seed in (1, 1, 2))
    assert first.times.tolist() == again.times.tolist() != other.times.tolist()
    flows = [operation.flow for operation in first.problem().operations]
    assert (flows[:3], flows[-3:]) == (
        [Flow.LEADS, Flow.FREE, Flow.FOLLOWS],
        [Flow.FOLLOWS, Flow.FREE, Flow.LEADS],
    )
    with pytest.raises(ProblemError, match="one station"):
        shape_of(2, 1)


def test_metrics_worked_by_hand():
    # On the common scale these are (0, 1), (0.3, 0.6), (1, 0) and the single point (0.6, 0.8).
    wide, single = [(100, 50), (103, 30), (110, 0)], [(106, 40)]
    scale = Scale.over([wide, single])
    gaps = 0.5, math.hypot(0.7, 0.6)
    area = 0.3 * 0.1 + 0.7 * 0.5 + 0.1 * 1.1
    spacing = (gaps[1] - gaps[0]) / sum(gaps)
    assert scale.measure(wide) == pytest.approx(
        (3, (2 + math.hypot(0.3, 0.6)) / 3, spacing, 2**0.5, area / 1.21, 0)
    )
    assert scale.measure(single) == pytest.approx(
        (1, 1, None, 0, 0.15 / 1.21, (0.6 + math.hypot(0.3, 0.2) + 0.8) / 3)
    )


def test_equal_single_points_are_perfect():
    assert Scale.over([[(5, 0)], [(5, 0)]]).measure([(5, 0), (5, 0)]) == pytest.approx((1, 0, None, 0, 1, 0))


def test_l9_is_orthogonal_and_recovers_additive_effects():
    for first, second in combinations(range(4), 2):
        assert len({(row[first], row[second]) for row in taguchi.L9}) == 9
    ratios = [t["amplitude"] - abs(t["sigma"] - 5) - t["damping"] + t["moves"] for t in taguchi.trials()]
    best = taguchi.best_levels(taguchi.main_effects(ratios))
    assert best == {"amplitude": 20, "sigma": 5, "damping": 30, "moves": 80}
    assert taguchi.signal_to_noise([0.1, 0.1]) == pytest.approx(20)


def test_friedman_agrees_with_scipy_under_ties():
    scores = np.random.default_rng(0).integers(0, 4, (3, 12)) + np.array([[0], [0], [1]])
    ranking = rank(dict(zip("abc", scores.tolist(), strict=True)))
    assert ranking.p_value == pytest.approx(stats.friedmanchisquare(*scores).pvalue)


def test_duels():
    (duel,) = rank({"low": [0] * 7, "high": [1, 2, 3, 4, 5, 6, 0]}).duels
    assert duel == ("low", "high", 0, 1, 6, pytest.approx(2 / 2**6), "high")
    tied = rank({"a": [1, 1], "b": [1, 1]})
    assert (tied.p_value, tied.mean_ranks, tied.duels[0].winner) == (1, {"a": 1.5, "b": 1.5}, None)
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])

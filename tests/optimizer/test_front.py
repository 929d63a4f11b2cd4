import pytest

from optimizer.front import choose


@pytest.mark.parametrize(
    ("points", "preference", "chosen"),
    [
        ([(100, 90), (110, 10), (200, 0)], 0.5, 1),
        ([(100, 90), (110, 10), (200, 0)], 0.0, 0),
        ([(100, 90), (110, 10), (200, 0)], 1.0, 2),
        # The middle of a concave front is the worst trade.
        ([(477, 278), (1442, 162), (1459, 0)], 0.5, 0),
        ([(100, 100), (150, 50), (200, 0)], 0.5, 1),
        # A few seconds of a day's makespan are not worth hours of tardiness.
        ([(26_890, 11_800), (26_895, 9_000), (26_979, 3_600)], 0.5, 2),
        # An absurd end of the front does not set the scale.
        ([(26_805, 82_626), (26_815, 17_410), (26_942, 3_768), (27_072, 0)], 0.5, 3),
    ],
)
def test_the_balanced_choice(points, preference, chosen):
    assert choose(points, "both", preference) == chosen


def test_a_charge_counts_once_as_time():
    points = [(1000, 500), (1000, 380)]
    assert [choose(points, "both", 0.5, 1.0, [0, charge]) for charge in (100, 140)] == [1, 0]


def test_scaling_every_weight_changes_no_choice():
    points = [(100, 90), (110, 10), (200, 0)]
    assert choose([(end, 1000 * late) for end, late in points], "both", 0.5, usual_weight=1000) == 1

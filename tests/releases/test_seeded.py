import pytest

from tests.releases.recordings import assert_as_recorded, differences, read_recording
from tests.releases.seeded import CASES

RECORDED = read_recording("seeded")
# The release simulated a quoted order that later plans were free to delay. It is now booked as promised.
for _name in ("quoted noisy hold", "quoted disturbed reschedule"):
    for _field in ("promise", "p50", "unhurried", "hurt"):
        del RECORDED[_name][_field]


@pytest.mark.parametrize("name", RECORDED)
def test_a_seeded_result_is_the_releases(name):
    assert_as_recorded(RECORDED[name], CASES[name](), name)


def test_every_case_is_recorded():
    assert list(CASES) == list(RECORDED)


def test_a_comparison_allows_new_keys_and_wording_but_nothing_else():
    recorded = {"front": [{"end": 5, "unit": 1}], "pins": [1], "message": "late", "valid": True}
    today = {"front": [{"end": 6, "step": "M1"}], "pins": [], "message": "tardy", "valid": 1}
    assert list(differences(recorded, today, "plan")) == [
        "plan.front[0].end was 5, and is 6",
        "plan.front[0].unit is gone",
        "plan.pins had 1 items, and has 0",
        "plan.valid was True, and is 1",
    ]


def test_a_comparison_expects_a_new_step_to_be_named_after_its_station():
    recorded, today = [{"station": "M1"}] * 2, [{"station": "M1", "step": step} for step in ("M1", 12)]
    assert list(differences(recorded, today, "actuals")) == ["actuals[1].step is 12, at station 'M1'"]

import pytest

from tests.releases.recordings import assert_as_recorded, differences, read_recording
from tests.releases.seeded import CASES, RULES

RECORDED = read_recording("seeded")
# The release simulated a quoted order that later plans were free to delay. It is now booked as promised.
for _name in ("quoted noisy hold", "quoted disturbed reschedule"):
    for _field in ("promise", "p50", "unhurried", "hurt"):
        del RECORDED[_name][_field]
# The release's dispatch rules ran over pinned starts without a word. They now keep them.
_PINNED = [f"replayed {shop} {rule}" for shop in ("disturbed-on-shifts", "everything") for rule in RULES]
_ON_PINNED_RULES = [f"{asked} everything edd" for asked in ("risked", "quoted", "explained_run")]
_ON_PINNED_RULES += ["what_if on shifts", "what_if of every change"]


@pytest.mark.parametrize("name", [name for name in RECORDED if name not in _PINNED + _ON_PINNED_RULES])
def test_a_seeded_result_is_the_releases(name):
    assert_as_recorded(RECORDED[name], CASES[name](), name)


@pytest.mark.parametrize("name", _PINNED)
def test_a_rule_that_now_keeps_pins_still_does_the_same_jobs(name):
    old, new = RECORDED[name], CASES[name]()
    assert {each["job"] for each in old["actuals"]} == {each["job"] for each in new["actuals"]}
    assert not new["violations"]


@pytest.mark.parametrize("name", _ON_PINNED_RULES)
def test_a_question_under_such_a_rule_is_answered_with_the_same_fields(name):
    assert RECORDED[name].keys() <= CASES[name]().keys()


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

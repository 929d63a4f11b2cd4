import pytest

import twin
from tests.releases import forms
from tests.releases.recordings import RELEASE, assert_as_recorded, read_recording

FILES = RELEASE / "files"
RECORDED = read_recording("forms")


@pytest.mark.parametrize("name", forms.SCENARIO_FILES)
def test_a_scenario_file_means_what_it_did(name):
    assert_as_recorded(RECORDED[name], forms.meaning_of_scenario(FILES / name), name)


@pytest.mark.parametrize("ending", forms.ENDINGS)
def test_an_old_scenario_keeps_its_meaning_when_saved_again(ending, tmp_path):
    twin.save_scenario(twin.load_scenario(FILES / "everything.xlsx"), file := tmp_path / f"again{ending}")
    assert_as_recorded(RECORDED["everything.xlsx"], forms.meaning_of_scenario(file), file.name)


@pytest.mark.parametrize("name", forms.PLAN_FILES)
def test_a_plan_file_means_what_it_did(name):
    assert_as_recorded(RECORDED[name], forms.meaning_of_plan(FILES / name), name)


def test_an_order_list_means_what_it_did():
    assert_as_recorded(RECORDED["order list"], forms.meaning_of_order_list(FILES), "jobs.csv")

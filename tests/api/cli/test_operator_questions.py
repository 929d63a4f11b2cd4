import json
from pathlib import Path

import pytest

from tests.twin.staff import staffed_data


@pytest.fixture(autouse=True)
def shop(shoptwin):
    """W1 does 300 at A and then 240 at B, in days of 480. W2 only has 5 at C."""
    people = [{"id": "W1", "skills": ["A", "B"]}, {"id": "W2", "skills": ["C"]}]
    jobs = [{"A": 300, "job": {"due": 300}}, {"B": 240, "job": {"due": 480}}, {"C": 5}]
    hours = {"start": "2026-03-23T08:00", "shifts": [{"from": "08:00", "to": "16:00"}]}
    Path("shop.json").write_text(json.dumps(staffed_data(people, jobs, "ABC", **hours)))


def makespans(shoptwin, flags):
    answer = json.loads(shoptwin(f"whatif shop.json --policy edd --json {flags}"))
    return {each["name"]: each["makespan"]["mean"] for each in answer["variants"]}


def test_each_flag_about_people_is_a_variant(shoptwin):
    flags = "--overtime W1=1h --hire W1 --hire skills=A+B,shift=12:00-18:00,days=sun-tue"
    flags += " --absent W1=1h --teach W2=A,B"
    assert makespans(shoptwin, flags) == {
        "baseline": 1500,
        "overtime of 1h a day by W1": 540,
        "another operator like W1": 300,
        "another operator for A and B working 12:00-18:00": 480,
        "W1 absent for 1h": 1560,
        "W2 learns A": 1500,
        "W2 learns B": 300,
    }


def test_flags_that_go_together_are_checked_together(shoptwin):
    refusal = shoptwin("whatif shop.json --without W2", status=2)
    assert "--without W2: without W2, nobody can staff C" in " ".join(refusal.split())
    assert list(makespans(shoptwin, "--without W2 --teach W1=C --together").values()) == [1500, 1505]
    assert "days=mon-fri" in shoptwin("whatif shop.json --hire shift=08:00-12:00", status=2)


def test_the_terminal_names_people(shoptwin):
    assert "Teach B to W2: under edd, tardiness falls by 17 h." in shoptwin("training shop.json")
    assert "waiting for W1, busy with J1" in shoptwin("why shop.json J2 --policy edd")
    assert "the bottleneck is the operator W1" in shoptwin("whatif shop.json --policy edd")

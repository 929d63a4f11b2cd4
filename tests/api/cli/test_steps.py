"""The commands on a shop with real routings."""

import json

import pytest

from tests.twin.routings import COATED, routed_data
from twin import load_scenario, parse_scenario

DRYING = [{"id": "seal", "times": {"B": 5}, "wait": 60}]
# J1 is complete at 95. J2 is then sealed by 100, and dry at 160.
SHOP = routed_data(COATED, [{}, {"steps": DRYING, "after": ["J1"], "due": 150}])
EITHER = [{"id": "solder", "times": {"A": 10, "B": 40}}]


@pytest.fixture(autouse=True)
def shop_file(tmp_path, monkeypatch):
    monkeypatch.delenv("SHOPTWIN_DB", raising=False)
    (tmp_path / "shop.json").write_text(json.dumps(SHOP))


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_a_plan_counts_the_last_wait_and_is_explained_by_step(shoptwin):
    assert "J2 order P 150 160 10" in rows(shoptwin("plan shop.json --iterations 5 --out plan.json"))
    assert "makespan 160, total tardiness 10" in shoptwin("validate shop.json plan.json")
    explained = rows(shoptwin("why shop.json J2 --plan plan.json"))
    assert "job late by (min) in the shop work setups waiting outages closed other jobs resting" in explained
    assert {"J1 test2 A 0 75 95 its job's rest", "J2 seal B 0 95 100 another job"} <= set(explained)
    assert "J2 order P 150 0% 160 160" in rows(shoptwin("risk shop.json --plan plan.json"))


def test_a_run_is_reported_forked_and_calibrated(shoptwin, tmp_path):
    assert "makespan 160 min" in rows(shoptwin("replay shop.json"))
    assert "J2 160 10 0 0" in rows(shoptwin("report latest"))
    halved = json.loads(shoptwin("whatif latest --at 20 --processing 0.5 --json"))["variants"]
    assert [each["makespan"]["mean"] for each in halved] == [160, 75 + 10 + 3 + 60]
    assert json.loads(shoptwin("quote latest P --at 200 --json"))["promise"] == 295
    assert json.loads(shoptwin("quote shop.json P --after J2 --json"))["promise"] == 160 + 95
    assert "own_steps" in shoptwin("calibrate latest --out fitted.yaml")
    assert load_scenario(str(tmp_path / "fitted.yaml")).products == parse_scenario(SHOP).products


def test_differences_from_the_plan_name_their_step(shoptwin, tmp_path):
    events = [{"type": "breakdown", "at": 80, "station": "A", "duration": 7}]
    (tmp_path / "down.json").write_text(json.dumps(SHOP | {"events": events}))
    assert "J1 test2 A 102 7 7" in rows(shoptwin("replay down.json --policy hold"))


def test_work_at_another_station_is_listed(shoptwin, tmp_path):
    """Both jobs are planned at A. It breaks down under J1, which is due first, so J2 goes to B at once."""
    events = [{"type": "breakdown", "at": 5, "station": "A", "duration": 500}]
    (tmp_path / "down.json").write_text(json.dumps(routed_data(EITHER, [{"due": 10}, {}], events=events)))
    shoptwin("replay down.json")
    assert "J2 solder A B 5" in rows(shoptwin("report latest"))


@pytest.mark.parametrize(
    "command",
    [
        "milp {} model.lp",
        "validate {} plan.json --milp",
        "tune {} --time-limit 0",
        "compare {} --algorithm nsga2 --time-limit 0",
        "plan {} --algorithm epsilon",
    ],
)
@pytest.mark.parametrize(
    ("data", "feature"),
    [
        (routed_data(EITHER), "alternative"),
        (routed_data(DRYING), "waits"),
        (routed_data([{"id": "a", "times": {"A": 1}}], [{}, {"after": ["J1"]}]), "jobs"),
    ],
)
def test_the_papers_tools_name_what_they_lack(shoptwin, tmp_path, command, data, feature):
    (tmp_path / "routed.json").write_text(json.dumps(data))
    shoptwin("plan routed.json --iterations 0 --out plan.json")
    assert feature in shoptwin(command.format("routed.json"), status=2).partition("cannot model")[2]

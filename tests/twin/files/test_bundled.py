import json
from collections import Counter
from importlib.resources import files

import jsonschema
import pytest

import twin
from scenarios import synthesize
from tests.twin.files.shops import TINY, faults_of, tiny
from twin.files import (
    bundled_names,
    load_bundled,
    load_scenario,
    scenario_bytes,
    scenario_schema,
    starter_scenario,
)
from twin.model.shop import Shop

SCHEMA = jsonschema.Draft202012Validator(scenario_schema())
SYNTHETIC = {
    "alarm-panel-day": (synthesize.alarm_panel_day, 7),
    "alarm-panel-fortnight": (synthesize.alarm_panel_fortnight, 75),
}


def bundled_json(name):
    return json.loads(files("scenarios").joinpath(f"{name}.json").read_bytes())


def test_the_shipped_schema_is_current():
    assert bundled_json("scenario.schema") == scenario_schema(), "run python -m scenarios.synthesize"
    SCHEMA.check_schema(scenario_schema())


@pytest.mark.parametrize("name", bundled_names())
def test_bundled_scenarios_load_and_satisfy_the_schema(name):
    assert load_bundled(name).name == name
    SCHEMA.validate(bundled_json(name))


def test_the_schema_takes_dates_and_refuses_slips():
    SCHEMA.validate(json.loads(scenario_bytes(starter_scenario(), "json")))
    SCHEMA.validate(
        TINY | {"start": "2026-03-02", "jobs": [{"id": "J", "product": "SP1", "due": "2026-03-03"}]}
    )
    for job in ({"dew": 5}, {"quantity": 0}, {"kind": "rush"}, {"weight": -1}):
        assert not SCHEMA.is_valid(TINY | {"jobs": [{"id": "J", "product": "SP1"} | job]}), job


@pytest.mark.parametrize("name", SYNTHETIC)
def test_synthetic_scenarios_match_their_script_and_their_description(name):
    draw, hours = SYNTHETIC[name]
    scenario = load_bundled(name)
    assert scenario == draw(), "run python -m scenarios.synthesize"
    shop = Shop(scenario)
    setup_states = [shop.routings.setup_state(job.product, job.kind) for job in scenario.jobs]
    work = {
        station: sum(shop.products[each.product].times[station] for each in setup_states)
        + sum(map(table.time, setup_states, setup_states[1:]))
        for station, table in shop.setups.items()
    }
    assert max(work.values()) / (hours * 3600) == pytest.approx(0.85, abs=0.03)
    for table in shop.setups.values():
        assert all(
            60 <= table.time(a, b) <= 180 if a != b else not table.time(a, b)
            for a in set(setup_states)
            for b in set(setup_states)
        )
    assert {event.type for event in scenario.events} >= {"job_added", "job_cancelled", "breakdown"}


def test_the_week_matches_its_script_and_its_description():
    week = load_bundled("alarm-panel-week")
    assert week == synthesize.alarm_panel_week(), "run python -m scenarios.synthesize"
    products = {product.id: product for product in week.products}
    tests = [
        step.setup + job.quantity * step.times["Test"]
        for job in (*week.jobs, week.events[0].job)
        for step in job.steps or products[job.product].steps_for(job.kind)
        if "Test" in step.times
    ]
    assert sum(tests) / (40 * 3600) == pytest.approx(0.85, abs=0.03)
    run = twin.replay(week, "edd")
    assert not run.violations
    assert run.makespan < 8 * 24 * 3600
    assert {each.station for each in run.actuals if each.step == "solder"} == {"Hand", "Wave"}
    assert {each.operator for each in run.actuals} == {"", "W1", "W2", "W3", "W4", "W5", "W6"}
    assert twin.why_late(run).bottleneck_operators
    assert not run.short
    assert any(each.step == "repair#2" for each in run.actuals)
    given = sum((Counter(each.gave) for each in run.actuals), Counter())
    # The listed boards alone would not do, and none had to be bought.
    assert given["Board"] >= 680 - 660
    assert {event.part for event in run.events if event.type == "parts_ordered"} == {"PSU"}


def test_case_1_has_the_figures_of_table_7():
    case = load_bundled("case-1")
    assert list(case.products[0].times.values()) == [10, 200, 60, 7, 7, 15, 8, 14, 52, 40, 30, 22, 110]
    assert [job.due for job in case.jobs] == [2730, 4940, 3459, 2442]


def test_a_file_wins_over_a_name_but_not_for_a_server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case-1").write_text(json.dumps(TINY))
    (tmp_path / "case-2").mkdir()
    assert load_scenario("case-1") == tiny()
    assert (load_bundled("case-1").name, load_scenario("case-2").name) == ("case-1", "case-2")
    assert "unknown bundled scenario" in faults_of(load_bundled, "../scenarios/case-1")[0]


def test_an_unknown_name_suggests_one():
    assert faults_of(load_scenario, "alarm-pannel-day")[0].endswith("did you mean 'alarm-panel-day'?")
    assert "shoptwin scenarios" in faults_of(load_scenario, "x" * 5000)[0]

import random

import pytest

import twin
from tests.twin.live.shops import report, story, three_jobs
from tests.twin.live.test_work_in_progress import REWORK
from twin.files import read_scenario, scenario_bytes
from twin.live.history import History, history_scenario, with_opening_jobs
from twin.model.events import Event, in_effect, parse_events
from twin.model.shop import Shop
from twin.state import fold, opening_state

PIN = {"job": "J1", "station": "A", "start": 5}


def history(data, events=(), update=None):
    opening = twin.parse_scenario(data)
    happened = parse_events(list(events), opening.clock)
    if update:
        happened.append(Event("shop_updated", 1, scenario=twin.parse_scenario(update | {"jobs": []})))
    state = fold(opening_state(Shop(opening)), happened := in_effect(happened))
    return history_scenario(
        History(opening, with_opening_jobs(opening, state.shop.scenario), state, happened)
    )


def work_of(scenario, job="J1"):
    return [
        (each.station, each.processing) for each in twin.replay(scenario, "edd").actuals if each.job == job
    ]


@pytest.mark.parametrize("routes", ["open", "in-order"])
def test_rework_and_extra_steps_replay_as_long_as_they_took_and_in_their_place(routes):
    scenario = history(three_jobs(routes=routes), story(REWORK))
    assert work_of(scenario) == [("A", 60), ("B", 30), ("A", 205), ("C", 7)]
    assert work_of(scenario, "J2") == [("A", 60), ("B", 30)]


def test_a_paused_step_replays_once():
    scenario = history(three_jobs(), story("S 0 J1 A, P 20 J1 A, S 80 J1 A, F 120 J1 A"))
    assert work_of(scenario) == [("A", 60), ("B", 30)]


def test_a_job_changes_in_the_replay_when_it_did():
    changed = {"type": "job_changed", "at": 60, "job": "J1", "quantity": 2}
    assert work_of(history(three_jobs(), [*story("S 0 J1 A, F 60 J1 A"), changed])) == [("A", 60), ("B", 60)]


def test_opening_pins_outlast_an_update_unless_their_step_is_gone():
    update = three_jobs(products=[{"id": "P", "times": {"A": 50, "C": 30}}])
    pins = [PIN, {"job": "J2", "station": "B", "start": 500}]
    assert twin.dump_scenario(history(three_jobs(pins=pins), update=update))["pins"] == [PIN]


def test_jobs_that_the_flow_rule_cannot_bind_together_give_a_history_without_it():
    product = {
        "id": "P",
        "times": {"A": 1, "C": 1},
        "precedence": [["C", "A"]],
        "return_precedence": [["A", "C"]],
    }
    added = {"type": "job_added", "at": 9, "job": {"id": "R", "product": "P", "kind": "return"}}
    shop = three_jobs(products=[product], flow_rule=True)
    assert history(shop).flow_rule
    scenario = history(shop, [added])
    assert (scenario.flow_rule, len(twin.replay(scenario, "edd").actuals)) == (False, 8)
    assert "flow rule is off" in scenario.description


@pytest.mark.parametrize("seed", range(40))
def test_the_history_of_any_reports_loads_and_has_every_step_that_the_floor_added(seed):
    draw = random.Random(seed)
    shop = three_jobs(4, routes=draw.choice(["open", "in-order", "end-to-end"]), pins=[PIN])
    steps = [{"id": "x", "times": {"A": 1}}, {"id": "y", "times": {"A": 2, "B": 1}}]
    others = [
        {"type": "job_changed", "quantity": 3, "release": 7},
        {"type": "job_changed", "steps": steps, "due": None},
        {"type": "pinned", "station": "B", "unit": 1},
    ]
    events = []
    for at in range(0, 1200, 40):
        job, kind = draw.choice(["J1", "J2"]), draw.choice(["started", "started", "finished", "paused"])
        other = draw.random() < 0.1 and draw.choice(others) | {"at": at, "job": job}
        events.append(other or report(kind, at, job, draw.choice("ABC")))
    scenario = history(shop, events)
    floor = fold(opening_state(Shop(twin.parse_scenario(shop))), parse_events(events, None))
    replayed = {each.id for each in twin.replay(scenario, "fifo").actuals}
    assert {(job.id, step) for job in floor.jobs.values() for step in job.routing.steps} <= replayed
    assert read_scenario(scenario_bytes(scenario, "json"), "history.json") == scenario

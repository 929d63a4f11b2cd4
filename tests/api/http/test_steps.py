"""Real routings over HTTP."""

from itertools import pairwise
from random import Random

import pytest

import twin
from tests.api.http.shorthand import QUICK, event, finished, places, started
from tests.twin.routings import COATED, routed_data
from tests.twin.shops import random_shop
from twin.model.events import dump_event
from twin.model.plans import load_operation
from twin.scenario import dump_scenario

EITHER_ORDER = [{"id": "x", "times": {"A": 10}}, {"id": "y", "times": {"A": 20}}]


def added(at, name, **fields):
    return event("job_added", at, job={"id": name, "product": "P", **fields})


def void(wrong):
    return event("voided", 0, event=wrong["id"])


def steps(operations):
    return [(each["job"], each["step"], each["station"], each["start"], each["end"]) for each in operations]


def test_a_job_comes_back_to_its_station_after_its_wait(server):
    shop = server.open_shop(routed_data(COATED))
    plan = server.post(f"{shop}/reschedule", QUICK)
    assert [(each["step"], each.get("wait")) for each in plan["operations"]] == [
        ("test1", None),
        ("coat", 60),
        ("test2", None),
    ]
    server.post(f"{shop}/events", [started(0, "J1", "A"), finished(12, "J1", "A"), finished(17, "J1", "B")])
    [coming] = server.get(f"{shop}/stations/A/next")["next"]
    assert (coming["step"], coming["blockers"]) == ("test2", [{"reason": "wait", "name": "", "until": 77}])
    plan = server.post(f"{shop}/reschedule", QUICK)
    assert steps(plan["operations"])[-1] == ("J1", "test2", "A", 77, 97)
    assert [(each["step"], each["new_start"]) for each in plan["changes"]["moves"]] == [("test2", 77)]
    planned = server.get(f"{shop}/variance?planned=true")["planned"]["first"]
    assert steps(planned) == [("J1", "test1", "A", 0, 10), ("J1", "coat", "B", 10, 15)]


def test_a_pin_chooses_the_station_of_an_alternative(server):
    shop = server.open_shop(routed_data([{"id": "solder", "times": {"A": 10, "B": 30}}]))
    assert steps(server.post(f"{shop}/reschedule", QUICK)["operations"]) == [("J1", "solder", "A", 0, 10)]
    server.post(f"{shop}/events", [event("pinned", 0, job="J1", step="solder", station="B")])
    assert server.get(f"{shop}/state")["attention"] == [
        {"reason": "pin", "names": ["J1@A (solder)"], "delay": 0}
    ]
    assert steps(server.post(f"{shop}/reschedule", QUICK)["operations"]) == [("J1", "solder", "B", 0, 30)]


@pytest.mark.parametrize("vague", [started(5, "J1", "A"), event("pinned", 5, job="J1", station="A", unit=1)])
def test_what_could_mean_two_steps_is_refused_with_its_whole_batch(server, vague):
    shop = server.open_shop(routed_data(EITHER_ORDER))
    problem = server.post(f"{shop}/events", [added(0, "J2"), vague], 422)
    assert (places(problem), problem["errors"][0]["index"]) == (["events[1].step"], 1)
    assert "could mean step 'x' or 'y'" in problem["detail"]
    assert server.get(shop)["events"] == 0
    server.post(f"{shop}/events", [added(0, "J2"), {**vague, "step": "y"}])


def test_earlier_events_of_the_batch_tell_which_step_is_meant(server):
    shop = server.open_shop(routed_data(EITHER_ORDER))
    first = {**started(0, "J1", "A"), "step": "y"}
    batch = [finished(31, "J1", "A"), started(21, "J1", "A"), finished(20, "J1", "A"), first]
    server.post(f"{shop}/events", batch)
    assert steps(server.get(f"{shop}/state")["actuals"]) == [
        ("J1", "y", "A", 0, 20),
        ("J1", "x", "A", 21, 31),
    ]
    assert server.post(f"{shop}/events", batch)["duplicates"] == 4


def test_the_planned_unit_is_that_of_the_step_that_a_report_means(server):
    pins = [
        {"job": "J1", "station": "A", "step": step, "unit": n} for step, n in (("test1", 2), ("test2", 3))
    ]
    shop = server.open_shop(routed_data(COATED, stations=[{"id": "A", "units": 3}, "B"], pins=pins))
    server.post(f"{shop}/reschedule", QUICK)
    unpinned = [event("unpinned", 0, job="J1", station="A", step=pin["step"]) for pin in pins]
    # The first test is done when the plan had the second.
    work = [finished(95, "J1", "A"), finished(100, "J1", "B"), finished(180, "J1", "A")]
    server.post(f"{shop}/events", unpinned + work)
    actuals = server.get(f"{shop}/state")["actuals"]
    assert [(each["step"], each["unit"]) for each in actuals] == [("test1", 2), ("coat", 1), ("test2", 3)]


def test_a_job_that_is_waited_for_can_be_corrected_but_not_taken_away_or_made_a_cycle(server):
    shop = server.open_shop(routed_data(COATED, jobs=()))
    first, second, third = added(0, "X"), added(0, "Y", after=["X"]), added(0, "Z", after=["Y"])
    assert places(server.post(f"{shop}/events", [second], 422)) == ["events[0].job.after"]
    server.post(f"{shop}/events", [third, second, first])
    assert "Y waits for X" in server.post(f"{shop}/events", [void(first)], 422)["detail"]
    cycle = server.post(f"{shop}/events", [void(first), added(0, "X", after=["Z"])], 422)
    assert (places(cycle), "wait for each other" in cycle["detail"]) == (["events[1].job.after"], True)
    server.post(f"{shop}/events", [void(first), again := added(0, "X", quantity=2)])
    assert server.post(f"{shop}/reschedule", QUICK)["makespan"] == 130 + 95 + 95
    server.post(f"{shop}/events", [void(again), void(second), void(third)])
    assert server.get(f"{shop}/state")["jobs"] == []


def test_an_update_may_change_a_routing_but_not_make_a_jobs_own_steps_a_cycle(server):
    backwards = [{"id": "last", "times": {"B": 1}, "after": ["first"]}, {"id": "first", "times": {"B": 1}}]
    shop = server.open_shop(routed_data(COATED, jobs=({}, {"steps": backwards})))
    server.post(f"{shop}/events", [started(0, "J1", "A"), finished(10, "J1", "A")])
    refused = server.call("PUT", f"{shop}/scenario", routed_data(COATED, routes="in-order"), 422)
    assert (places(refused), "job J2" in refused["detail"]) == (["routes"], True)
    renamed = [{"id": "check", "times": {"A": 10}}, {"id": "pack", "times": {"A": 7}, "after": ["check"]}]
    server.call("PUT", f"{shop}/scenario", routed_data(renamed))
    own = [each for each in steps(server.post(f"{shop}/reschedule", QUICK)["operations"]) if each[0] == "J1"]
    assert own == [("J1", "check", "A", 0, 10), ("J1", "pack", "A", 10, 17)]


def test_a_past_board_is_shown_though_its_plan_used_the_units_of_a_later_update(server):
    fields = {"start": "2020-01-06T00:00", "shifts": [{"from": "00:00", "to": "08:00"}]}
    shop = server.open_shop(routed_data([{"id": "s", "times": {"A": 10}}], ({}, {}), "A", **fields))
    more = routed_data([{"id": "s", "times": {"A": 10, "B": 5}}], (), "AB", **fields)
    server.call("PUT", f"{shop}/scenario?at=50", more)
    server.call("PATCH", f"{shop}/settings", {"frozen_window": 60})
    assert {
        each["station"] for each in server.post(f"{shop}/reschedule", {"at": 0, **QUICK})["operations"]
    } >= {"B"}
    assert server.get(f"{shop}/state?at=20")["stale"]


def test_the_history_keeps_steps_predecessors_and_notes_and_replays(server):
    shop = server.open_shop({**routed_data(None), "products": [{"id": "P", "times": {"B": 50}}]})
    job = {"id": "N", "steps": EITHER_ORDER, "after": ["J1"], "notes": {"customer": "=A1"}}
    done = {**finished(60, "N", "A"), "step": "x"}
    pin = event("pinned", 61, job="N", station="A", start=200)
    server.post(f"{shop}/events", [event("job_added", 5, job=job), done, pin])
    history = server.get(f"{shop}/history")
    assert (history["format"], history["events"][0]["step"]) == (2, "y")
    assert history["jobs"][-1] == {**job, "kind": "order", "product": "N", "release": 5}
    run = server.result("/v1/runs", {"shop": shop.rpartition("/")[2], "policy": "fifo"})["run"]
    replayed = server.get(f"/v1/runs/{run}")
    assert min(each["start"] for each in replayed["actuals"] if each["job"] == "N") == 50
    assert (len(replayed["actuals"]), replayed["violations"]) == (3, [])


@pytest.mark.parametrize("subject", ["plan", "dispatch", "variance"])
def test_exports_have_the_steps_and_notes_of_a_job_that_came_as_an_event(server, subject):
    shop = server.open_shop(routed_data(COATED, jobs=()))
    server.post(f"{shop}/events", [added(0, "N", notes={"customer": "Acme"})])
    server.post(f"{shop}/reschedule", QUICK)
    server.post(f"{shop}/events", [finished(10, "N", "A")])
    row = server.http.get(f"{shop}/exports/{subject}?format=csv").text.splitlines()[1]
    assert {"N", "test1", "Acme"} <= set(row.split(","))


def test_a_one_off_with_its_own_steps_is_quoted(server):
    shop = server.open_shop(routed_data(COATED, jobs=()))
    asked = {"order": {"id": "X", "steps": COATED[:2]}, "policy": "hold"}
    assert server.result(f"{shop}/quote", asked)["promise"] == 75
    asked["order"]["steps"] = [{"id": "s", "times": {"Z": 1}}]
    assert places(server.post(f"{shop}/quote", asked, 422)) == ["order.steps[0].times.Z"]


@pytest.mark.parametrize("seed", [*range(8), 13, 17, 147])
def test_a_simulated_runs_events_give_a_live_shop_the_runs_actuals(server, seed):
    scenario, random = random_shop(seed, disturbed=True, steps=True), Random(seed)
    run = twin.replay(scenario, "hold", seed, twin.PolicySettings(effort=0.05))
    shop = server.open_shop({**dump_scenario(scenario), "jobs": [], "pins": [], "events": []})
    server.call("PATCH", f"{shop}/settings", {"clock": "events", "frozen_window": random.choice([0, 60])})
    events = [{**dump_event(each), "id": f"{number:05}"} for number, each in enumerate(run.events)]
    arrivals = {each.job: each for each in run.events if each.added}

    def known_at(job):
        return max([arrivals[job].at, *map(known_at, arrivals[job].added.after)]) if job else 0

    def sent_at(report):
        """A script may name a job before it arrives, which a sender may not."""
        return max(report["at"], known_at(run.events[int(report["id"])].job))

    cuts = sorted(random.sample(range(run.makespan + 1), min(4, run.makespan)))
    for begin, end in pairwise([0, *cuts, 10**9]):
        server.post(f"{shop}/events", [each for each in events if begin <= sent_at(each) < end])
        server.post(f"{shop}/reschedule", {"iterations": 5})
        board = server.get(f"{shop}/state")
    assert set(map(load_operation, board["actuals"])) == set(run.actuals)
    assert (board["forecast"]["makespan"], board["forecast"]["total_tardiness"]) == (
        run.makespan,
        run.total_tardiness,
    )

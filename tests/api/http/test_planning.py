import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import islice

import pytest

import twin
from api.http.examples import SCENARIO
from tests.api.http.shorthand import QUICK, event, finished, places, started, times
from tests.api.servers import wait_for


def test_a_bare_reschedule_publishes_the_best_plan(server, shop):
    server.get(f"{shop}/plan", 404)
    assert server.get(f"{shop}/variance")["operations"] == []
    plan = server.post(f"{shop}/reschedule")
    # The flow rule puts the return first on M2, and the order first on M1.
    assert (plan["version"], plan["makespan"], plan["changes"]["added"]) == (1, 180 + 130 + 200, 4)
    assert twin.validate(twin.parse_scenario(SCENARIO), plan).valid
    assert server.get(f"{shop}/plan") == server.get(f"{shop}/plans/1") == plan


def test_a_breakdown_moves_the_work_and_the_versions_say_so(server, shop):
    server.post(f"{shop}/reschedule", QUICK)
    server.post(
        f"{shop}/events", [started(0, "J2", "M2"), event("breakdown", 100, station="M2", duration=600)]
    )
    plan = server.post(f"{shop}/reschedule", {"at": 100, "time_limit": 0})
    assert (times(plan)["J2@M2"], times(plan)["J1@M2"]) == ((0, 780), (910, 1110))
    assert plan["changes"]["newly_late"] == ["J1"]
    move = {
        "job": "J1",
        "station": "M2",
        "old_start": 310,
        "new_start": 910,
        "resequenced": False,
        "step": "M2",
    }
    assert {**move, "step": "M2"} in plan["changes"]["moves"]
    listed = server.get(f"{shop}/plans")["plans"]
    assert [(each["version"], each["at"], each["makespan"]) for each in listed] == [
        (1, 0, 510),
        (2, 100, 1110),
    ]
    assert server.get(f"{shop}/state?at=50")["plan"]["version"] == 1


@pytest.mark.parametrize(
    "asked",
    [{"at": -1}, {"at": "noon"}, {"at": []}, {"time_limit": 1e9}, {"time_limt": 1}, {"algorithm": "x"}],
)
def test_a_bad_reschedule_names_its_field(server, shop, asked):
    assert places(server.post(f"{shop}/reschedule", asked, 422)) == list(asked)


def test_a_draft_is_simulated_with_the_work_that_has_come_since(server):
    one = {"stations": [{"id": "M"}], "products": [{"id": "P", "times": {"M": 10}}]}
    shop = server.open_shop({**one, "jobs": [{"id": "J1", "product": "P"}]})
    draft = server.post(f"{shop}/reschedule", {"draft": True, **QUICK})["draft"]
    server.post(f"{shop}/events", [{"type": "job_added", "at": 5, "job": {"id": "J2", "product": "P"}}])
    for noise in (0, 1e-6):
        tried = server.result(f"{shop}/drafts/{draft}/simulation", {"noise": noise, "replications": 2})
        assert [each["makespan"]["mean"] for each in tried["simulated"]] == [25]


def test_a_draft_shows_its_front_and_publishes_the_plan_that_was_picked(server):
    jobs = [{**SCENARIO["jobs"][0], "due": 900}, {**SCENARIO["jobs"][1], "due": 200}]
    shop = server.open_shop({**SCENARIO, "flow_rule": False, "jobs": jobs})
    draft = server.post(f"{shop}/reschedule", {"draft": True, **QUICK})
    front = [(each["makespan"], each["total_tardiness"], each["late"]) for each in draft["front"]]
    assert front == [(455, 255, ["J2"]), (510, 0, [])]
    server.get(f"{shop}/plan", 404)
    path = f"{shop}/drafts/{draft['draft']}"
    assert server.get(path) == draft
    tried = server.result(f"{path}/simulation", {"preference": 1, "noise": 0})
    assert ([each["makespan"]["mean"] for each in tried["simulated"]], tried["chosen"]) == ([455, 510], 1)
    server.post(f"{path}/publish", {"index": 2}, 404)
    assert (
        server.post(f"{path}/publish", {"index": 1})["operations"]
        == server.get(f"{path}/plans/1")["operations"]
    )
    assert places(server.post(f"{path}/publish", None, 409)) == ["base_version"]
    server.post(f"{shop}/reschedule", {"base_version": 0}, 409)
    assert server.get(shop)["version"] == 1


@pytest.mark.parametrize(
    ("news", "rule"),
    [
        (event("breakdown", 0, station="M2", duration=50), "closed"),
        (event("job_added", 0, job={"id": "J3", "product": "SP1"}), "missing"),
        (event("job_cancelled", 0, job="J1"), "unknown"),
        (started(0, "J1", "M2"), "frozen"),
    ],
)
def test_a_draft_that_events_have_overtaken_is_a_conflict(server, shop, news, rule):
    path = f"{shop}/drafts/{server.post(f'{shop}/reschedule', {'draft': True, **QUICK})['draft']}/publish"
    server.post(f"{shop}/events", [news])
    assert rule in {each["rule"] for each in server.post(path, None, 409)["violations"]}
    assert server.post(path, {"retime": True})["version"] == 1
    assert not server.get(f"{shop}/state")["stale"]


def test_a_draft_outlives_events_that_agree_with_it(server, shop):
    draft = server.post(f"{shop}/reschedule", {"draft": True, **QUICK})
    server.post(f"{shop}/events", [started(0, "J2", "M2"), finished(180, "J2", "M2")])
    assert server.post(f"{shop}/drafts/{draft['draft']}/publish")["makespan"] == 510


def test_events_are_taken_during_a_solve_and_worked_into_its_plan(server):
    shop = f"/v1/shops/{server.post('/v1/shops?bundled=case-6', None, 201)['id']}"
    with ThreadPoolExecutor() as threads:
        solve = threads.submit(server.post, f"{shop}/reschedule", {"time_limit": 2})
        time.sleep(0.3)
        server.post(f"{shop}/events", [event("job_cancelled", 0, job="J1")])
        assert not solve.done()
    assert "J1" not in {each["job"] for each in solve.result()["operations"]}


def test_a_station_is_told_what_is_next(server, shop):
    assert server.get(f"{shop}/stations/M2/next")["unplanned"] == ["J1", "J2"]
    server.post(f"{shop}/reschedule", QUICK)
    server.post(f"{shop}/events", [started(0, "J2", "M2"), started(0, "J1", "M1")])
    told = server.get(f"{shop}/stations/M2/next")
    assert (told["units"][0]["current"]["job"], told["units"][0]["current"]["end"]) == ("J2", 180)
    assert [(each["job"], each["setup"], each["waits_for"]) for each in told["next"]] == [("J1", 130, "M1")]
    server.post(f"{shop}/events", [finished(10, "J1", "M1")])
    assert server.get(f"{shop}/stations/M2/next")["next"][0]["ready"]
    server.get(f"{shop}/stations/M9/next", 404)


def test_a_burst_of_disturbances_gives_one_automatic_plan(server, shop):
    server.call("PATCH", f"{shop}/settings", {"auto_replan": True, "quiet_seconds": 1, "time_limit": 0.01})
    for number in range(3):
        server.post(
            f"{shop}/events", [event("job_added", number, job={"id": f"N{number}", "product": "SP1"})]
        )
    wait_for(lambda: server.get(shop)["version"])
    server.post(f"{shop}/events", [started(5, "J1", "M1")])
    time.sleep(1.5)
    (only,) = server.get(f"{shop}/plans")["plans"]
    assert (only["trigger"], only["changes"]["added"]) == ("disturbance", 10)


def test_now_is_the_wall_clock_only_for_a_shop_that_runs_today(server):
    def start(**ago):
        return {**SCENARIO, "start": (datetime.now(UTC) - timedelta(**ago)).isoformat(timespec="seconds")}

    today, long_ago = server.open_shop(start(hours=1)), server.open_shop(start(days=400))
    assert 3600 <= server.post(f"{today}/reschedule", QUICK)["at"] < 3700
    server.post(f"{long_ago}/events", [finished(25, "J1", "M1")])
    assert server.post(f"{long_ago}/reschedule", QUICK)["at"] == 25
    server.call("PATCH", f"{long_ago}/settings", {"clock": "wall"})
    assert server.get(f"{long_ago}/state")["now"] >= 400 * 86_400


def messages(response):
    fields = {}
    for line in response.iter_lines():
        if line:
            fields.update([line.split(": ", 1)])
        elif "id" in fields:
            yield fields.pop("id"), fields["event"], json.loads(fields["data"])


def test_the_stream_tells_each_change_once_and_resumes(server, shop):
    server.post(f"{shop}/events", [started(0, "J1", "M1")])
    with server.http.stream("GET", f"{shop}/stream") as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        stream = messages(response)
        assert next(stream) == ("1", "ready", {"seq": 1, "version": 0})
        server.post(f"{shop}/reschedule", QUICK)
        server.post(f"{shop}/events", [finished(10, "J1", "M1"), started(10, "J2", "M2")])
        server.post(f"{shop}/reschedule", QUICK)
        live = list(islice(stream, 4))
    assert [each[:2] for each in live] == [("2", "plan"), ("3", "event"), ("4", "event"), ("5", "plan")]
    for last in range(1, 5):
        with server.http.stream("GET", f"{shop}/stream", headers={"Last-Event-ID": str(last)}) as response:
            assert list(islice(messages(response), 1, 6 - last)) == live[last - 1 :]

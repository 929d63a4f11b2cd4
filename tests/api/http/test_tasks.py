import io

import openpyxl
import pytest

import twin
from api.http import examples
from api.http.examples import SCENARIO
from tests.api.http.shorthand import QUICK, event, finished, places, started
from tests.api.servers import wait_for
from twin.analysis.questions.whatif import what_if


def test_a_replay_is_stored_as_the_library_runs_it(server):
    run = f"/v1/runs/{server.result('/v1/runs', examples.REPLAY)['run']}"
    expected = twin.replay(twin.parse_scenario(SCENARIO), "hold", 1)
    assert server.get(run).items() >= expected.dump().items()
    assert len(server.get(f"{run}/events")["events"]) == len(expected.events)
    assert server.get(f"{run}/plan")["makespan"] == expected.plans[-1].plan.makespan
    assert server.get(f"{run}/variance")["summary"]["operations"] == 4
    assert [each["job"] for each in server.get(f"{run}/state?at=100")["under_way"]] == ["J2"]
    assert server.get(f"{run}/why-late?job=J1")["jobs"][0]["parts"]["setups"] == 130
    assert server.http.get(f"{run}/report").text.lower().startswith("<!doctype html>")
    assert len(server.result(f"{run}/risk", examples.RISK)["jobs"]) == 2
    server.get(run.replace("runs", "shops") + "/plan", 404)
    server.post(run.replace("runs", "shops") + "/events", [], 404)


def test_a_shops_history_is_replayed_under_another_policy(server):
    shop = server.open_shop({**SCENARIO, "noise": {}, "flow_rule": False})
    history = [
        event("job_cancelled", 0, job="J2"),
        event("breakdown", 50, station="M2", duration=999),
        event("repaired", 80, station="M2"),
        event("job_added", 1000, job={"id": "J3", "product": "SP2", "due": 1100}),
        finished(10, "J1", "M1"),
    ]
    server.post(f"{shop}/events", history)
    exported = server.get(f"{shop}/history")
    assert [each["type"] for each in exported["events"]] == ["job_cancelled", "breakdown", "repaired"]
    result = server.result("/v1/runs", {"shop": shop.rpartition("/")[2], "policy": "fifo"})
    assert (
        result["makespan"]
        == 1000 + 10 + 75 + 180
        == twin.replay(twin.parse_scenario(exported), "fifo").makespan
    )


def test_a_what_if_is_the_librarys_and_is_stored(server):
    result = server.result("/v1/whatifs", {"scenario": SCENARIO, **examples.WHAT_IF})
    expected = what_if(twin.parse_scenario(SCENARIO), **examples.WHAT_IF).dump()
    assert [each["makespan"] for each in result["variants"]] == [
        each["makespan"] for each in expected["variants"]
    ]
    stored = f"/v1/whatifs/{result.pop('whatif')}"
    assert server.get(stored)["result"] == result
    assert "second bench" in server.http.get(f"{stored}/report").text


def test_questions_about_a_live_shop_leave_it_untouched(server, shop):
    server.post(f"{shop}/events", examples.EVENTS)
    server.post(f"{shop}/reschedule", QUICK)
    before = server.get(f"{shop}/state")
    asked = server.result(f"{shop}/whatif", examples.WHAT_IF)
    assert asked["now"] == 110
    assert [each["id"] for each in server.get(f"/v1/whatifs?source={before['id']}")["whatifs"]] == [
        asked["whatif"]
    ]
    assert server.result(f"{shop}/quote", examples.QUOTE)["promise"] > 700 + 400
    assert {each["job"]: each["on_time"] for each in server.result(f"{shop}/risk", examples.RISK)["jobs"]}[
        "J1"
    ] == 0
    assert server.get(f"{shop}/why-late?job=J1")["jobs"][0]["lateness"] > 0
    assert server.get(f"{shop}/state") == before


def test_a_calibrations_changes_are_accepted_one_by_one(server):
    def scenario(**times):
        return {"stations": [{"id": "A"}, {"id": "B"}], "products": [{"id": "P", "times": times}], "jobs": []}

    shop, other = (server.open_shop(scenario(A=5, B=5)) for _ in range(2))
    log = "job,station,Lot,start,end\n" + "".join(
        f"W{n},{at},4,{n}00,{n}40\n" for n in range(1, 9) for at in "AB"
    )
    task = server.post(f"{shop}/calibration?filename=log.csv&column=quantity=Lot", status=202, content=log)
    assert server.task_ended(task)["result"]["columns"]["log"]["quantity"] == "Lot"

    def accept(*changes, to=shop, status=200, **more):
        return server.post(
            f"{to}/calibration/accept", {"task": task["id"], "changes": changes, **more}, status
        )

    def times():
        return server.get(f"{shop}/scenario")["products"][0]["times"]

    assert accept("*", dry_run=True)["scenario"]["products"][0]["times"] == {"A": 10, "B": 10}
    assert places(accept("processing/A/P", "processing/C/P", status=422)) == ["changes"]
    assert places(accept("*", to=other, status=422)) == ["task"]
    assert times() == {"A": 5, "B": 5}
    server.call("PUT", f"{shop}/scenario", scenario(A=7, B=5))
    assert places(accept("*", status=422)) == ["processing/A/P"]
    assert [bool(accept("processing/B/P")["event"]) for _ in range(2)] == [True, False]
    assert times() == {"A": 7, "B": 10}


def test_a_calibration_is_accepted_by_an_update(server):
    jobs = [{"id": f"J{n}", "product": "P"} for n in range(60)]
    shop = server.open_shop(
        {"stations": [{"id": "M"}], "products": [{"id": "P", "times": {"M": 50}}], "jobs": jobs}
    )
    spans = [(f"J{n}", 200 * n, 200 * n + 99 + n % 3) for n in range(59)]
    server.post(f"{shop}/events", [e for j, a, b in spans for e in (started(a, j, "M"), finished(b, j, "M"))])
    log = "job,station,start,end\n" + "".join(f"{job},M,{start},{end}\n" for job, start, end in spans)
    for fitted in (
        server.result(f"{shop}/calibration?filename=log.csv", content=log),
        server.result(f"{shop}/calibration"),
    ):
        assert fitted["scenario"]["products"][0]["times"]["M"] == pytest.approx(100, rel=0.1)
    server.call("PUT", f"{shop}/scenario", fitted["scenario"])
    last = server.post(f"{shop}/reschedule", QUICK)["operations"][-1]
    assert last["end"] - last["start"] == fitted["scenario"]["products"][0]["times"]["M"]
    failed = server.task_ended(
        server.post(f"{shop}/calibration?filename=log.csv", status=202, content="a,b\n1,2")
    )
    assert (failed["status"], failed["error"]["status"]) == ("failed", 422)


@pytest.mark.parametrize(
    ("route", "body", "place"),
    [
        ("/v1/runs", {"bundled": "../pyproject.toml"}, "scenario"),
        ("/v1/runs", {"scenario": "scenarios/case-1.json"}, "scenario"),
        ("/v1/runs", {"bundled": "case-1", "db": "sqlite:///other.db"}, "db"),
        ("/v1/runs", {"bundled": "case-1", "policy": "best"}, "policy"),
        ("/v1/whatifs", {"bundled": "case-1", "cluster": "somewhere"}, "cluster"),
        ("/v1/whatifs", {"bundled": "case-1", "replications": 2001}, "replications"),
        (
            "/v1/whatifs",
            {"bundled": "case-1", "variants": [{"changes": [{"type": "extra_bench", "station": "X"}]}]},
            "variants[0].changes[0].station",
        ),
    ],
)
def test_bad_work_is_refused_before_it_is_queued(server, route, body, place):
    assert places(server.post(route, body, 422)) == [place]


def test_files_go_in_and_out(server):
    workbook = server.http.get("/v1/scenarios/case-1?format=xlsx").content
    shop = f"/v1/shops/{server.post('/v1/shops?filename=shop.xlsx', status=201, content=workbook)['id']}"
    plan = server.post(f"{shop}/reschedule", QUICK)
    assert server.post("/v1/validate", {"bundled": "case-1", "plan": plan})["valid"]
    assert not server.post("/v1/validate", {"bundled": "case-2", "plan": plan})["valid"]
    for subject, rows in (("plan", 52), ("dispatch", 52), ("variance", 0)):
        assert len(server.http.get(f"{shop}/exports/{subject}?format=csv").text.splitlines()) == 1 + rows
    book, damaged = openpyxl.load_workbook(io.BytesIO(workbook)), io.BytesIO()
    next(column for column in book["jobs"].columns if column[0].value == "product")[1].value = "nonesuch"
    book.save(damaged)
    refused = server.post("/v1/scenarios/read?filename=shop.xlsx", status=422, content=damaged.getvalue())
    assert places(refused) == ["shop.xlsx, sheet jobs, row 2, column C (product)"]


def test_the_queue_is_bounded_and_work_can_be_cancelled_without_a_trace(server):
    shop = f"/v1/shops/{server.post('/v1/shops?bundled=case-6', None, 201)['id']}"
    response = server.http.post(f"{shop}/reschedule", json={"time_limit": 300})
    assert response.status_code == 202
    running, queued = (
        response.headers["location"],
        server.post(f"{shop}/reschedule", {"time_limit": 300}, 202),
    )
    last = server.post(f"{shop}/reschedule", QUICK, 202, headers={"Prefer": "respond-async"})
    server.post("/v1/runs", examples.REPLAY, 429)
    wait_for(lambda: server.get(running)["status"] == "running")
    server.post(f"{shop}/events", [finished(10, "J1", "M1")])
    for path in (f"/v1/tasks/{queued['id']}", running):
        assert server.call("DELETE", path)["status"] == "cancelled"
    assert server.task_ended(last)["result"] == server.get(f"{shop}/plan")
    assert server.get(shop)["version"] == 1
    assert server.call("DELETE", f"/v1/tasks/{last['id']}")["status"] == "done"


@pytest.mark.parametrize("rule", ["attached", "anticipatory"])
@pytest.mark.parametrize(("at", "figures"), [(300, (500, 400 + 250)), (100, (200, 0))])
def test_rework_on_a_closed_job_counts_in_a_what_if_unless_it_is_a_double_scan(server, rule, at, figures):
    shop = server.open_shop(
        {
            "setup_rule": rule,
            "stations": [{"id": "M"}],
            "products": [{"id": "P", "times": {"M": 100}}],
            "jobs": [{"id": "J1", "product": "P", "due": 0}, {"id": "J2", "product": "P", "due": 250}],
        }
    )
    again = event("setup_started", at, job="J1", station="M")
    server.post(f"{shop}/events", [started(0, "J1", "M"), finished(100, "J1", "M"), again])
    (baseline,) = server.result(f"{shop}/whatif", {"policies": ["hold"]})["variants"]
    assert (baseline["makespan"]["mean"], baseline["total_tardiness"]["mean"]) == figures


def test_a_cancelled_job_is_not_called_unknown(server, shop):
    server.post(f"{shop}/events", [event("job_cancelled", 0, job="J2")])
    assert "J2 was cancelled" in server.get(f"{shop}/why-late?job=J2", 422)["detail"]
    assert "unknown job" in server.get(f"{shop}/why-late?job=J9", 422)["detail"]

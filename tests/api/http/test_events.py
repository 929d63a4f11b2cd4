import pytest

from api.http.examples import SCENARIO
from tests.api.http.shorthand import QUICK, event, finished, places, started, times


def test_an_event_sent_twice_counts_once_and_other_content_is_a_conflict(server, shop):
    job = {"id": "J3", "product": "SP1"}
    added, down = event("job_added", 5, job=job), event("breakdown", 9, station="M2", duration=60)
    assert server.post(f"{shop}/events", [added, added])["stored"] == 1
    receipt = server.post(f"{shop}/events", [down, {**added, "job": {**job, "weight": 1, "kind": "order"}}])
    assert receipt == {"stored": 1, "duplicates": 1, "ids": [down["id"], added["id"]], "last_seq": 2}
    refused = server.post(f"{shop}/events", [started(0, "J1", "M1"), {**down, "duration": 61}], 409)
    assert [(fault["place"], fault["index"]) for fault in refused["errors"]] == [("events[1].id", 1)]
    server.post(f"{shop}/events", [(twice := started(0, "J1", "M1")), {**twice, "at": 1}], 409)
    assert [each["id"] for each in server.get(f"{shop}/events")["events"]] == [added["id"], down["id"]]


@pytest.mark.parametrize(
    ("bad", "place"),
    [
        (finished(5, "J9", "M1"), "events[1].job"),
        (finished(5, "J1", "M9"), "events[1].station"),
        (finished(-5, "J1", "M1"), "events[1].at"),
        (finished(10**30, "J1", "M1"), "events[1].at"),
        (event("job_added", 5, job={"id": "J1", "product": "SP1"}), "events[1].job.id"),
        (event("job_added", 5, job={"id": "J\x00", "product": "SP1"}), "events[1].job.id"),
        (event("job_added", 5, job={"id": "J3", "product": "SP9"}), "events[1].job.product"),
        (event("voided", 5, event="never-sent"), "events[1].event"),
        (event("exploded", 5), "events[1]"),
    ],
)
def test_a_meaningless_event_is_refused_with_its_index_and_nothing_is_stored(server, shop, bad, place):
    refused = server.post(f"{shop}/events", [started(0, "J1", "M1"), bad], 422)
    assert (places(refused), refused["errors"][0]["index"]) == ([place], 1)
    assert server.get(f"{shop}/events") == {"events": [], "next": None}


@pytest.mark.parametrize(
    "body", [b"", b"{}", b"[", b"[NaN]", b"\xff\xfe\x00", b"[" * 5000, b'[{"at":1,"at":2}]']
)
def test_a_broken_body_is_refused(server, shop, body):
    server.post(f"{shop}/events", status=422, content=body)


def test_pages_give_every_event_once(server, shop):
    changes = [{"type": "due_changed", "at": 0, "job": "J1", "due": due} for due in range(6)]
    ids, seen, after = server.post(f"{shop}/events", changes)["ids"], [], 0
    while after is not None:
        page = server.get(f"{shop}/events", params={"after": after, "limit": 3})
        seen, after = [*seen, [each["id"] for each in page["events"]]], page["next"]
    assert seen == [ids[:3], ids[3:]]
    assert server.get(f"{shop}/events?after=&limit=")["next"] is None
    # Of events without an id at one instant, the last to arrive has the last word.
    assert server.get(f"{shop}/state")["jobs"][0]["due"] == 5


def test_the_order_of_arrival_makes_no_difference(server):
    history = [
        started(0, "J1", "M1"),
        finished(12, "J1", "M1"),
        started(15, "J1", "M2"),
        event("breakdown", 50, station="M2", duration=100),
        event("repaired", 90, station="M2"),
        event("due_changed", 60, job="J2", due=100),
        event("due_changed", 70, job="J2", due=300),
    ]
    plans = []
    for arrivals in (history, history[::-1]):
        shop = server.open_shop(SCENARIO)
        for each in arrivals:
            server.post(f"{shop}/events", [each])
        plans.append(server.post(f"{shop}/reschedule", QUICK))
    assert plans[0] == plans[1]
    assert times(plans[0])["J1@M2"] == (15, 15 + 200 + 40)
    assert plans[0]["total_tardiness"] == 255 + 75 + 180 - 300


def test_finishes_alone_are_enough_and_the_last_one_closes_the_job(server, shop):
    server.post(f"{shop}/events", [finished(14, "J1", "M1"), finished(230, "J1", "M2")])
    board = server.get(f"{shop}/state")
    assert times({"operations": board["actuals"]}) == {"J1@M1": (4, 14), "J1@M2": (30, 230)}
    assert {job["id"]: job["status"] for job in board["jobs"]} == {"J1": "done", "J2": "waiting"}
    plan = server.post(f"{shop}/reschedule", QUICK)
    assert times(plan)["J1@M2"] == (30, 230)
    assert times(plan)["J2@M2"] == (230 + 75, 230 + 75 + 180)


def test_an_overrun_and_an_overdue_repair_still_give_a_plan(server, shop):
    server.post(f"{shop}/events", [started(0, "J2", "M2"), event("breakdown", 5, station="M1", duration=20)])
    plan = times(server.post(f"{shop}/reschedule", {"at": 5000, **QUICK}))
    assert plan["J2@M2"][0] == 0
    assert plan["J2@M2"][1] > 5000
    assert plan["J1@M1"][0] > 5000


def test_a_voided_report_is_as_if_never_sent(server, shop):
    untouched = times(server.post(f"{server.open_shop(SCENARIO)}/reschedule", QUICK))
    wrong = [finished(9000, "J1", "M2"), event("job_added", 3, job={"id": "J3", "product": "SP1"})]
    server.post(f"{shop}/events", wrong)
    voids = [event("voided", 9001, event=each["id"]) for each in wrong]
    server.post(f"{shop}/events", voids)
    server.post(f"{shop}/events", [event("voided", 9002, event=wrong[0]["id"]), *wrong])
    assert times(server.post(f"{shop}/reschedule", QUICK)) == untouched
    assert [each.get("voided", False) for each in server.get(f"{shop}/events")["events"]] == [True] * 2 + [
        False
    ] * 3
    server.post(f"{shop}/events", [event("voided", 9003, event=voids[0]["id"])], 422)
    server.post(f"{shop}/events", [event("job_added", 3, job={"id": "J3", "product": "SP2"})])
    assert server.get(f"{shop}/state")["jobs"][-1]["product"] == "SP2"


def test_work_against_the_plan_and_the_rules_is_recorded_and_planned_from(server, shop):
    server.post(f"{shop}/reschedule", QUICK)
    visits = [(0, 10, "J2"), (10, 20, "J1"), (130, 135, "J2")]
    server.post(
        f"{shop}/events", [e for a, b, job in visits for e in (started(a, job, "M1"), finished(b, job, "M1"))]
    )
    first = server.get(f"{shop}/deviations?limit=1")
    rest = server.get(f"{shop}/deviations", params={"after": first["next"]})
    found = [(each["kind"], each["job"], each["at"]) for each in first["deviations"] + rest["deviations"]]
    assert found == [("repeat_visit", "J2", 130), ("out_of_sequence", "J2", 0), ("flow_rule", "J2", 0)]
    operations = server.post(f"{shop}/reschedule", QUICK)["operations"]
    at_m1 = [each for each in operations if (each["job"], each["station"]) == ("J2", "M1")]
    assert [(each["step"], each["start"], each["end"]) for each in at_m1] == [
        ("M1", 0, 10),
        ("M1#2", 130, 135),
    ]
    planned = [each for each in server.get(f"{shop}/variance")["operations"] if each["step"] == "M1"]
    against = {each["job"]: each["in_force"]["start_delta"] for each in planned}
    assert against["J1"] == 10


def test_an_update_keeps_the_history(server, shop):
    server.post(f"{shop}/events", [started(0, "J1", "M1"), finished(10, "J1", "M1")])
    products = [
        {"id": "SP1", "times": {"M1": 99, "M2": 50}},
        *SCENARIO["products"][1:],
        {"id": "N", "times": {"M1": 7}},
    ]
    assert server.call("PUT", f"{shop}/scenario", {**SCENARIO, "products": products})["notes"]
    server.post(f"{shop}/events", [event("job_added", 0, job={"id": "early", "product": "N"})])
    plan = {
        name: end - start for name, (start, end) in times(server.post(f"{shop}/reschedule", QUICK)).items()
    }
    assert (plan["J1@M1"], plan["J1@M2"], plan["early@M1"]) == (10, 50, 7)
    assert places(server.call("PUT", f"{shop}/scenario", SCENARIO, 422)) == ["products"]
    assert places(server.call("PUT", f"{shop}/scenario?at=5", {**SCENARIO, "products": products}, 422)) == [
        "at"
    ]
    assert server.get(f"{shop}/scenario")["products"][0]["times"]["M1"] == 99
    assert server.get(shop)["events"] == 4


def test_a_report_without_a_unit_is_taken_to_follow_the_plan(server):
    """Left to the shortest setup, the P would take the bench that the plan keeps for the urgent Q."""
    shop = server.open_shop(
        {
            "stations": [{"id": "M", "units": 2, "set_up_for": ["Q", "R"]}],
            "products": [{"id": name, "times": {"M": 100}} for name in "PQR"],
            "setups": {"M": {"Q": {"P": 10}, "R": {"P": 20, "Q": 90}, "P": {"Q": 90}}},
            "jobs": [{"id": "J1", "product": "P"}, {"id": "J2", "product": "Q", "release": 30, "due": 130}],
        }
    )
    planned = server.post(f"{shop}/reschedule", {"at": 0, **QUICK})
    assert times(planned) == {"J1@M": (20, 120), "J2@M": (30, 130)}
    report = started(20, "J1", "M")
    server.post(f"{shop}/events", [report])
    assert server.post(f"{shop}/events", [report])["duplicates"] == 1
    assert server.post(f"{shop}/reschedule", {"at": 25, **QUICK})["operations"] == planned["operations"]


def test_two_finishes_close_together_were_on_two_units(server):
    shop = server.open_shop(
        {
            "stations": [{"id": "M", "units": 2, "default_setup": 50, "set_up_for": ["P", "Q"]}],
            "products": [{"id": name, "times": {"M": 100}} for name in "PQ"],
            "jobs": [{"id": "J1", "product": "P"}, {"id": "J2", "product": "P"}],
        }
    )
    server.post(f"{shop}/events", [finished(140, "J1", "M"), finished(150, "J2", "M")])
    assert times(server.post(f"{shop}/reschedule", QUICK)) == {"J1@M": (40, 140), "J2@M": (50, 150)}

"""A live shop with operators: who did what, who is absent, and what each does next."""

import pytest

from tests.api.http.shorthand import QUICK, event, places
from tests.twin.staff import staffed_data

SHIFTS = {"Early": ("06:00", "14:00"), "Late": ("14:00", "22:00")}


def two_people(**changes):
    """Only W1 can run B, so W2 does J1 at A from 0 to 60, and W1 does J2 at B from 0 to 40."""
    operators = changes.pop("operators", ["W1", {"id": "W2", "skills": ["A"]}])
    return staffed_data(operators, [{"A": 60}, {"B": 40}], **changes)


def two_shifts():
    """J1 takes ten hours, from 06:00."""
    operators = [{"id": name, "shifts": [{"from": a, "to": b}]} for name, (a, b) in SHIFTS.items()]
    return staffed_data(operators, [{"A": 600}], start="2020-03-23T06:00", timezone="UTC")


def planned(server, scenario):
    shop = server.open_shop(scenario)
    server.post(f"{shop}/reschedule", QUICK)
    return shop


def work(kind, at, job, station, **fields):
    return event(f"operation_{kind}", at, job=job, station=station, **fields)


def people(plan):
    return {each["job"]: (each["start"], each["end"], each["operator"]) for each in plan["operations"]}


@pytest.fixture
def shop(server):
    return planned(server, two_people())


def test_work_that_a_plan_has_taken_from_an_absent_operator_is_no_reason_to_replan(server, shop):
    absent = event("operator_absent", 10, operator="W2", duration=500)
    server.post(f"{shop}/events", [work("started", 0, "J1", "A"), work("started", 0, "J2", "B"), absent])
    server.post(f"{shop}/reschedule", QUICK)
    server.post(f"{shop}/events", [event("job_added", 10, job={"id": "J3", "product": "P2"})])
    assert [each["reason"] for each in server.get(f"{shop}/state")["attention"]] == ["unplanned"]


def test_an_absence_leaves_work_waiting_until_a_replan_hands_it_over(server, shop):
    absent = event("operator_absent", 10, operator="W2", duration=500)
    server.post(f"{shop}/events", [work("started", 0, "J1", "A"), work("started", 0, "J2", "B"), absent])
    board = server.get(f"{shop}/state")
    assert board["absences"] == [{"operator": "W2", "from": 10, "to": 510, "planned": False, "ongoing": True}]
    assert board["attention"][0] == {"reason": "absent", "names": ["W2"], "delay": 0}
    assert [(each["held_by"], each["awaits_operator"]) for each in board["under_way"]] == [
        ("W2", True),
        ("W1", False),
    ]

    assert "operator_absent" in server.post(f"{shop}/review")["causes"]
    first, second = server.get(f"{shop}/operators")["operators"]
    assert (first["status"], first["current"]["job"]) == ("working", "J2")
    assert (second["status"], second["back_at"], second["next"]) == ("absent", 510, [])
    assert [(each["job"], each["from"], each["to"], each["takes_over"]) for each in first["next"]] == [
        ("J1", 40, 90, True)
    ]
    current = server.get(f"{shop}/stations/A/next")["units"][0]["current"]
    assert (current["handover"], current["end"]) == ({"at": 40, "operator": "W1"}, 90)

    server.post(
        f"{shop}/events", [work("finished", 40, "J2", "B"), work("started", 40, "J1", "A", operator="W1")]
    )
    one = server.get(f"{shop}/operators/W1")
    assert (one["current"]["job"], one["current"]["end"], one["next"]) == ("J1", 90, [])

    assert not server.get(f"{shop}/state")["stale"]

    server.post(f"{shop}/events", [work("finished", 90, "J1", "A")])
    variance = server.get(f"{shop}/variance")
    last = variance["operations"][-1]
    assert (last["operator"], last["handovers"]) == ("W2", [{"at": 40, "operator": "W1"}])
    assert (last["first"]["planned_operator"], last["first"]["processing_delta"]) == ("W2", 0)
    assert [(each["operator"], each["operations"]) for each in variance["operators"]] == [
        ("W1", 1),
        ("W2", 1),
    ]
    assert server.get(f"{shop}/history")["events"] == [{k: v for k, v in absent.items() if k != "id"}]


def test_the_next_shift_is_told_of_the_work_that_it_takes_over(server):
    shop = planned(server, two_shifts())
    server.post(f"{shop}/events", [work("started", 0, "J1", "A", operator="Early")])
    assert server.post(f"{shop}/review", {"at": 480})["causes"] == ["handover"]
    assert server.get(f"{shop}/plan")["makespan"] == 600
    late = server.get(f"{shop}/operators/Late")
    assert [(each["from"], each["to"], each["takes_over"]) for each in late["next"]] == [(480, 600, True)]


def test_a_report_that_names_nobody_is_the_planned_operators_and_counts_once(server):
    pins = [{"job": "J1", "station": "A", "operator": "Pool-2"}]
    shop = planned(server, two_people(operators=[{"id": "Pool", "count": 3}], pins=pins))
    reports = [work("started", 0, "J2", "B", operator="Pool")]
    assert [server.post(f"{shop}/events", reports)["stored"] for _ in range(2)] == [1, 0]
    had = people(server.get(f"{shop}/plan"))["J2"][2]
    assert server.get(f"{shop}/events")["events"][0]["planned_operator"] == had
    assert server.get(f"{shop}/operators/{had}")["current"]["marks"] == ["inferred_operator"]
    assert "such as Pool-1" in server.get(f"{shop}/operators/Pool", 404)["detail"]


def test_a_station_says_whom_its_next_work_waits_for(server, shop):
    server.post(f"{shop}/events", [work("started", 0, "J1", "A", operator="W1")])
    (coming,) = server.get(f"{shop}/stations/B/next")["next"]
    assert (coming["operator"], coming["ready"]) == ("W1", False)
    assert coming["blockers"] == [{"reason": "operator_busy", "name": "W1", "until": 60}]


def test_an_unknown_operator_is_refused(server, shop):
    batch = [event("operator_absent", 0, operator="W3"), work("started", 0, "J1", "A", operator="w1")]
    assert places(server.post(f"{shop}/events", batch, 422)) == ["events[0].operator", "events[1].operator"]
    server.get(f"{shop}/operators/W3", 404)


def test_an_update_takes_somebody_off_their_work_and_brings_another(server, shop):
    away = [event("operator_absent", 0, operator="W2"), event("operator_back", 5, operator="W2")]
    server.post(f"{shop}/events", [*away, work("started", 5, "J1", "A", operator="W2")])
    update = server.call("PUT", f"{shop}/scenario?at=20", two_people(operators=["W1", "New"]))
    server.post(f"{shop}/events", [work("started", 20, "J2", "B", operator="W1")])
    (first, _) = server.post(f"{shop}/reschedule", QUICK)["operations"]
    assert (first["end"], first["handovers"]) == (65, [{"at": 20, "operator": "New"}])
    assert [each["operator"] for each in server.get(f"{shop}/operators")["operators"]] == ["W1", "New"]
    assert "events" not in server.get(f"{shop}/history")
    server.post(f"{shop}/events", [work("handed_over", 21, "J1", "A", operator="New")])
    refusal = server.post(f"{shop}/events", [event("voided", 21, event=update["event"])], 422)
    assert "needs what this update brought" in refusal["detail"]


def test_questions_about_people_start_from_work_in_hand(server, shop):
    """At 10, W2 has 50 left of J1. Without them, W1 does that and the 40 of J2."""
    server.post(f"{shop}/events", [work("started", 0, "J1", "A", operator="W2")])
    gone = {"changes": [{"type": "without_operator", "operator": "W2"}]}
    answer = server.result(f"{shop}/whatif", {"variants": [gone], "at": 10})
    assert [each["makespan"]["mean"] for each in answer["variants"]] == [60, 100]
    assert answer["variants"][1]["bottleneck_operators"] == ["W1"]
    ranking = server.result(f"{shop}/training", {"by": "makespan", "at": 10})
    assert [(each["operator"], each["station"], each["gain"]["mean"]) for each in ranking["lessons"]] == [
        ("W2", "B", 0)
    ]
    gone["changes"][0]["operator"] = "W1"
    assert "nobody can staff B" in str(server.post(f"{shop}/whatif", {"variants": [gone]}, 422))
    assert "unknown station" in str(server.post(f"{shop}/training", {"stations": ["Z"]}, 422))

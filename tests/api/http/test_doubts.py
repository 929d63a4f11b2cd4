import pytest

from tests.api.http.shorthand import QUICK, event, places
from tests.twin.live.shops import story, three_jobs

FORGOTTEN = "S 0 J1 A, S 60 J2 A, S 60 J1 B, F 90 J1 B, F 120 J2 A, F 1000 J1 A"


@pytest.fixture
def floor(server):
    def opened(text, **fields):
        shop = server.open_shop(three_jobs(**fields))
        server.post(f"{shop}/events", story(text))
        return shop

    return opened


def doubts(server, shop):
    return server.get(f"{shop}/doubts")["doubts"]


def settle(server, shop, body=None, status=200):
    return server.post(f"{shop}/doubts/{doubts(server, shop)[0]['id']}", body, status)


def work(server, shop):
    actuals = server.get(f"{shop}/state")["actuals"]
    return [
        " ".join(map(str, [a["job"], a["step"], a["start"], a["end"], *a.get("marks", ())])) for a in actuals
    ]


def test_a_doubt_has_its_report_and_its_reading_and_keeps_its_id(server, floor):
    shop = floor(FORGOTTEN)
    late, unreported = listed = doubts(server, shop)
    assert (late["kind"], late["report"]["at"], unreported["kind"]) == (
        "late_report",
        1000,
        "unreported_finish",
    )
    assert [(each["end"], each["marks"]) for each in late["actuals"]] == [(60, ["inferred_end"])]
    server.post(f"{shop}/events", [event("operation_started", 130, job="J2", station="B")])
    assert doubts(server, shop) == listed


def test_an_accepted_reading_leaves_the_list_and_changes_nothing_else(server, floor):
    shop = floor(FORGOTTEN)
    before, accepted = server.get(f"{shop}/state"), doubts(server, shop)[0]["id"]
    assert settle(server, shop)["ids"] == [accepted]
    assert [each["kind"] for each in doubts(server, shop)] == ["unreported_finish"]
    assert {**server.get(f"{shop}/state"), "seq": 0} == {**before, "seq": 0}
    server.post(f"{shop}/doubts/{accepted}", status=409)
    server.post(f"{shop}/events", [event("voided", 0, event=accepted)])
    assert doubts(server, shop)[0]["id"] == f"{accepted}-2"
    settle(server, shop)
    assert len(doubts(server, shop)) == 1


@pytest.mark.parametrize(
    ("text", "told", "expected"),
    [
        (FORGOTTEN, {"finished": 55}, ["J1 A 0 55", "J2 A 60 120", "J1 B 60 90"]),
        ("S 0 J1 A, F 20 J1 A, F 61 J1 A", {"finished": 61}, ["J1 A 0 61"]),
        ("S 0 J1 A, S 1 J2 A", {"finished": 1}, ["J1 A 0 1"]),
        ("S 0 J1 A, S 60 J2 A", {"paused": 50}, ["J1 A/1 0 50 part"]),
        ("S 0 J1 A, S 1 J2 A", {"void": True}, []),
        ("S 0 J1 A, S 9 J1 A, F 70 J1 A", {"started": 9}, ["J1 A 9 70"]),
        (
            "S 0 J1 A, F 60 J1 A, F 120 J1 A, S 60 J2 A",
            {"corrected": {"job": "J2"}},
            ["J1 A 0 60", "J2 A 60 120"],
        ),
        (
            "S 0 J1 A, F 60 J1 A, F 120 J1 A",
            {"events": [{"type": "operation_started", "at": 70, "job": "J1", "station": "A"}]},
            ["J1 A 0 60", "J1 A#2 70 120 rework"],
        ),
    ],
)
def test_what_really_happened_becomes_the_actuals_and_leaves_no_doubt(server, floor, text, told, expected):
    shop = floor(text)
    assert settle(server, shop, told)["doubts"] == []
    assert (sorted(work(server, shop)), doubts(server, shop)) == (sorted(expected), [])


def test_the_log_alone_gives_another_shop_the_same_actuals_and_doubts(server, floor):
    shop, copy = floor(f"{FORGOTTEN}, F 121 J2 A"), server.open_shop(three_jobs())
    settle(server, shop, {"finished": 55})
    log = server.get(f"{shop}/events")["events"]
    assert [each["type"] for each in log[-3:]] == ["voided", "operation_finished", "doubt_settled"]
    server.post(
        f"{copy}/events", [{k: v for k, v in each.items() if k not in ("seq", "voided")} for each in log]
    )
    assert work(server, copy) == work(server, shop)
    assert (
        [each["id"] for each in doubts(server, copy)] == [each["id"] for each in doubts(server, shop)] != []
    )


def test_overruling_the_latest_report_turns_the_clock_back(server, floor):
    shop = floor(FORGOTTEN)
    settle(server, shop, {"finished": 55})
    assert server.get(f"{shop}/state")["now"] == 120


def test_a_stamp_that_was_set_aside_is_a_doubt_and_can_be_corrected(server, floor):
    shop = floor("S 0 J1 A", start="2020-01-06T08:00")
    server.post(f"{shop}/events", [event("operation_finished", "2021-01-06T09:00:30", job="J1", station="A")])
    assert [(each["kind"], each["report"]["set_aside"]) for each in doubts(server, shop)] == [
        ("wrong_stamp", True)
    ]
    settle(server, shop, {"corrected": {"at": "2020-01-06T09:00"}})
    assert (work(server, shop), doubts(server, shop)) == (["J1 A 0 60"], [])


def test_a_settlement_that_is_not_believed_either_says_so(server, floor):
    answer = settle(server, floor(FORGOTTEN), {"finished": 900})
    assert [(each["kind"], each["at"]) for each in answer["doubts"]] == [("late_report", 900)]


def test_a_report_that_comes_after_all_answers_its_doubt(server, floor):
    shop = floor("S 0 J1 A, S 60 J2 A")
    assert len(doubts(server, shop)) == 1
    server.post(f"{shop}/events", [event("operation_finished", 58, job="J1", station="A")])
    assert doubts(server, shop) == []


@pytest.mark.parametrize(
    ("told", "place"),
    [
        ({"finished": 5}, "finished"),
        ({"finished": 70, "paused": 70}, ""),
        ({"paused": 30, "pieces": 9}, "pieces"),
        ({"corrected": {"job": "J9"}}, "corrected.job"),
        ({"finished": 60, "events": [{"type": "repaired", "at": 1, "station": "Z"}]}, "events[0].station"),
        ({"finishd": 1}, "finishd"),
    ],
)
def test_a_faulty_settlement_is_refused_at_its_field_and_stores_nothing(server, floor, told, place):
    shop = floor("S 10 J1 A, S 70 J2 A")
    assert places(settle(server, shop, told, 422)) == [place]
    assert len(server.get(f"{shop}/events")["events"]) == 2


def test_an_unknown_doubt_is_not_found(server, floor):
    shop = floor(FORGOTTEN)
    for name in ("doubt-0", "r000", "%00"):
        server.post(f"{shop}/doubts/{name}", status=404)


def test_pages_reach_into_checkpoints_and_settling_shifts_none(server):
    count = 600
    shop = server.open_shop(three_jobs(jobs=[{"id": f"J{n}", "product": "P"} for n in range(count)]))
    days = (
        f"S {t} J{n} A, F {t + 60} J{n} A, F {t + 61} J{n} A, S {t + 62} J{n} B, F {t + 92} J{n} B"
        for n, t in enumerate(range(0, 100 * count, 100))
    )
    reports = story(",".join(days))
    for begin in range(0, len(reports), 500):
        server.post(f"{shop}/events", reports[begin : begin + 500])
    first = server.get(f"{shop}/doubts?limit=550")
    settle(server, shop)
    second = server.get(f"{shop}/doubts?limit=550&after={first['next']}")
    listed = [each["job"] for each in first["doubts"] + second["doubts"]]
    assert (listed, second["next"]) == ([f"J{n}" for n in reversed(range(count))], None)
    oldest = server.post(f"{shop}/doubts/{second['doubts'][-1]['id']}", {"finished": 61})
    assert [(each["job"], each["end"]) for each in oldest["actuals"]] == [("J0", 61)]


def test_every_reading_route_answers_after_pauses_rework_extra_steps_and_changes(server, floor):
    shop = floor("S 0 J1 A, F 60 J1 A, S 60 J1 C, F 65 J1 C, S 70 J1 A, P 80 J1 A 1, S 80 J2 A", quantity=4)
    server.post(f"{shop}/events", [event("job_changed", 90, job="J3", quantity=8)])
    server.post(f"{shop}/reschedule", QUICK)
    for route in (
        "state",
        "variance",
        "why-late",
        "stations/A/next",
        "exports/plan",
        "exports/dispatch",
        "exports/variance",
    ):
        assert server.http.get(f"{shop}/{route}").status_code == 200, route
    for form in ("json", "yaml", "xlsx", "zip"):
        history = server.http.get(f"{shop}/history?format={form}").content
        read = server.http.post(f"/v1/scenarios/read?filename=history.{form}", content=history).json()
        assert [step["id"] for step in read["scenario"]["jobs"][0]["steps"]] == ["A", "C", "A#2", "B"]

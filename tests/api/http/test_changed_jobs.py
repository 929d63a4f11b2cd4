"""What a live shop takes in once jobs change, and the jobs that it refuses."""

import pytest

from tests.api.http.shorthand import QUICK, event, finished, places, started, times

LINE = {
    "time_unit": "min",
    "flow_rule": False,
    "stations": [{"id": name} for name in "ABC"],
    "products": [{"id": "P", "times": {"A": 60, "B": 30}}],
    "jobs": [{"id": "J1", "product": "P", "due": 100, "quantity": 2}],
}
ON_SHIFTS = {
    **LINE,
    "start": "2025-01-06T08:00",
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}],
}
STEPS = [{"id": "cut", "times": {"A": 5}}, {"id": "pack", "times": {"C": 7}, "after": ["cut"]}]


def changed(at, **fields):
    return event("job_changed", at, job="J1", **fields)


def test_a_step_is_known_from_its_change_until_that_is_voided(server):
    shop, change = server.open_shop(LINE), changed(1, steps=STEPS)
    server.post(f"{shop}/events", [change])
    server.post(f"{shop}/events", [{**started(2, "J1", "A"), "step": "cut"}])
    assert times(server.post(f"{shop}/reschedule", QUICK)) == {"J1@A": (2, 12), "J1@C": (12, 26)}
    pin = event("pinned", 3, job="J1", station="B", unit=1)
    assert places(server.post(f"{shop}/events", [pin], 422)) == ["events[0].station"]
    server.post(f"{shop}/events", [event("voided", 3, event=change["id"]), pin])
    packed = {**started(20, "J1", "C"), "step": "pack"}
    assert places(server.post(f"{shop}/events", [packed], 422)) == ["events[0].step"]


def test_a_report_that_fits_two_steps_of_a_changed_job_must_say_which(server):
    shop = server.open_shop(LINE)
    server.post(f"{shop}/events", [changed(1, steps=[{"id": name, "times": {"A": 5}} for name in "xy"])])
    assert places(server.post(f"{shop}/events", [started(2, "J1", "A")], 422)) == ["events[0].step"]


def test_the_later_of_two_kinds_of_change_gives_the_due_date(server):
    shop, latest = server.open_shop(LINE), changed(30, due=700)
    server.post(f"{shop}/events", [latest, event("due_changed", 20, job="J1", due=600), changed(10, due=500)])
    dues = [server.get(f"{shop}/state?at={at}")["jobs"][0]["due"] for at in (0, 10, 20, 30, "")]
    assert dues == [100, 500, 600, 700, 700]
    server.post(f"{shop}/events", [event("voided", 30, event=latest["id"])])
    assert server.get(f"{shop}/state")["jobs"][0]["due"] == 600


@pytest.mark.parametrize("kind", ["operation_paused", "operation_progressed"])
def test_more_pieces_than_the_job_has_are_refused_by_name(server, kind):
    shop, count = server.open_shop(LINE), event(kind, 9, job="J1", station="A", pieces=3)
    (fault,) = server.post(f"{shop}/events", [count], 422)["errors"]
    assert fault["place"] == "events[0].pieces"
    assert "J1 has a quantity of 2" in fault["cause"]
    server.post(f"{shop}/events", [count, changed(10, quantity=5)], 422)
    server.post(f"{shop}/events", [count, changed(5, quantity=5)])


def test_a_report_off_the_route_keeps_its_batch_and_its_mark(server):
    shop = server.open_shop(LINE)
    batch = [started(0, "J1", "C"), finished(5, "J1", "C"), started(5, "J1", "A")]
    assert server.post(f"{shop}/events", batch)["stored"] == 3
    assert [each["kind"] for each in server.get(f"{shop}/deviations")["deviations"]] == ["extra_step"]
    plan = server.post(f"{shop}/reschedule", QUICK)
    assert times(plan) == {"J1@C": (0, 5), "J1@A": (5, 125), "J1@B": (125, 185)}
    assert server.get(f"{shop}/plan")["operations"] == plan["operations"]
    assert plan["operations"][0]["marks"] == ["extra"]


@pytest.mark.parametrize("scenario", [ON_SHIFTS, {**ON_SHIFTS, "shifts": None}])
def test_a_job_too_long_for_the_calendar_is_refused_by_name_at_every_door(server, scenario):
    huge, shop = {"id": "Huge", "product": "P", "quantity": 1_000_000}, server.open_shop(scenario)
    refusals = [
        server.post("/v1/shops", {**scenario, "jobs": [huge]}, 422),
        server.post(f"{shop}/events", [event("job_added", 0, job=huge)], 422),
        server.post(f"{shop}/events", [changed(0, quantity=1_000_000)], 422),
    ]
    assert [(each["errors"][0]["place"], each["errors"][0]["cause"].split()[0]) for each in refusals] == [
        ("jobs[0].quantity", "Huge"),
        ("events[0].job.quantity", "Huge"),
        ("events[0].quantity", "J1"),
    ]
    # The lot is short only by its own steps, so these cannot be taken back alone.
    quick = changed(1, steps=[{"id": "A", "times": {"A": 0.001}}])
    server.post(f"{shop}/events", [quick, changed(2, quantity=1_000_000)])
    server.post(f"{shop}/events", [event("voided", 3, event=quick["id"])], 422)
    assert server.post(f"{shop}/reschedule", QUICK)["version"] == 1

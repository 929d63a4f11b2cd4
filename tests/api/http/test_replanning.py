"""When a live shop replans, by itself or on a review."""

import threading
from datetime import UTC, datetime

import pytest
from sqlalchemy import update

from api.usecases.common.forms import Rescheduling
from api.usecases.live.autoplan import replan_when_due
from api.usecases.live.ingestion import take_events
from api.usecases.live.rescheduling import reschedule
from api.usecases.live.shops import open_shop, show_shop
from db import open_database, tables
from tests.api.http.shorthand import QUICK, event, finished, places, started, times
from tests.api.servers import wait_for
from tests.twin.routings import routed_data
from tests.twin.state.stories import floor
from twin import dump_scenario
from twin.files import load_bundled

FLOOR = dump_scenario(floor())
AUTOMATIC = {"auto_replan": True, "quiet_seconds": 0}


def planned(server, scenario, **settings):
    shop = server.open_shop(scenario)
    server.call("PATCH", f"{shop}/settings", settings)
    server.post(f"{shop}/reschedule", QUICK)
    return shop


def version(server, shop, number):
    wait_for(lambda: server.get(shop)["version"] >= number, 30)
    return server.get(f"{shop}/plans/{number}")


def running_today(seconds, jobs=({},)):
    start = datetime.now(UTC).isoformat(timespec="seconds")
    return routed_data([{"id": "s", "times": {"A": seconds}}], jobs, time_unit="s", start=start)


def test_work_that_ends_far_too_late_gets_a_new_plan(server):
    shop = planned(server, FLOOR, **AUTOMATIC)
    server.post(f"{shop}/events", [started(0, "J1", "A"), finished(400, "J1", "A")])
    plan = version(server, shop, 2)
    # The jobs end at 430, 490 and 550, and are due at 100, 200 and 300.
    assert (plan["trigger"], plan["at"], plan["makespan"], plan["total_tardiness"]) == (
        "drift",
        400,
        550,
        870,
    )
    assert server.post(f"{shop}/review") == {"causes": [], "plan": None}


def test_switching_automatic_replanning_on_answers_what_is_due(server):
    shop = planned(server, FLOOR)
    server.post(f"{shop}/events", [event("due_changed", 0, job="J3", due=90)])
    server.call("PATCH", f"{shop}/settings", AUTOMATIC)
    assert version(server, shop, 2)["trigger"] == "disturbance"


def test_a_shop_on_the_wall_clock_notices_overdue_work_without_an_event(server):
    shop = planned(server, running_today(1), clock="wall", **AUTOMATIC)
    first, second = version(server, shop, 1), version(server, shop, 2)
    assert (second["trigger"], server.get(shop)["events"]) == ("drift", 0)
    assert second["at"] > first["makespan"]


def test_a_shop_on_the_wall_clock_notices_an_overdue_delivery_without_an_event(server):
    scenario = running_today(3600) | {"parts": [{"id": "X", "deliveries": [{"at": 1, "quantity": 1}]}]}
    scenario["products"][0]["steps"][0]["uses"] = {"X": 1}
    shop = planned(server, scenario, clock="wall", drift_tolerance=0, **AUTOMATIC)
    assert (version(server, shop, 2)["trigger"], server.get(shop)["events"]) == ("late_delivery", 0)
    server.call("PATCH", f"{shop}/settings", {"auto_replan": False})


def test_an_event_dated_ahead_gets_a_new_plan_when_it_takes_effect(server):
    shop = planned(server, running_today(3600, [{}, {}]), clock="wall", **AUTOMATIC)
    at = server.get(f"{shop}/state")["now"] + 3
    server.post(f"{shop}/events", [event("job_cancelled", at, job="J2")])
    plan = wait_for(lambda: "J2@A" not in times(now := server.get(f"{shop}/plan")) and now, 30)
    assert (plan["trigger"], plan["at"] >= at) == ("disturbance", True)


def test_a_plan_asked_for_a_later_time_has_what_is_dated_up_to_then(server):
    shop = planned(server, running_today(3600, [{}, {}]), clock="wall")
    server.post(f"{shop}/events", [event("job_cancelled", 600, job="J2")])
    assert times(server.post(f"{shop}/reschedule", QUICK | {"at": 600})) == {"J1@A": (600, 4200)}


def test_a_shop_that_was_stored_without_an_alarm_is_looked_at_when_a_server_starts(tmp_path):
    url = f"sqlite:///{tmp_path / 'shop.db'}"
    with open_database(url) as database:
        shop = open_shop(database, floor())["id"]
        reschedule(database, shop, Rescheduling(**QUICK), None)
        take_events(database, shop, [started(0, "J1", "A"), finished(400, "J1", "A")], 2)
        with database.writing() as connection:
            connection.execute(update(tables.shops).values(settings=AUTOMATIC))
        stopping = threading.Event()
        thread = threading.Thread(target=replan_when_due, args=(database, stopping))
        thread.start()
        try:
            wait_for(lambda: show_shop(database, shop)["version"] == 2, 30)
        finally:
            stopping.set()
            thread.join()


def test_a_review_replans_only_what_is_due(server):
    """The tolerance is 14 minutes: 0.3 of a mean operation of 45, and one."""
    shop = server.open_shop(FLOOR)

    def causes(*events, **body):
        server.post(f"{shop}/events", list(events))
        return server.post(f"{shop}/review", body)["causes"]

    assert causes() == ["start"]
    assert causes(started(0, "J1", "A"), at=73) == []
    assert causes(at=74) == ["drift"]
    assert causes(event("breakdown", 75, station="X", duration=5)) == ["breakdown"]
    assert causes(event("operation_paused", 76, job="J1", station="A")) == ["unplanned_work"]
    assert causes() == []
    assert server.get(shop)["version"] == 4


@pytest.mark.parametrize("algorithm", ["nsga2", "cpsat"])
def test_the_default_price_does_not_stand_in_the_way_of_another_algorithm(server, algorithm):
    shop = planned(server, routed_data([{"id": "s", "times": {"A": 600}}], [{}, {}]))
    asked = {"algorithm": algorithm, "iterations": 1}
    assert server.post(f"{shop}/reschedule", asked)["makespan"] == 1200
    assert "price on changes" in server.post(f"{shop}/reschedule", asked | {"change_price": 5}, 422)["detail"]


@pytest.mark.parametrize("draft", [False, True])
def test_the_cumulative_rule_refuses_a_frozen_window_by_name(server, draft):
    scenario = dump_scenario(load_bundled("case-1")) | {"setup_rule": "cumulative"}
    shop = planned(server, scenario)
    server.post(f"{shop}/reschedule", QUICK)
    refused = server.post(f"{shop}/reschedule", QUICK | {"frozen_window": 500, "draft": draft}, 422)
    assert places(refused) == ["frozen_window"]
    server.call("PATCH", f"{shop}/settings", {"frozen_window": 500})
    assert server.post(f"{shop}/review", {"at": 10**6})["causes"] == []
    assert server.get(f"{shop}/state")["frozen"] == []


def test_a_shop_that_does_not_replan_by_itself_says_when_that_is_due(server):
    shop = planned(server, FLOOR)
    assert server.get(f"{shop}/state")["replan"] == {"due": False, "causes": [], "automatic": False}
    server.post(f"{shop}/events", [started(0, "J1", "A"), finished(400, "J1", "A")])
    assert server.get(f"{shop}/state")["replan"] == {"due": True, "causes": ["drift"], "automatic": False}


def test_risk_under_a_rule_answers_for_routes_that_cross_under_the_flow_rule(server):
    product = {
        "id": "P",
        "times": {"A": 10, "B": 10},
        "precedence": [["B", "A"]],
        "return_precedence": [["A", "B"]],
    }
    shop = server.open_shop(routed_data(None, products=[product], flow_rule=True))
    server.post(f"{shop}/events", [event("job_added", 0, job={"id": "R", "product": "P", "kind": "return"})])
    risk = server.result(f"{shop}/risk", {"policy": "edd", "replications": 2})
    # The rule gives way until one job has begun. That one then leads at its second station.
    assert sorted(each["p50"] for each in risk["jobs"]) == [20, 40]

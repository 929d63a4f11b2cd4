"""A live shop's clock: wrong stamps, voids, what is dated ahead, holidays and stamps finer than the unit."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from db import open_database, tables
from tests.api.http.shorthand import QUICK, event, finished, places, started, times
from tests.api.servers import wait_for

DAY, YEAR = 1440, 365 * 1440
LINE = {
    "time_unit": "min",
    "flow_rule": False,
    "stations": [{"id": "A"}, {"id": "B"}],
    "products": [{"id": "P", "times": {"A": 60, "B": 30}, "precedence": [["A", "B"]]}],
    "jobs": [{"id": "J1", "product": "P", "due": 100}],
}
SLOWER = {"products": [{"id": "P", "times": {"A": 90, "B": 30}, "precedence": [["A", "B"]]}]}


class Live:
    """A shop that began `ago` minutes before the wall clock's time. Without that, it has no calendar."""

    def __init__(self, server, ago=None, clock="auto", **fields):
        self.server, self.ago = server, ago
        self.start = datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=ago or 0)
        self.scenario = LINE | fields | ({} if ago is None else {"start": self.start.isoformat()})
        self.path = server.open_shop(self.scenario)
        server.call("PATCH", f"{self.path}/settings", {"clock": clock})

    def open_at_its_start(self, url):
        with open_database(url) as database, database.writing() as connection:
            its_row = update(tables.shops).filter_by(id=int(self.path.rpartition("/")[2]))
            connection.execute(its_row.values(created=self.date()))

    def send(self, *events, status=200):
        return self.server.post(f"{self.path}/events", list(events), status)

    def void(self, *ids, status=200):
        return self.send(*(event("voided", 0, event=name) for name in ids), status=status)

    def get(self, part):
        return self.server.get(f"{self.path}/{part}")

    def plan(self, **body):
        return self.server.post(f"{self.path}/reschedule", QUICK | body)

    def update(self, fields, at="", status=200):
        return self.server.call("PUT", f"{self.path}/scenario?at={at}", self.scenario | fields, status)

    def date(self, **since_start):
        return (self.start + timedelta(**since_start)).isoformat()

    @property
    def now(self):
        return self.get("state")["now"]

    @property
    def is_on_the_wall_clock(self):
        return self.ago <= self.now <= self.ago + 2

    def read_everything(self):
        for part in (
            "state",
            "state?at=0",
            "variance",
            "deviations",
            "history",
            "why-late",
            "stations/A/next",
        ):
            self.get(part)


def length(plan, operation):
    start, end = times(plan)[operation]
    return end - start


@pytest.mark.parametrize("clock", ["wall", "auto"])
@pytest.mark.parametrize(
    "stamp", [YEAR, 3 * DAY, 1_800_000_000, 1_800_000_000.25, 1_800_000_000_000, "1970-01-01T00:00Z"]
)
def test_a_wrong_stamp_is_set_aside_and_listed_and_its_batch_is_kept(server, clock, stamp):
    shop, wrong = Live(server, 120, clock), started(stamp, "J1", "B")
    batch = started(0, "J1", "A"), wrong, finished(60, "J1", "A")
    receipt = shop.send(*batch)
    assert [(each["index"], each["id"]) for each in receipt["set_aside"]] == [(1, wrong["id"])]
    assert shop.send(*batch) == receipt | {"stored": 0, "duplicates": 3}
    assert shop.is_on_the_wall_clock
    assert [each.get("set_aside") for each in shop.get("events")["events"]] == [None, True, None]
    plan = times(shop.plan())
    assert (plan["J1@A"], 120 <= plan["J1@B"][0] <= 122) == ((0, 60), True)
    shop.read_everything()
    assert [(each["kind"], each["job"]) for each in shop.get("doubts")["doubts"]] == [("wrong_stamp", "J1")]
    shop.void(wrong["id"])
    assert shop.get("doubts")["doubts"] == []
    assert not any(each.get("set_aside") for each in shop.get("events")["events"])
    assert shop.get("plan")["version"] == 1


def test_a_job_with_a_wrong_stamp_is_kept_and_doubted_and_moves_no_clock(server):
    shop = Live(server)
    shop.send(started(0, "J1", "A"), event("job_added", YEAR, job={"id": "J2", "product": "P"}))
    assert (shop.now, [job["release"] for job in shop.get("state")["jobs"]]) == (0, [0, YEAR])
    assert [(each["kind"], each["job"]) for each in shop.get("doubts")["doubts"]] == [("wrong_stamp", "J2")]


def test_a_terminal_with_a_wrong_date_never_moves_the_wall_clock(server, shared_url):
    shop = Live(server, 120, "wall")
    shop.open_at_its_start(shared_url)
    others = event("repaired", YEAR, station="A"), event("job_cancelled", YEAR, job="J1")
    assert len(shop.send(started(DAY, "J1", "A"), finished(DAY + 60, "J1", "A"), *others)["set_aside"]) == 4
    assert shop.is_on_the_wall_clock


@pytest.mark.parametrize("ago", [None, 3 * YEAR])
def test_a_clock_that_follows_events_leaps_only_when_a_second_stamp_agrees(server, ago):
    shop = Live(server, ago)
    assert shop.send(started(0, "J1", "A"), finished(YEAR, "J1", "A"))["set_aside"][0]["index"] == 1
    shop.send(finished(60, "J1", "A"))
    assert (shop.send(started(YEAR, "J1", "B"))["set_aside"][0]["index"], shop.now) == (0, 60)
    assert "set_aside" not in shop.send(finished(YEAR + 30, "J1", "B"))
    assert times({"operations": shop.get("state")["actuals"]}) == {"J1@A": (0, 60), "J1@B": (YEAR, YEAR + 30)}


def test_a_shop_without_a_calendar_may_count_from_any_origin(server):
    shop = Live(server)
    shop.send(started(1_800_000_000, "J1", "A"))
    assert shop.now == 1_800_000_000


@pytest.mark.parametrize("clock", ["auto", "events", "wall"])
def test_a_client_can_feed_two_months_at_once_one_event_after_another(server, clock):
    shop = Live(server, 0, clock, jobs=[])
    for day in range(0, 60, 4):
        at, job = day * DAY, f"N{day}"
        shop.send(event("job_added", at, job={"id": job, "product": "P"}))
        for each in (started(at, job, "A"), finished(at + 60, job, "A"), finished(at + 90, job, "B")):
            shop.send(each)
        shop.send(event("due_changed", at + 95, job=job, due=at))
        board = shop.get("state")
        assert (len(board["actuals"]), board["jobs"][-1]["due"]) == (day // 2 + 2, at)
        assert board["now"] in (at + 90, at + 95)


@pytest.mark.parametrize("ago", [None, 120])
def test_a_void_takes_back_the_time_and_the_plans_and_updates_that_had_it(server, ago):
    shop, wrong = Live(server, ago), started(700, "J1", "A")
    shop.send(event("due_changed", 120, job="J1", due=900))
    shop.plan()
    shop.send(wrong)
    shop.update(SLOWER)
    assert shop.plan()["at"] == shop.plan()["at"] == 700
    draft = shop.plan(draft=True)["draft"]
    shop.void(wrong["id"])
    plan = shop.get("plan")
    assert (plan["version"], plan["trigger"], length(plan, "J1@A")) == (4, "void", 90)
    assert 120 <= plan["at"] == times(plan)["J1@A"][0] <= shop.now <= 122
    assert shop.get("state?at=800")["version"] == 4
    server.post(f"{shop.path}/drafts/{draft}/publish", status=404)
    shop.update({})
    assert length(shop.plan(), "J1@A") == 60
    shop.read_everything()


def test_a_void_leaves_a_plan_that_was_asked_for_a_later_time(server):
    shop, wrong = Live(server), started(50, "J1", "A")
    shop.send(wrong)
    shop.plan(at=400)
    shop.void(wrong["id"])
    assert (shop.now, shop.get("plan")["version"]) == (400, 1)


def test_an_update_is_undone_by_a_void_unless_an_event_needs_it(server):
    shop = Live(server)
    products = [
        {"id": "P", "steps": [{"id": "A", "times": {"A": 60, "C": 5}}]},
        {"id": "Q", "times": {"C": 1}},
    ]
    wider = {"name": "wider", "stations": [*LINE["stations"], {"id": "C"}], "products": products}
    made, added = shop.update(wider)["event"], event("job_added", 0, job={"id": "J2", "product": "Q"})
    shop.send(added)
    assert times(shop.plan())["J1@C"][1] <= 6
    assert added["id"] in shop.void(made, status=422)["detail"]
    shop.void(made, added["id"])
    assert times(shop.get("plan")) == {"J1@A": (0, 60), "J1@B": (60, 90)}
    assert (server.get(shop.path)["name"], len(shop.get("scenario")["stations"])) == ("scenario", 2)
    assert places(shop.send(started(0, "J1", "C"), status=422)) == ["events[0].station"]
    shop.read_everything()


@pytest.mark.parametrize("clock", ["wall", "auto"])
def test_a_breakdown_and_a_job_dated_ahead_wait_for_their_time_and_are_allowed_for(server, clock):
    shop = Live(server, 0, clock)
    job = event("job_added", DAY - 20, job={"id": "J2", "product": "P", "due": DAY + 100})
    shop.send(event("breakdown", DAY, station="A", duration=200), job)
    board = shop.get("state")
    assert (shop.is_on_the_wall_clock, board["stations"][0]["units"][0]["down"]) == (True, False)
    assert [(each["from"], each["to"], each["ongoing"]) for each in board["outages"]] == [
        (DAY, DAY + 200, False)
    ]
    plan = times(shop.plan())
    assert (plan["J1@A"][0] <= 2, plan["J2@A"]) == (True, (DAY - 20, DAY + 240))
    risk = server.result(f"{shop.path}/risk", {"policy": "edd", "replications": 2})
    assert {each["job"]: each["p50"] for each in risk["jobs"]}["J2"] == DAY + 270
    assert shop.get(f"state?at={DAY}")["stations"][0]["units"][0]["down"]
    shop.send(event("repaired", DAY + 50, station="A"))
    assert times(shop.plan())["J2@A"] == (DAY - 20, DAY + 90)
    shop.read_everything()


def test_changes_to_a_job_that_are_dated_ahead_happen_in_simulations(server):
    shop = Live(server, 0, "wall", jobs=[{"id": "J1", "product": "P", "release": DAY, "due": DAY + 100}])
    shop.send(event("job_changed", 600, job="J1", quantity=2), event("due_changed", 700, job="J1", due=9000))
    assert [(job["quantity"], job["due"]) for job in shop.get("state")["jobs"]] == [(1, DAY + 100)]
    (job,) = server.result(f"{shop.path}/risk", {"policy": "edd", "replications": 2})["jobs"]
    assert (job["p50"], job["on_time"]) == (DAY + 180, 1)
    assert length(shop.plan(at=600), "J1@A") == 120


@pytest.mark.parametrize("ago", [0, None])
def test_an_update_dated_next_week_leaves_today_alone_and_holds_for_that_weeks_work(server, ago):
    later = {"id": "J2", "product": "P", "release": 8 * DAY}
    shop = Live(server, ago, jobs=[*LINE["jobs"], later])
    closed = [{"from": 0, "to": 8 * DAY + 100, "station": "B"}]
    coming = shop.update(SLOWER | {"maintenance": closed}, 7 * DAY)["event"]
    plan = shop.plan()
    assert (shop.now <= 2, length(plan, "J1@A"), times(plan)["J1@B"][1] <= 92) == (True, 60, True)
    assert (length(plan, "J2@A"), times(plan)["J2@B"]) == (90, (8 * DAY + 100, 8 * DAY + 130))
    risk = server.result(f"{shop.path}/risk", {"policy": "edd", "replications": 2})
    assert {each["job"]: each["p50"] for each in risk["jobs"]}["J2"] == 8 * DAY + 130
    assert shop.get("scenario")["products"][0]["times"]["A"] == 60
    assert server.post(f"{shop.path}/scenario/preview", shop.scenario)["altered"] == []
    # An update for today goes before it, and may not bring what that one would take away.
    today = {"products": [{"id": "P", "times": {"A": 70, "B": 30}}]}
    assert coming in shop.update(today)["notes"][-1]
    assert [length(shop.plan(), name) for name in ("J1@A", "J2@A")] == [70, 90]
    assert coming in shop.update({"stations": [*LINE["stations"], {"id": "C"}]}, status=422)["detail"]
    shop.read_everything()
    shop.void(coming)
    assert length(shop.plan(), "J2@A") == 70


def test_what_is_dated_ahead_takes_effect_when_the_wall_clock_gets_there(server):
    shop = Live(server, 0, "wall", time_unit="s")
    at = shop.now + 2
    shop.update({"name": "renamed"}, at)
    shop.send(event("breakdown", at, station="A", duration=900))

    def seen():
        board = shop.get("state")
        has_come = board["now"] >= at
        assert (board["name"] == "renamed", board["stations"][0]["units"][0]["down"]) == (has_come, has_come)
        return has_come

    wait_for(seen)


@pytest.mark.parametrize("days", [17, 400])
def test_a_shop_on_the_wall_clock_stays_on_it_through_a_holiday(server, shared_url, days):
    """Opened today, the older shop is taken for a history, until its opening is moved back to its start."""
    shop = Live(server, days * DAY)
    shop.send(started(0, "J1", "A"), finished(60, "J1", "A"))
    assert shop.get("state")["realtime"] == (days == 17)
    shop.open_at_its_start(shared_url)
    assert (shop.is_on_the_wall_clock, shop.get("state")["realtime"]) == (True, True)
    quote = server.result(
        f"{shop.path}/quote", {"order": {"product": "P"}, "policy": "edd", "replications": 9}
    )
    assert quote["promise"] >= days * DAY + 90
    assert "set_aside" not in shop.send(started(days * DAY, "J1", "B"))


def test_stamps_finer_than_the_unit_are_taken_down_to_it_and_keep_their_order(server):
    shop = Live(server, 120, "events")

    def at(minutes, seconds):
        return shop.date(minutes=minutes, seconds=seconds)

    job = {"id": "J2", "product": "P", "release": at(3, 1), "due": at(500, 59.5)}
    batch = [
        event("job_added", at(2, 30), job=job),
        started(at(10, 10), "J1", "A"),
        event("operation_paused", at(10, 40), job="J1", station="A"),
        event("breakdown", at(10, 10.25), station="B", duration=300),
        event("repaired", at(10, 10.5), station="B"),
        {**event("due_changed", at(10, 1), job="J1", due=7), "id": "z"},
        {**event("due_changed", at(10, 2), job="J1", due=at(8, 30)), "id": "a"},
    ]
    shop.send(*reversed(batch))
    assert shop.send(*batch)["duplicates"] == len(batch)
    board = shop.get("state")
    assert (board["now"], board["under_way"], board["stations"][1]["units"][0]["down"]) == (10, [], False)
    assert [(job["release"], job["due"]) for job in board["jobs"]] == [(0, 8), (3, 500)]
    assert shop.plan(at=at(20, 45))["at"] == 20
    assert server.get(f"{shop.path}/state", params={"at": at(5, 5)})["now"] == 5
    order = {"order": {"product": "P", "due": at(900, 30)}, "policy": "edd", "replications": 9}
    assert server.result(f"{shop.path}/quote", order)["due"] == 900
    shop.read_everything()


def test_an_update_may_not_make_an_open_job_too_long_for_the_calendar(server):
    shop = Live(server, 0, jobs=[{"id": "Many", "product": "P", "quantity": 1000}])
    assert (
        "Many would take"
        in shop.update({"products": [{"id": "P", "times": {"A": 60_000}}]}, "", 422)["detail"]
    )

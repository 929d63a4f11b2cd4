"""A live shop with parts, yield, rework and scrap. The figures are worked by hand."""

import json
from datetime import UTC, datetime, timedelta
from random import Random
from threading import Event

import pytest

import twin
from api.usecases.common.errors import ConflictError
from api.usecases.common.forms import Publishing, Rescheduling, Reviewing
from api.usecases.live.autoplan import look_at_those_due
from api.usecases.live.drafts import make_draft, publish_draft, show_draft_plan
from api.usecases.live.ingestion import take_events
from api.usecases.live.rescheduling import reschedule, review
from api.usecases.live.settling import settle
from api.usecases.live.shops import change_settings, open_shop, update_shop
from api.usecases.live.syncing import Syncing, sync_jobs
from api.usecases.reading.board import show_board, show_operator, show_station
from api.usecases.reading.doubts import list_doubts
from api.usecases.reading.history import read_history
from api.usecases.reading.plans import list_plans, show_plan
from db import open_database
from db.eventlog import maintenance
from db.eventlog.states import read_live_shop
from tests.db.test_checkpoints import arrival_order, stocked_chaos, stocked_workshop
from tests.twin.parts import step, supplied_data
from twin.files import ReadOptions
from twin.live.history import history_scenario
from twin.live.replanning import next_drift

QUICK = Rescheduling(iterations=10)
TAKE = step("A", 10, uses={"X": 1})
TESTED = [step("A", 10), step("B", 5, fails={"chance": 0.001, "rework": ["fix", "B"]}), step("C", 1)]
TESTED.append(step("A", 7, id="fix", optional=True, uses={"X": 1}))


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with open_database(str(tmp_path_factory.mktemp("parts") / "shop.db")) as opened:
        yield opened


class LiveShop:
    """It has a published plan."""

    def __init__(self, database, parts, jobs, **changes):
        self.database, self.data = database, supplied_data(parts, jobs, "ABC", **changes)
        self.id = open_shop(database, twin.parse_scenario(self.data))["id"]
        self.plan = self.reschedule()

    def reschedule(self):
        return reschedule(self.database, self.id, QUICK, None)

    def review(self, at=None):
        return review(self.database, self.id, Reviewing(at=at), None)

    def send(self, kind, at, **fields):
        return take_events(self.database, self.id, [{"type": kind, "at": at, **fields}], 9)["ids"][0]

    def work(self, job, station, start, end, **outcome):
        self.send("operation_started", start, job=job, station=station)
        return self.send("operation_finished", end, job=job, station=station, **outcome)

    def refusal(self, kind, at, **fields):
        before = self.board()
        with pytest.raises(twin.InputError) as error:
            self.send(kind, at, **fields)
        assert self.board() == before
        return str(error.value)

    def update(self, at=None, **changes):
        return update_shop(self.database, self.id, twin.parse_scenario(self.data | changes), at)

    def board(self, at=None):
        return show_board(self.database, self.id, at)

    def job(self, name):
        return next(each for each in self.board()["jobs"] if each["id"] == name)

    def attention(self, at=None):
        return {each["reason"]: each["names"] for each in self.board(at)["attention"]}

    def station(self, name):
        return show_station(self.database, self.id, name, 9)

    def draft(self):
        return make_draft(self.database, self.id, QUICK, None)

    def publish(self, draft, **asked):
        return publish_draft(self.database, self.id, draft["draft"], Publishing(**asked))

    def history(self):
        return history_scenario(read_history(self.database, self.id))


@pytest.fixture
def live(database):
    return lambda parts, jobs, **changes: LiveShop(database, parts, jobs, **changes)


def starts(plan):
    return {f"{each['job']} {each['step']}": each["start"] for each in plan["operations"]}


def two_takers():
    return {"J1": {"steps": [TAKE], "due": 50, "weight": 2}, "J2": {"steps": [TAKE], "due": 500}}


def test_a_short_job_is_named_everywhere_and_is_never_on_time(live):
    shop, lack = live({"X": 1}, two_takers()), [{"job": "J2", "part": "X", "quantity": 1}]
    board, job, draft = shop.board(), shop.job("J2"), shop.draft()
    assert (job["completion"], job["late"], job["short"]) == (None, True, lack)
    assert [each["job"] for each in board["forecast"]["jobs"]] == ["J1"]
    assert (board["stale"], board["unplanned"], board["replan"]["due"]) == (False, [], False)
    assert (shop.attention(), draft["front"][0]["late"]) == ({"short": ["J2"]}, ["J2"])
    places = [board, board["forecast"], board["plan"], shop.plan, draft["front"][0], shop.station("A")]
    places += [show_plan(shop.database, shop.id), *list_plans(shop.database, shop.id, 0, 9)["plans"]]
    places.append(show_draft_plan(shop.database, shop.id, draft["draft"], 0))
    assert [each["short"] for each in places] == [lack] * 9
    assert shop.station("A")["unplanned"] == []


def test_a_receipt_supplies_a_short_job_until_it_is_voided(live):
    shop = live({"X": 1}, two_takers())
    receipt = shop.send("parts_received", 0, part="X", quantity=1)
    assert (shop.board()["stock"], shop.attention()) == ({"X": 2}, {"unplanned": ["J2"]})
    review = shop.review()
    assert ("supplied" in review["causes"], review["plan"]["short"]) == (True, [])
    shop.send("voided", 0, event=receipt)
    assert (shop.board()["stock"], shop.board()["stale"], shop.job("J2")["late"]) == ({"X": 1}, True, True)
    assert [each["job"] for each in shop.station("A")["next"]] == ["J1"]
    assert starts(shop.review()["plan"]) == {"J1 A": 0}


def test_a_begun_job_that_is_short_has_no_completion(live):
    shop = live({"X": 1}, {"J1": {"steps": [step("B", 5), TAKE], "due": 99}})
    shop.work("J1", "B", 0, 5)
    shop.send("stock_counted", 5, part="X", quantity=0)
    for _ in ("before a new plan", "and after it"):
        job = shop.job("J1")
        assert (job["completion"], job["late"], shop.board()["forecast"]["jobs"]) == (None, True, [])
        assert job["blockers"] == [{"reason": "part", "name": "X", "until": None}]
        assert shop.reschedule()["changes"]["no_longer_late"] == []


def test_a_purchase_is_listed_until_it_is_placed(live):
    shop = live({"X": {"lead_time": 30}}, {"J1": {"steps": [TAKE], "quantity": 3, "release": 100}})
    purchase = {"part": "X", "quantity": 3, "at": 100, "order_by": 70}
    assert (shop.plan["purchases"], shop.attention()) == ([purchase], {"purchase": ["X"]})
    assert shop.attention(71) == {"overdue_purchase": ["X"]}
    assert shop.board(80)["forecast"]["makespan"] == 80 + 30 + 30
    first = shop.send("parts_ordered", 0, part="X", quantity=1)
    assert shop.board()["purchases"] == [purchase | {"quantity": 2, "overdue": False}]
    shop.send("parts_ordered", 20, part="X", quantity=2, delivery="PO-2")
    board = shop.board()
    assert (board["purchases"], board["attention"], board["stale"]) == ([], [], False)
    assert [(each["delivery"], each["due"]) for each in board["deliveries"]] == [(first, 30), ("PO-2", 50)]
    assert board["plan"]["purchases"] == [purchase]


def test_a_purchase_that_was_placed_too_late_is_not_asked_for_again(live):
    shop = live({"X": {"lead_time": 30}}, {"J1": [TAKE]})
    shop.send("parts_ordered", 20, part="X", quantity=1)
    board = shop.board()
    assert (board["purchases"], board["stale"], board["forecast"]["makespan"]) == ([], True, 60)
    assert (starts(plan := shop.review()["plan"]), plan["purchases"]) == ({"J1 A": 50}, [])


def test_a_cancelled_job_needs_no_purchase(live):
    shop = live({"X": {"lead_time": 30}}, {"J1": [TAKE]})
    shop.send("job_cancelled", 0, job="J1")
    assert shop.board()["purchases"] == []


def test_an_overdue_delivery_is_flagged_and_brings_a_plan_without_an_event(live):
    shop = live({"X": {"deliveries": [{"at": 400, "quantity": 1}]}}, {"J1": [TAKE]})
    assert (shop.attention(400), shop.attention(401)) == ({}, {"overdue_delivery": ["X"]})
    # It is expected a quarter of its 400 minutes later.
    assert shop.board(401)["deliveries"][0]["expected_at"] == 501
    assert shop.board(401)["forecast"]["makespan"] == 511
    alarm = next_drift(read_live_shop(shop.database, int(shop.id)), None)
    assert 400 < alarm < 410
    assert shop.review(alarm - 1)["causes"] == []
    review = shop.review(alarm)
    assert (review["causes"], starts(review["plan"])) == (["late_delivery"], {"J1 A": alarm + 100})


def test_an_early_delivery_that_is_reported_after_a_later_plan_brings_a_new_one(live):
    shop = live({"X": {"deliveries": [{"at": 400, "quantity": 1}]}}, {"J1": [TAKE], "J2": [step("B", 90)]})
    shop.work("J2", "B", 0, 90)
    shop.reschedule()
    shop.send("parts_received", 80, part="X", quantity=1)
    review = shop.review()
    assert (review["causes"], starts(review["plan"])["J1 A"]) == (["late_report"], 90)


def test_a_shop_that_replans_by_itself_does_so_only_for_a_receipt_that_is_news(live):
    shop = live({"X": {"deliveries": [{"at": 40, "quantity": 1}, {"at": 400, "quantity": 1}]}}, two_takers())
    change_settings(shop.database, shop.id, {"auto_replan": True, "quiet_seconds": 0})
    for at, version in ((40, 1), (41, 2)):
        shop.send("parts_received", at, part="X", quantity=1)
        look_at_those_due(shop.database, Event())
        assert shop.board()["version"] == version


def test_a_draft_that_the_stock_has_overtaken_is_not_published_as_it_is(live):
    shop = live({"X": 2}, two_takers())
    draft = shop.draft()
    shop.send("stock_counted", 0, part="X", quantity=1)
    with pytest.raises(ConflictError, match="needs 1 X at 10, but the stock is 0"):
        shop.publish(draft)
    plan = shop.publish(draft, retime=True)
    assert (starts(plan), plan["short"]) == ({"J1 A": 0}, [{"job": "J2", "part": "X", "quantity": 1}])


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ({"deliveries": [{"at": 40, "quantity": 1}]}, "delivery that is overdue"),
        ({"lead_time": 40}, "placed"),
    ],
)
def test_a_draft_whose_parts_have_fallen_overdue_is_not_published_as_it_is(live, part, cause):
    shop = live({"X": part, "Y": 0}, {"J1": [TAKE]})
    draft = shop.draft()
    shop.send("stock_counted", 80, part="Y", quantity=0)
    with pytest.raises(ConflictError, match=cause):
        shop.publish(draft)


def test_a_draft_is_published_with_what_is_still_to_buy_and_still_lacks(live):
    jobs = {"J1": {"steps": [TAKE], "quantity": 3}, "J2": [step("B", 1, uses={"Y": 5})]}
    shop = live({"X": {"lead_time": 30}, "Y": 0}, jobs)
    draft = shop.draft()
    shop.send("parts_ordered", 0, part="X", quantity=2)
    shop.send("parts_received", 0, part="Y", quantity=1)
    plan = shop.publish(draft)
    assert [each["quantity"] for each in (*plan["purchases"], *plan["short"])] == [1, 4]


def test_work_is_not_ready_while_its_part_is_meant_for_earlier_work(live):
    jobs = {"J1": {"steps": [TAKE], "due": 10}, "J2": {"steps": [step("B", 10, uses={"X": 1})], "due": 99}}
    part = {"stock": 1, "deliveries": [{"at": 50, "quantity": 1}]}
    shop = live(
        {"X": part}, jobs, operators=[{"id": "W", "skills": ["B"]}, {"id": "V", "skills": ["A", "C"]}]
    )

    def second():
        by_station, by_operator = shop.station("B"), show_operator(shop.database, shop.id, "W", 9)
        [(ready, blockers)] = {
            (w["next"][0]["ready"], str(w["next"][0]["blockers"])) for w in (by_station, by_operator)
        }
        return ready, blockers

    assert shop.station("A")["next"][0]["ready"]
    assert second() == (False, str([{"reason": "part", "name": "X", "until": None}]))
    shop.work("J1", "A", 0, 10)
    assert second() == (False, str([{"reason": "part", "name": "X", "until": 50}]))
    shop.send("parts_received", 50, part="X", quantity=1)
    assert (second(), shop.review()["causes"]) == ((True, "[]"), [])


def test_a_unit_is_told_to_give_up_a_setup_whose_parts_are_gone(live):
    shop = live({"X": 1}, {"J1": [TAKE], "J2": {"steps": [step("A", 5)], "release": 30}})
    shop.send("setup_started", 0, job="J1", station="A")
    assert "give_up" not in shop.station("A")["units"][0]["current"]
    shop.send("stock_counted", 1, part="X", quantity=0)
    assert starts(shop.reschedule()) == {"J2 A": 30}
    current = shop.station("A")["units"][0]["current"]
    assert (current["give_up"], current["blockers"][0]["name"]) == (True, "X")
    shop.send("operation_paused", 2, job="J1", station="A")
    assert (shop.station("A")["units"][0]["current"], shop.board()["stale"]) == (None, False)


def lot_of_four(live):
    shop = live({"X": 9}, {"J1": {"steps": TESTED, "quantity": 4, "due": 70}})
    shop.work("J1", "A", 0, 40)
    return shop


def test_rework_and_scrap_are_in_the_forecast_before_they_are_in_a_plan(live):
    shop = lot_of_four(live)
    finish = shop.work("J1", "B", 40, 60, scrapped=1, reworked=2)
    # Two pieces are fixed and tested, and three go on.
    job = shop.job("J1")
    assert (job["good"], job["shortfall"], job["completion"], job["late"]) == (3, 1, 60 + 14 + 10 + 3, True)
    assert (shop.attention(), shop.station("C")["next"][0]["ready"]) == ({"shortfall": ["J1"]}, False)
    assert shop.review()["causes"] == ["rework", "shortfall"]
    fix = shop.station("A")["next"][0]
    assert (fix["step"], fix["lot_size"], fix["uses"], fix["ready"]) == ("fix#2", 2, {"X": 2}, True)
    assert "has only 2 pieces" in shop.refusal("operation_finished", 74, job="J1", station="A", scrapped=3)

    shop.send("voided", 60, event=finish)
    shop.send("operation_finished", 60, job="J1", station="B")
    assert (shop.job("J1")["completion"], shop.attention(), shop.station("A")["next"]) == (64, {}, [])


def test_scrap_that_is_reported_after_a_later_plan_brings_a_new_one(live):
    shop = lot_of_four(live)
    shop.send("operation_started", 40, job="J1", station="B")
    reschedule(shop.database, shop.id, Rescheduling(iterations=10, at=61), None)
    shop.send("operation_finished", 60, job="J1", station="B", scrapped=1)
    assert [shop.review()["causes"] for _ in range(2)] == [["shortfall"], []]


def test_the_forecast_says_how_much_rework_is_to_be_expected_at_the_end(live):
    shop = live({}, {"J1": [step("A", 100, fails={"chance": 0.2})]})
    # A piece is tested 1 / 0.8 times.
    assert shop.board()["forecast"]["jobs"][0]["expected_rework"] == 25


def test_a_lost_job_is_not_done_and_not_on_time(live):
    shop = lot_of_four(live)
    shop.work("J1", "B", 40, 60, scrapped=4)
    job, forecast = shop.job("J1"), shop.board()["forecast"]
    assert (job["status"], job["completion"], job["late"]) == ("lost", None, True)
    assert (forecast["jobs"], forecast["lost"], shop.station("C")["next"]) == ([], ["J1"], [])
    assert (shop.attention(), shop.attention(60 + 1441)) == ({"shortfall": ["J1"]}, {})
    listed = json.dumps([{"id": "J1", "product": "PJ1", "quantity": 4}]).encode()
    notes = sync_jobs(shop.database, shop.id, listed, "orders.json", ReadOptions(), Syncing())["notes"]
    assert any("J1: closed here with pieces scrapped" in each for each in notes)


def test_settling_when_work_ended_keeps_what_came_of_it(live):
    shop = live({"X": 0}, {"R1": {"steps": [step("A", 1, gives={"X": 0.5})], "quantity": 10}})
    shop.work("R1", "A", 0, 10, scrapped=1, gave={"X": 7})
    shop.send("operation_finished", 11, job="R1", station="A")
    [doubt] = list_doubts(shop.database, shop.id, 0, 9)["doubts"]
    with pytest.raises(twin.InputError, match=r"^gave.Y: unknown part"):
        settle(shop.database, shop.id, doubt["id"], {"finished": 11, "gave": {"Y": 1}}, 9)
    [actual] = settle(shop.database, shop.id, doubt["id"], {"finished": 11, "scrapped": 2}, 9)["actuals"]
    assert (actual["end"], actual["scrapped"], shop.board()["stock"]) == (11, 2, {"X": 7})


def test_a_receipt_with_a_wrong_stamp_counts_once_it_is_corrected(live):
    shop = live({"X": 0}, {"J1": [TAKE]}, start="2020-03-02T08:00")
    shop.work("J1", "B", 0, 5)
    shop.send("parts_received", "2029-03-02T08:06", part="X", quantity=30)
    [doubt] = list_doubts(shop.database, shop.id, 0, 9)["doubts"]
    assert (shop.board()["stock"], doubt["message"][:19]) == ({"X": 0}, "parts_received of X")
    settle(shop.database, shop.id, doubt["id"], {"corrected": {"at": 6, "quantity": 3}}, 9)
    assert shop.board()["stock"] == {"X": 3}


def test_an_update_keeps_the_books_and_cannot_be_voided_from_under_them(live):
    shop = live({"X": 2}, {"J1": [TAKE]})
    shop.work("J1", "A", 0, 10)
    answer = shop.update(parts=[{"id": "X", "stock": 5}, {"id": "Y", "stock": 3}])
    assert "the books of X stay as they are" in answer["notes"][-1]
    shop.send("stock_counted", 11, part="Y", quantity=4)
    assert shop.board()["stock"] == {"X": 1, "Y": 4}
    assert "needs what this update brought" in shop.refusal("voided", 11, event=answer["event"])


def test_parts_that_are_dated_ahead_are_expected_and_not_on_hand(live):
    start = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) - timedelta(hours=1)
    shop = live({"X": 0}, {"J1": [TAKE]}, start=start.isoformat(), time_unit="h")
    change_settings(shop.database, shop.id, {"clock": "wall"})
    shop.send("parts_received", 50, part="X", quantity=1)
    product = {"id": "Q", "steps": [step("B", 1, uses={"Y": 1})]}
    shop.update(70, parts=[{"id": "X"}, {"id": "Y", "stock": 1}], products=[*shop.data["products"], product])
    shop.send("job_added", 60, job={"id": "J2", "product": "Q"})
    assert (shop.board()["stock"], starts(shop.reschedule())) == ({"X": 0, "Y": 0}, {"J1 A": 50, "J2 B": 70})
    assert (shop.review()["causes"], shop.board(50)["stock"]["X"]) == ([], 1)


def test_a_replay_of_the_history_gets_its_parts_when_the_shop_did(live):
    deliveries = [{"at": 20, "quantity": 2}, {"at": 300, "quantity": 5, "id": "off"}]
    jobs = {f"J{n}": {"steps": [TAKE], "due": n} for n in range(1, 6)}
    shop = live({"X": {"stock": 2, "deliveries": deliveries}}, jobs)
    shop.send("stock_counted", 0, part="X", quantity=1)
    shop.send("delivery_moved", 5, part="X", delivery="off", quantity=0)
    shop.send("parts_received", 35, part="X", quantity=1)
    shop.send("parts_received", 60, part="X", quantity=1)
    shop.send("stock_counted", 90, part="X", quantity=4)
    run = twin.replay(shop.history(), "edd")
    assert ([each.start for each in run.actuals], [each.job for each in run.short]) == (
        [0, 35, 60, 90],
        ["J5"],
    )


def test_a_replay_of_the_history_has_the_real_rework_and_yield_once(live):
    jobs = {"J1": TESTED, "R1": [step("C", 3, gives={"X": 0.1})]}
    shop = live({"X": 0}, jobs)
    shop.work("R1", "C", 0, 3, gave={"X": 2})
    shop.work("J1", "A", 0, 10)
    shop.work("J1", "B", 10, 15, reworked=1)
    shop.work("J1", "A", 15, 24)
    shop.work("J1", "B", 24, 29, scrapped=1)
    run = twin.replay(shop.history(), "edd")
    own = [(each.step, each.end) for each in run.actuals if each.job == "J1"]
    assert own == [("A", 10), ("B", 15), ("fix#2", 24), ("B#2", 29)]
    assert (run.state.jobs["J1"].is_lost, run.state.stock["X"].on_hand) == (True, 1)


def check_story(path, seed):
    """Late reports, a void and an update, with a plan now and then. It is read again after a restart."""
    random, rule = Random(seed), ("attached", "anticipatory")[seed % 2]
    with open_database(path) as database:
        shop = open_shop(database, twin.parse_scenario(stocked_workshop(rule)))["id"]
        update_shop(database, shop, twin.parse_scenario(stocked_workshop(rule, B=1)), random.randint(0, 200))
        events = arrival_order(random, stocked_chaos(random, 8))
        for at in range(0, len(events), 25):
            batch = events[at : at + 25]
            wrong = [each["id"] for each in batch if each["type"] != "job_added"][:1]
            take_events(database, shop, batch + [{"type": "voided", "at": 0, "event": e} for e in wrong], 99)
            board = show_board(database, shop, None)
            assert all(job["completion"] is None for job in board["jobs"] if job["short"] or not job["good"])
            for work in (each for name in "ABC" for each in show_station(database, shop, name, 99)["next"]):
                has_parts = all(board["stock"][part] >= n for part, n in work.get("uses", {}).items())
                assert has_parts or not work["ready"]
            plan, board = (
                reschedule(database, shop, Rescheduling(iterations=2), None),
                show_board(database, shop, None),
            )
            assert (board["stale"], board["short"]) == (False, plan["short"])
            assert [each["quantity"] for each in board["purchases"]] == [
                p["quantity"] for p in plan["purchases"]
            ]
    with open_database(path) as database:
        history = read_history(database, shop)
        assert show_board(database, shop, None) == board
    assert board["stock"] == {part: each.level(board["now"]) for part, each in history.state.stock.items()}
    assert twin.replay(history_scenario(history), "edd").violations == []


@pytest.mark.parametrize("seed", range(2))
def test_the_books_survive_checkpoints_late_events_and_a_restart(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(maintenance, "SEGMENT", 12)
    check_story(str(tmp_path / "shop.db"), seed)

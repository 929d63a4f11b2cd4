"""Keeping a live shop in step with its order list."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from api.usecases.common.forms import Rescheduling
from api.usecases.live.ingestion import take_events
from api.usecases.live.rescheduling import reschedule
from api.usecases.live.shops import open_shop, show_shop, update_shop
from api.usecases.live.syncing import Syncing, sync_jobs
from api.usecases.reading.board import show_board
from api.usecases.reading.history import latest_scenario, list_events, read_history
from db import open_database
from db.eventlog import maintenance
from tests.databases import shared_url  # noqa: F401
from tests.twin.live.shops import story
from twin import parse_scenario
from twin.errors import InputError
from twin.files import ReadOptions, scenario_bytes
from twin.live.history import history_scenario

STOOL = {"id": "STOOL", "times": {"Saw": 10, "Paint": 5}}
BENCH = {"id": "BENCH", "times": {"Saw": 20}}
WORKSHOP = {
    "start": "2020-03-02T08:00",
    "time_unit": "min",
    "flow_rule": False,
    "routes": "in-order",
    "stations": [{"id": "Saw"}, {"id": "Paint"}],
    "products": [STOOL, BENCH],
    "jobs": [],
}
NOTHING = {}


def stool(name, **fields):
    return {"id": name, "product": "STOOL", **fields}


class LiveShop:
    def __init__(self, database, jobs=(), **fields):
        self.database = database
        self.id = open_shop(database, parse_scenario(WORKSHOP | {"jobs": list(jobs)} | fields))["id"]

    def put(self, listed, filename="orders.csv", columns=None, **asked):
        """Gives the lists that are not empty, but for `unchanged`. A second time must store nothing."""
        if isinstance(listed, list | dict):
            listed, filename = json.dumps(listed), "orders.json"
        data = listed.encode() if isinstance(listed, str) else listed

        def call(**more):
            options = ReadOptions(columns=columns or {})
            return sync_jobs(self.database, self.id, data, filename, options, Syncing(**asked, **more))

        before, dry = self.stored(), call(dry_run=True)
        assert self.stored() == before
        self.answer = call()
        stored, again = self.stored(), call()
        assert (self.stored(), outcome(again), outcome(dry)) == (stored, NOTHING, outcome(self.answer))
        return outcome(self.answer)

    def refused(self, listed, **asked):
        before = self.stored(), latest_scenario(self.database, self.id)
        with pytest.raises(InputError) as error:
            self.put(listed, **asked)
        with pytest.raises(InputError):
            sync_jobs(self.database, self.id, *_file(listed), ReadOptions(), Syncing(**asked))
        assert (self.stored(), latest_scenario(self.database, self.id)) == before
        return str(error.value)

    def stored(self):
        return show_shop(self.database, self.id)["events"]

    def send(self, *events):
        return take_events(self.database, self.id, list(events), 10_000)["ids"]

    def report(self, text):
        self.send(*({**each, "id": None} for each in story(text)))

    def jobs(self, field):
        return {job["id"]: job[field] for job in show_board(self.database, self.id, None)["jobs"]}

    def work_left(self):
        """By job and station, the minutes of processing that a new plan has from now on."""
        now = show_board(self.database, self.id, None)["now"]
        plan = reschedule(self.database, self.id, Rescheduling(iterations=2), None)
        left = (each for each in plan["operations"] if each["end"] > now)
        return {f"{each['job']}@{each['station']}": each["end"] - max(each["start"], now) for each in left}

    def noted(self, words):
        return [note.partition(":")[0] for note in self.answer["notes"] if words in note]

    def times(self):
        return {each.id: each.times for each in latest_scenario(self.database, self.id).products}


def _file(listed):
    return (
        (listed.encode(), "orders.csv")
        if isinstance(listed, str)
        else (json.dumps(listed).encode(), "a.json")
    )


def outcome(answer):
    return {name: answer[name] for name in ("added", "changed", "cancelled") if answer[name]}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with open_database(str(tmp_path_factory.mktemp("sync") / "shop.db")) as opened:
        yield opened


@pytest.fixture(scope="module")
def any_database(shared_url):  # noqa: F811
    with open_database(shared_url) as opened:
        yield opened


def test_what_is_new_changed_and_gone_comes_with_old_and_new_values(database):
    shop = LiveShop(database, [stool("A", quantity=2, due=60), stool("B"), stool("C")])
    listed = "Order,Item,Qty,Due\nA,STOOL,3,2020-03-02\nB,STOOL,1,\nD,BENCH,4,2020-03-02 12:00\n"
    assert shop.put(listed) == {"added": ["D"], "changed": ["A"]}
    assert (shop.answer["unchanged"], shop.answer["kept"]) == (["B"], ["C"])
    assert shop.answer["values"]["A"] == {"quantity": {"old": 2, "new": 3}, "due": {"old": 60, "new": 960}}
    assert shop.answer["columns"]["quantity"] == "Qty"
    assert shop.put(listed, missing="cancel") == {"cancelled": ["C"]}
    assert shop.work_left() == {"A@Saw": 30, "A@Paint": 15, "B@Saw": 10, "B@Paint": 5, "D@Saw": 80}


def test_what_a_list_lacks_stays_as_it_is(database):
    steps = [{"id": "sand", "times": {"Saw": 7}}]
    job = stool("A", kind="return", quantity=2, due=60, weight=3, release=30, steps=steps, notes={"bin": "7"})
    shop = LiveShop(database, [job])
    assert shop.put("id,product\nA,STOOL\n") == NOTHING
    assert shop.put("id,product,customer\nA,STOOL,Ada\n") == {"changed": ["A"]}
    assert shop.answer["values"]["A"] == {
        "notes": {"old": {"bin": "7"}, "new": {"bin": "7", "customer": "Ada"}}
    }
    assert shop.work_left() == {"A@Saw": 14}


def test_one_bad_row_stores_nothing_and_is_named(database):
    shop = LiveShop(database, [stool("A")])
    listed = [stool("A", quantity=5), stool("B"), {"id": "C", "product": "STOL"}]
    assert "jobs[2]: product: unknown product 'STOL'" in shop.refused(listed)
    assert "jobs[1]: duplicate id 'B'" in shop.refused([stool("B"), stool("B")])
    assert "unknown job 'Z'" in shop.refused([stool("B", after=["Z"])])


@pytest.mark.parametrize("kind", ["due_changed", "job_changed"])
@pytest.mark.parametrize("at", [0, "2020-03-02T08:00:30"])
def test_the_list_overrules_a_change_of_the_same_instant(database, kind, at):
    shop = LiveShop(database, [stool("A")])
    shop.send({"id": "zzz", "type": kind, "at": at, "job": "A", "due": 500})
    for due in (600, 700):
        assert shop.put([stool("A", due=due)]) == {"changed": ["A"]}
        assert shop.jobs("due") == {"A": due}


def test_jobs_that_checkpoints_have_put_away_are_not_added_again(any_database, monkeypatch):
    monkeypatch.setattr(maintenance, "SEGMENT", 10)
    shop, names = LiveShop(any_database), [f"J{n}" for n in range(20)]
    listed = [{"id": name, "product": "BENCH"} for name in ["HAND", "GONE", *names]]
    shop.put(listed)
    (cancellation,) = shop.send({"type": "job_cancelled", "at": 0, "job": "HAND"})
    assert shop.put(listed[2:], missing="cancel") == {"cancelled": ["GONE"]}
    for n, name in enumerate(names):
        shop.report(f"S {20 * n} {name} Saw, F {20 * n + 20} {name} Saw")
    listed[2]["quantity"] = 2
    assert shop.put(listed, missing="cancel") == {"added": ["GONE"]}
    assert shop.answer["unchanged"] == ["HAND", *names]
    assert shop.noted("smaller quantity") == ["job J0"]
    assert shop.noted("by hand") == [f"job HAND (event {cancellation!r})"]
    assert shop.work_left() == {"GONE@Saw": 20}
    shop.send({"type": "voided", "at": 400, "event": cancellation})
    assert shop.work_left() == {"GONE@Saw": 20, "HAND@Saw": 20}


def test_rows_that_the_erp_has_closed_leave_the_plan(database):
    shop = LiveShop(database, map(stool, "ABCD"))
    shop.report("S 0 D Saw, F 10 D Saw, S 10 D Paint")
    listed = "id,product,status\nA,STOOL,{}\nB,STOOL,Cancelled\nC,STOOL,Open\nD,STOOL,Done\nOLD,CHAIR,Done\n"
    assert shop.put(listed.format("Done")) == {"cancelled": ["A", "B"]}
    assert shop.answer["values"]["A"] == {"status": {"old": "open", "new": "done"}}
    assert shop.work_left() == {"C@Saw": 10, "C@Paint": 5, "D@Paint": 5}
    assert shop.put(listed.format("Open")) == {"added": ["A"]}


def benches(ordered, produced):
    return f"id,product,quantity,produced\nA,BENCH,{ordered},{produced}\n"


def test_pieces_that_both_the_list_and_the_floor_count_are_subtracted_once(database):
    shop = LiveShop(database)
    shop.put(benches(20, 2))
    assert shop.put(benches(20, 5)) == {"changed": ["A"]}
    assert shop.work_left() == {"A@Saw": 15 * 20}
    shop.report("S 0 A Saw, P 120 A Saw 6")
    for produced in (5, 11, 13):
        assert shop.put(benches(20, produced)) == NOTHING
        assert shop.work_left() == {"A@Saw": 9 * 20}
    assert shop.noted("further on in the list") == ["job A"]
    assert shop.put(benches(30, 11)) == {"changed": ["A"]}
    assert shop.work_left() == {"A@Saw": 19 * 20}
    assert shop.put(benches(30, 30)) == {"cancelled": ["A"]}


@pytest.mark.parametrize("was_listed", [False, True])
def test_late_reports_take_back_a_subtraction_of_their_own_pieces(database, was_listed):
    shop = LiveShop(database, [{"id": "A", "product": "BENCH", "quantity": 20}])
    if was_listed:
        shop.put(benches(20, 0))
    shop.send({"type": "due_changed", "at": 300, "job": "A", "due": 900})
    shop.put(benches(20, 12))
    shop.report("S 10 A Saw, P 250 A Saw 12")
    shop.put(benches(20, 12))
    assert shop.work_left() == {"A@Saw": 8 * 20}


@pytest.mark.parametrize("is_reported_late", [False, True])
def test_a_remaining_quantity_does_not_shrink_a_job_that_has_begun(database, is_reported_late):
    shop, listed = LiveShop(database), "id,product,Remaining Quantity\nA,BENCH,{}\n"
    shop.put(listed.format(20))
    if is_reported_late:
        shop.send({"type": "due_changed", "at": 300, "job": "A", "due": 900})
        shop.put(listed.format(8))
    shop.report("S 10 A Saw, P 250 A Saw 12")
    shop.put(listed.format(8))
    assert shop.work_left() == {"A@Saw": 8 * 20}


def test_a_quantity_that_finished_work_does_not_fit_is_taken_with_a_note(database):
    shop = LiveShop(database, [stool("A", quantity=20), stool("B", quantity=2)])
    shop.report("S 0 B Saw, F 20 B Saw, S 20 A Saw, P 140 A Saw 12")
    assert shop.put([stool("A", quantity=10), stool("B", quantity=4)]) == {"changed": ["A", "B"]}
    assert (shop.noted("fewer pieces"), shop.noted("raised after")) == (["job A"], ["job B"])
    left = shop.work_left()
    assert (left.get("A@Saw", 0), left["A@Paint"], left["B@Paint"]) == (0, 50, 20)


def test_the_product_changes_until_work_has_begun(database):
    pin = {"job": "A", "station": "Paint", "start": 100}
    shop = LiveShop(database, [stool("A", quantity=2), stool("B")], pins=[pin])
    shop.work_left()
    shop.report("S 0 B Saw")
    as_benches = [{"id": name, "product": "BENCH"} for name in "AB"]
    assert "B is listed as an order for BENCH, but work on it has begun" in shop.refused(as_benches)
    shop.send({"type": "job_cancelled", "at": 0, "job": "B"})
    assert shop.put(as_benches) == {"changed": ["A"]}
    assert shop.work_left() == {"A@Saw": 40, "B@Saw": 10}
    replayed = history_scenario(read_history(database, shop.id))
    assert [(job.product, job.quantity) for job in replayed.jobs] == [("BENCH", 2), ("STOOL", 1)]


def test_returns_and_jobs_added_by_hand_outlive_a_list_of_orders(database):
    shop = LiveShop(database, [stool("A"), stool("B"), stool("R", kind="return")])
    shop.put([stool("A")])
    shop.send({"type": "job_added", "at": 5, "job": stool("RUSH")})
    assert shop.put([stool("A")], missing="cancel") == {"cancelled": ["B"]}
    assert shop.answer["kept"] == ["R", "RUSH"]
    shop.put([stool("A"), stool("RUSH")])
    assert shop.put([stool("A", kind="order")], missing="cancel") == {"cancelled": ["R", "RUSH"]}


def test_a_list_that_seems_cut_short_cancels_nothing_unless_forced(database):
    listed = [stool(f"J{n}") for n in range(30)]
    shop = LiveShop(database, listed)
    assert "is empty, and would cancel 30 of the 30" in shop.refused("id,product\n", missing="cancel")
    assert "--force" in shop.refused(listed[:5], missing="cancel")
    assert shop.put("id,product\n") == NOTHING
    assert len(shop.put(listed[:5], missing="cancel", force=True)["cancelled"]) == 25
    assert len(shop.put(listed)["added"]) == 25


def test_a_promise_follows_the_lists_date_and_outlives_a_blank(database):
    shop = LiveShop(database, [stool("A", due=100, promise_margin=10)])
    assert shop.put([stool("A", due=None)]) == NOTHING
    assert shop.put([stool("A", due=200)]) == {"changed": ["A"]}
    assert (shop.noted("promised for another date"), shop.jobs("promised")) == (["job A"], {"A": True})


def test_a_job_that_is_dated_ahead_is_changed_and_cancelled_like_any_other(database):
    shop, next_year = LiveShop(database, start=None), 400 * 24 * 60
    shop.send({"type": "breakdown", "at": 0, "station": "Paint", "duration": 1})
    shop.send({"type": "job_added", "at": next_year, "job": stool("A")})
    assert shop.put([stool("A", quantity=3)]) == {"changed": ["A"]}
    assert shop.work_left() == {"A@Saw": 30, "A@Paint": 15}
    assert shop.put([stool("B")], missing="cancel") == {"added": ["B"], "cancelled": ["A"]}
    assert shop.put([stool("A")], missing="cancel") == {"added": ["A"], "cancelled": ["B"]}
    assert show_board(database, shop.id, None)["now"] == 0


def test_taking_a_job_up_again_does_not_turn_the_clock_back(database):
    shop = LiveShop(database, [stool("A"), stool("B")])
    reschedule(database, shop.id, Rescheduling(at=100, iterations=2), None)
    shop.put([stool("A")], missing="cancel")
    shop.put([stool("A"), stool("B")])
    assert show_board(database, shop.id, None)["now"] == 100


def test_a_shop_remembers_the_columns_that_were_named(database):
    shop, listed = LiveShop(database), "id,product,Menge A,Menge B\nA,BENCH,2,{}\n"
    shop.put(listed.format(3), columns={"quantity": "Menge B", "ignore:Menge A": ""})
    assert shop.put(listed.format(4)) == {"changed": ["A"]}
    assert shop.jobs("quantity") == {"A": 4}


def test_two_lists_at_once_take_turns(any_database):
    shop, data = LiveShop(any_database), json.dumps([stool(f"J{n}") for n in range(50)]).encode()
    with ThreadPoolExecutor(4) as pool:
        puts = [
            pool.submit(sync_jobs, any_database, shop.id, data, "a.json", ReadOptions(), Syncing())
            for _ in range(4)
        ]
    assert sorted(len(each.result()["added"]) for each in puts) == [0, 0, 0, 50]
    assert shop.stored() == 50


def test_a_workbook_is_one_transaction(any_database):
    shop, table = LiveShop(any_database, [stool("A")]), {"id": "TABLE", "times": {"Saw": 40}}
    shop.report("S 0 A Saw")

    def workbook(minutes, *jobs):
        return WORKSHOP | {
            "products": [STOOL, BENCH, table | {"times": {"Saw": minutes}}],
            "jobs": list(jobs),
        }

    new = {"id": "T", "product": "TABLE"}
    assert "has begun" in shop.refused(workbook(99, new, {"id": "A", "product": "BENCH"}), workshop="new")
    assert "unknown product 'TABLE'" in shop.refused(workbook(99, new))
    assert shop.put(workbook(40, new), workshop="new") == {"added": ["T"]}
    assert [each["type"] for each in list_events(any_database, shop.id, 1, 9)["events"]] == [
        "shop_updated",
        "job_added",
    ]
    assert shop.work_left() == {"A@Saw": 10, "A@Paint": 5, "T@Saw": 40}


@pytest.mark.parametrize("form", ["json", "xlsx"])
def test_a_workbook_undoes_a_calibration_only_when_asked(database, form):
    def workbook(bench, quantity):
        products = [STOOL, BENCH | {"times": {"Saw": bench}}]
        scenario = parse_scenario(WORKSHOP | {"products": products, "jobs": [stool("A", quantity=quantity)]})
        return scenario_bytes(scenario, form), f"shop.{form}"

    shop, fitted = LiveShop(database), STOOL | {"times": {"Saw": 13, "Paint": 5}}
    update_shop(database, shop.id, parse_scenario(WORKSHOP | {"products": [fitted, BENCH]}), None)
    assert shop.put(*workbook(25, 2)) == {"added": ["A"]}
    assert shop.times() == {"STOOL": fitted["times"], "BENCH": {"Saw": 20}}
    for bench in (25, 20):
        shop.put(*workbook(bench, 1), workshop="new")
        assert shop.times() == {"STOOL": fitted["times"], "BENCH": {"Saw": bench}}
    assert shop.jobs("quantity") == {"A": 1}
    shop.put(*workbook(20, 1), workshop="all")
    change = {"place": "products.STOOL.times.Saw", "old": 13, "new": 10, "undoes": True}
    assert (shop.answer["workshop"]["changes"], shop.times()["STOOL"]) == ([change], STOOL["times"])


def test_after_any_days_the_open_jobs_are_those_of_the_last_list(database, monkeypatch):
    monkeypatch.setattr(maintenance, "SEGMENT", 10)
    chance, shop, finished = random.Random(0), LiveShop(database), set()
    for day in range(8):
        names = chance.sample("ABCDEFGHIJ", 6)
        listed = {name: (chance.randint(1, 3), chance.choice([None, 100, 200])) for name in names}
        jobs = [
            {"id": name, "product": "BENCH", "quantity": q, "due": due} for name, (q, due) in listed.items()
        ]
        shop.put(jobs, missing="cancel")
        state = read_history(database, shop.id).state
        open_jobs = {job.id: (job.spec.quantity, job.due) for job in state.open_jobs.values()}
        assert open_jobs == {name: each for name, each in listed.items() if name not in finished}
        at, name = 100 * day, chance.choice(sorted(open_jobs))
        if chance.random() < 0.5:
            shop.report(f"S {at} {name} Saw, F {at + 60} {name} Saw")
            finished.add(name)
        else:
            shop.send({"id": f"z{day}", "type": "job_changed", "at": at, "job": name, "quantity": 9})

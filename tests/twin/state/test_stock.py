"""The books of parts, whatever the floor reports."""

import pytest

from tests.twin.state.parts import MOUNT, STRIP, after, did, level, of_pcb, panels, work
from tests.twin.state.stories import kinds
from twin import Operation, Plan, parse_scenario
from twin.model.events import Event
from twin.model.plans import Purchase
from twin.state import apply
from twin.state.ledger import projected_movements
from twin.state.readiness import Blocker, blockers

DELIVERED = panels({"stock": 7, "deliveries": [{"at": 100, "quantity": 10}, {"at": 500, "quantity": 5}]})
# A second order needs the return's station, and so ends its work without a report.
OTHER = Event("operation_started", 70, "O", "X")


def coming(state, now=0):
    return state.stock["PCB"].arrivals(now)


def test_parts_leave_when_processing_first_starts():
    setup, start = Event("setup_started", 0, "O", "A"), work("started", 5, "mount")
    assert (level(after(setup)), after(setup).jobs["O"].uses("mount")) == (12, {"PCB": 10})
    paused = after(setup, start, work("paused", 30, "mount", pieces=2))
    assert (level(paused), paused.jobs["O"].uses("mount")) == (2, {})
    resumed = after(start, work("paused", 30, "mount", pieces=2), did("mount", 40, 120))
    assert (level(resumed), kinds(resumed)) == (2, [])
    assert [(each.used, each.pieces) for each in resumed.actuals()] == [({"PCB": 10}, None), (None, 10)]


def test_parts_are_given_once_the_wait_is_over():
    state = after(did("strip", 0, 60, gave={"PCB": 4}), shop=panels(strip={**STRIP, "wait": 30}))
    assert (level(state, now=89), level(state, now=90), coming(state, 60)) == (12, 16, [(90, 4)])
    assert state.stock["PCB"].surprised_at == 60


def test_a_finish_that_says_nothing_gives_what_plans_count_on():
    state = after(did("strip", 0, 60))
    assert [(each.gave, each.marks) for each in state.actuals()] == [({"PCB": 7}, ("inferred_yield",))]
    assert (level(state), state.stock["PCB"].surprised_at) == (19, -1)
    assert level(after(did("strip", 0, 60, gave={}))) == 12
    assert level(after(did("strip", 0, 60, scrapped=2))) == 12 + 5


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([*did("strip", 0, 60, gave={"PCB": 4}), work("finished", 61, "strip", gave={"PCB": 4})], 16),
        ([*did("strip", 0, 60), work("finished", 61, "strip")], 19),
        ([*did("strip", 0, 60), work("finished", 61, "strip", gave={"PCB": 4})], 16),
        ([work("finished", 60, "strip", gave={"PCB": 4})], 16),
        ([work("started", 0, "mount"), work("started", 1, "mount")], 2),
        ([work("finished", 100, "mount")], 2),
        ([work("progressed", 50, "mount", pieces=5)], 2),
        ([work("started", 0, "mount", id="x"), Event("voided", 9, event="x")], 12),
        ([work("started", 0, "mount"), Event("job_cancelled", 9, "O")], 2),
        ([work("started", 0, "strip"), OTHER], 19),
        ([work("started", 0, "strip"), OTHER, work("finished", 75, "strip", gave={"PCB": 3})], 15),
        ([work("started", 0, "strip"), OTHER, work("finished", 900, "strip", gave={"PCB": 3})], 15),
        ([work("started", 0, "strip"), OTHER, work("paused", 75, "strip", pieces=4)], 12),
        ([*did("strip", 0, 30, quantity=5, gave={"PCB": 2}), *did("strip", 40, 70, gave={"PCB": 5})], 19),
        ([*did("strip", 0, 30, quantity=5, gave={"PCB": 2}), *did("strip", 40, 70)], 12 + 2 + 3),
        ([*did("strip", 0, 30, quantity=5), *did("strip", 40, 70)], 19),
        ([work("finished", at, "strip", quantity=3, gave={"PCB": 2}) for at in (20, 21, 40)], 16),
        ([*did("strip", 0, 60), *did("strip", 100, 160)], 19),
    ],
)
def test_slips_neither_double_nor_lose_stock(events, expected):
    assert level(after(events)) == expected


def test_work_seen_done_again_uses_parts_for_its_own_pieces():
    shop, first = panels({"stock": 30}, steps=[MOUNT]), did("mount", 0, 100)
    assert level(after(first, did("mount", 200, 300), shop=shop)) == 10
    assert level(after(first, did("mount", 200, 220, pieces=2), shop=shop)) == 18
    shop["jobs"].append({"id": "O2", "product": "P"})
    slip = [work("started", 200, "mount"), Event("operation_started", 201, "O2", "A")]
    assert level(after(first, slip, shop=shop)) == 19


def test_a_changed_quantity_takes_more_parts_and_returns_none():
    def change(quantity):
        return Event("job_changed", 20, "O", changes={"quantity": quantity})

    start = work("started", 0, "mount")
    assert (level(after(start, change(11))), level(after(start, change(4)))) == (1, 2)
    paused = after(start, work("paused", 10, "mount", pieces=1), change(12))
    assert (level(paused), paused.jobs["O"].uses("mount")) == (2, {"PCB": 2})


def test_a_receipt_settles_the_earliest_deliveries():
    on_time = after(of_pcb("parts_received", 100, 10), shop=DELIVERED)
    assert (level(on_time), coming(on_time), on_time.stock["PCB"].surprised_at) == (17, [(500, 5)], -1)
    early = after(of_pcb("parts_received", 50, 12), shop=DELIVERED)
    assert (level(early), coming(early), early.stock["PCB"].surprised_at) == (19, [(500, 3)], 50)
    assert coming(after(of_pcb("parts_received", 50, 5, delivery="PCB@500"), shop=DELIVERED)) == [(100, 10)]


@pytest.mark.parametrize(
    ("quantity", "delivery", "later", "stock", "doubts"),
    [
        (10, "PCB@100", 101, 17, ["repeated_report"]),
        (10, "", 101, 27, ["repeated_receipt"]),
        (10, "", 103, 27, []),
        (5, "PCB@100", 101, 17, []),
    ],
    ids=["a settled delivery", "no delivery named", "after the scan window", "two cartons of a delivery"],
)
def test_a_receipt_never_counts_twice_in_silence(quantity, delivery, later, stock, doubts):
    receipts = (of_pcb("parts_received", at, quantity, delivery=delivery) for at in (100, later))
    state = after(*receipts, shop=DELIVERED)
    assert (level(state), kinds(state)) == (stock, doubts)


def test_a_delivery_is_moved_called_off_or_overdue():
    assert coming(after(of_pcb("delivery_moved", 9, due=700), shop=DELIVERED)) == [(500, 5), (700, 10)]
    assert coming(after(of_pcb("delivery_moved", 9, 0, delivery="PCB@500"), shop=DELIVERED)) == [(100, 10)]
    state = after(shop=DELIVERED)
    assert (coming(state, 100)[0], coming(state, 120)[0], level(state)) == ((100, 10), (145, 10), 7)


def test_a_purchase_is_expected_after_its_lead_time():
    state = after(of_pcb("parts_ordered", 10, 4), shop=panels({"lead_time": 50}))
    assert (coming(state), level(state)) == ([(60, 4)], 12)


def test_using_what_the_books_lack_leaves_no_debt():
    early = after(work("started", 50, "mount"), of_pcb("parts_received", 100, 10), shop=DELIVERED)
    assert level(early) == 10
    assert [each.message for each in early.deviations] == ["O at A used 10 of PCB, but the books had 7"]


def test_an_overdue_delivery_is_the_likeliest_source():
    start = work("started", 120, "mount")
    assert coming(after(start, shop=DELIVERED), 120) == [(145, 7), (500, 5)]
    received = after(start, of_pcb("parts_received", 130, 10), shop=DELIVERED)
    assert (level(received), coming(received), kinds(received)) == (7, [(500, 5)], ["missing_parts"])
    assert coming(after(start, of_pcb("stock_counted", 125, 0), shop=DELIVERED))[0] == (100, 10)


def test_a_finish_that_is_inferred_later_explains_the_parts_that_were_lacking():
    shop = panels({"stock": 5})
    shop["jobs"].append({"id": "R2", "product": "P", "kind": "return"})
    other = Event("operation_started", 90, "R2", "X")
    assert level(after(work("started", 0, "strip"), work("started", 65, "mount"), other, shop=shop)) == 2


def test_a_count_has_seen_what_happened_before_it():
    count = of_pcb("stock_counted", 65, 30)
    assert level(after(count, work("started", 65, "mount"))) == 20
    assert level(after(count, work("finished", 100, "mount"))) == 30
    assert level(after(work("started", 0, "strip"), count, OTHER)) == 30
    resting = panels(strip={**STRIP, "wait": 30})
    assert level(after(did("strip", 0, 60), count, shop=resting)) == 37


def test_an_update_keeps_the_books_and_follows_the_deliveries():
    update = panels({"stock": 99, "deliveries": [{"at": 100, "quantity": 10}, {"at": 800, "quantity": 6}]})
    update["parts"].append({"id": "Lid", "stock": 3})
    updated = Event("shop_updated", 200, scenario=parse_scenario(update))
    state = after(of_pcb("parts_received", 100, 10), updated, shop=DELIVERED)
    assert (level(state), coming(state), level(state, "Lid")) == (17, [(800, 6)], 3)
    assert kinds(state) == ["stock_kept"]


def test_work_from_before_its_job_was_entered_moves_the_stock():
    added = Event("job_added", 200, "O", added=parse_scenario(panels()).jobs[0])
    assert level(after(did("mount", 0, 100), added, shop=panels(jobs=[]))) == 2


def test_a_missing_part_is_a_blocker():
    state = after(shop=DELIVERED)
    assert list(blockers(state, state.jobs["O"], "mount", 0)) == [Blocker("part", "PCB", 100)]


def test_a_plan_projects_the_stock():
    operations = Operation("R", "X", 0, 0, 60, step="strip"), Operation("O", "A", 0, 60, 160, step="mount")
    plan = Plan(160, 0, operations, purchases=(Purchase("PCB", 1, 60, 0),))
    movements = projected_movements(after(shop=DELIVERED), plan, 0)
    assert [(each.at, each.quantity, each.kind) for each in movements if each.part == "PCB"] == [
        (0, 7, "opening"),
        (60, 1, "bought"),
        (60, 7, "gave"),
        (60, -10, "used"),
        (100, 10, "received"),
        (500, 5, "received"),
    ]


def test_a_purchase_does_not_share_the_delay_of_a_delivery_that_was_due_with_it():
    state = after(of_pcb("delivery_moved", 9, due=700), shop=DELIVERED)
    apply(state, of_pcb("parts_ordered", 10, 3, due=100))
    assert coming(state) == [(100, 3), (500, 5), (700, 10)]

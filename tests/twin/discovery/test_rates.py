from collections import Counter

import pytest

import twin
from tests.twin.calibration.failing_shop import assert_true_rates, log_of, true_run
from tests.twin.discovery.logs import found_in


def work_of(run):
    work = Counter()
    for each in run.actuals:
        work[each.station] += each.processing
    return work


@pytest.mark.parametrize("columns", ["good scrap reworked rework recovered", "passed scrap rework recovered"])
def test_failures_rework_and_yields_come_back_and_no_work_is_counted_twice(columns):
    found = twin.discover(log_of(true_run(), columns), "log.csv", waits=False)
    assert_true_rates(found.rates)
    (product,) = found.scenario.products
    shapes = [(step.id, step.times, step.optional, step.rework) for step in product.steps]
    assert shapes == [
        ("Bench", {"Bench": 10}, False, ()),
        ("Rig", {"Rig": 5}, False, ("Desk", "Rig")),
        ("Table", {"Table": 4}, False, ()),
        ("Desk", {"Desk": 20}, True, ()),
    ]
    truth = work_of(true_run())
    assert work_of(twin.replay(found.scenario, "fifo")) == pytest.approx(truth, rel=0.02)
    new_orders = tuple(job.model_copy(update={"steps": None}) for job in found.scenario.jobs)
    drawn = twin.replay(found.scenario.model_copy(update={"jobs": new_orders}), "fifo")
    assert work_of(drawn) == pytest.approx(truth, rel=0.15)


def test_rework_that_takes_its_own_time_is_a_step_of_its_own():
    rows = [(f"W{job}", "PIN", 10, "Lathe", 9 * job, 9 * job + 1, 10, "") for job in range(8)]
    rows += [(f"W{job}", "PIN", 10, "Lathe", 9 * job + 2, 9 * job + 3, 2, "Y") for job in (2, 5)]
    found = found_in(rows, "Order,Item,Order Qty,Machine,Start,End,Good Qty,Rework")
    turn, again = found.scenario.products[0].steps
    assert (turn.fails.chance, turn.rework, again.times, again.optional) == (
        4 / 80,
        ("Lathe rework",),
        {"Lathe": 30},
        True,
    )


def test_one_lot_that_all_went_to_rework_makes_no_endless_loop():
    found = found_in(
        [("W1", "PIN", 4, "Lathe", 0, 1, 0, 4)], "Order,Item,Order Qty,Machine,Start,End,Good Qty,Rework Qty"
    )
    assert twin.parse_scenario(twin.dump_scenario(found.scenario)).products[0].steps[0].fails.chance == 0.8
    assert any("books none afterwards" in each for each in found.cautions)


def test_a_column_that_only_sounds_like_a_yield_is_not_read():
    found = found_in(
        [("W1", "PIN", 4, "Lathe", 0, 1, "Ann", "PCB")],
        "Order,Item,Qty,Machine,Start,End,Recovered by,Recovered part",
    )
    assert found.scenario.parts == ()

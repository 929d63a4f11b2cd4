"""A described shop beside a log, with figures worked by hand."""

import pytest

import twin
from tests.twin.discovery.logs import log_of, one_at_a_time, stamp
from twin.fidelity import compare_with_log, history
from twin.logs import operations_of, read_log

ROWS = one_at_a_time(lambda job: [(f"Saw {job % 2}", 1), ("Mill", 2)], jobs=24, every=4)


def compared(rows=ROWS, mill=12, header="Order,Item,Qty,Machine,Start,End", **fields):
    steps = [{"id": "cut", "times": {"Saw 0": 6, "Saw 1": 6}}, {"id": "mill", "times": {"Mill": mill}}]
    shop = {
        "start": "2026-06-01T08:00",
        "time_unit": "min",
        "stations": [{"id": "Saw 0"}, {"id": "Saw 1"}, {"id": "Mill"}],
        "products": [{"id": "PIN", "steps": steps}],
        "jobs": [],
    }
    scenario = twin.parse_scenario(shop | fields)
    log = read_log(log_of(rows, header), "log.csv", scenario=scenario)
    return compare_with_log(scenario, log, operations_of(log, {}, log.axis.calendars(scenario)))


@pytest.mark.parametrize("start", ["2026-06-01T08:00", "2020-01-01T00:00", None])
def test_a_correct_shop_matches_whenever_it_starts(start):
    fidelity = compared(start=start)
    assert fidelity.work == {"Mill": (2880, 2880), "Saw 0": (720, 720), "Saw 1": (720, 720)}
    assert fidelity.measures["median_flow_time"] == (180, 180)
    assert fidelity.measures["work_in_progress"] == pytest.approx((0.75, 0.75))
    assert fidelity.is_close


def test_a_shop_that_is_too_slow_builds_a_queue_and_misses_due_dates():
    rows = [(*row, stamp(4 * int(row[0][1:]) + 10)) for row in ROWS]
    fidelity = compared(rows, mill=30, header="Order,Item,Qty,Machine,Start,End,Due")
    # Job n leaves after 6 + n hours.
    assert fidelity.measures["median_flow_time"] == (180, 17.5 * 60)
    assert fidelity.measures["on_time_share"] == pytest.approx((1, 5 / 24))
    assert fidelity.work_error == 1
    assert len(fidelity.misses) == 2


def test_the_shops_hours_hold_before_its_start():
    rows = one_at_a_time(lambda _: [("Saw 0", 1), ("Mill", 2)], jobs=1)
    fidelity = compared(rows, shifts=[{"days": ["tue"], "from": "08:00", "to": "16:00"}])
    assert fidelity.measures["median_flow_time"] == (180, (32 + 3) * 60)


def test_due_dates_come_from_the_scenario_where_the_log_has_none():
    jobs = [{"id": f"W{n}", "product": "PIN", "due": stamp(4 * n + 2 + n)} for n in range(4)]
    assert compared(jobs=jobs).measures["on_time_share"] == (0.75, 0.75)


def test_work_that_the_shop_has_no_step_for_is_named():
    products = [{"id": "PIN", "times": {"Saw 0": 6, "Mill": 12}}]
    fidelity = compared(products=products)
    assert fidelity.work["Saw 1"] == (720, 0)
    assert fidelity.not_represented[0][:2] == ("unknown_work", 12)


def test_a_log_of_other_products_gives_nothing():
    assert compared([("W1", "BOLT", 1, "Mill", 0, 1)]) is None


def test_a_long_log_is_replayed_from_its_end_with_the_jobs_then_under_way(monkeypatch):
    monkeypatch.setattr(history, "_MOST_EFFORT", 20)
    fidelity = compared(one_at_a_time(lambda _: [("Saw 0", 1), ("Mill", 2)], jobs=24, every=2))
    assert (fidelity.jobs, fidelity.period[1]) == (9, stamp(46))
    assert fidelity.work["Mill"] == (9 * 120, 9 * 120)
    assert fidelity.work_in_progress.twin[0] == fidelity.work_in_progress.log[0] == 2
    assert "only 9 of 24 jobs" in fidelity.scope

"""The comparison that comes with a discovery, and hidden shops."""

import pytest

import twin
from benchmarks.discovery import errors_of
from benchmarks.hidden_shop import hidden_shop
from benchmarks.synthetic_log import write_log
from tests.twin.discovery.logs import found_in, one_at_a_time, stamp
from twin.files import read_scenario, scenario_bytes


def test_a_wait_is_the_mean_of_all_jobs_and_no_jobs_own():
    found = found_in(one_at_a_time(lambda job: [("Saw", 1, 4 + job % 3), ("Pack", 1)]))
    assert [step.wait for step in found.scenario.products[0].steps] == [300, 0]
    assert not any(job.steps for job in found.scenario.jobs)
    measures = found.fidelity.measures
    assert measures["median_flow_time"] == (420, 420)
    assert measures["p90_flow_time"] == (480, 420)
    assert measures["median_flow_time_without_waits"] == (420, 120)
    assert "71% of their flow time" in found.fidelity.not_represented[0].text
    assert found.fidelity.is_close


def test_without_waits_the_twin_is_seen_to_be_too_quick():
    found = found_in(one_at_a_time(lambda _: [("Saw", 1, 5), ("Pack", 1)]), waits=False)
    assert not any(step.wait for step in found.scenario.products[0].steps)
    assert "the median flow time is 71% too short" in found.fidelity.verdict


def test_time_in_a_queue_is_no_wait():
    rows = []
    for job in range(30):
        batch, place = 23 * (job // 3), job % 3
        rows.append((f"W{job}", "PIN", 10, "Saw", batch + place, batch + place + 1))
        rows.append((f"W{job}", "PIN", 10, "Mill", batch + 1 + 3 * place, batch + 4 + 3 * place))
    found = found_in(rows)
    assert not any(step.wait for step in found.scenario.products[0].steps)
    assert found.fidelity.measures["median_flow_time"] == (360, 360)
    assert found.fidelity.not_represented == []


def test_lots_that_overlap_throughout_make_the_twin_fail():
    found = found_in(one_at_a_time(lambda _: [("Saw", 4, -3.5), ("Mill", 4, -3.5), ("Pack", 4)]))
    assert found.fidelity.measures["median_flow_time"] == (300, 720)
    assert not found.fidelity.is_close
    assert found.fidelity.not_represented[0][:2] == ("two_stations_at_once", 30)


def test_waits_that_changed_midway_fail_on_the_later_jobs():
    found = found_in(one_at_a_time(lambda job: [("Saw", 1, 4 if job < 20 else 12), ("Pack", 1)], jobs=36))
    assert found.fidelity.measures["median_flow_time"].error == pytest.approx(0, abs=0.01)
    assert "the later jobs' median flow time is 57% too short" in found.fidelity.verdict


def test_a_floor_that_takes_short_work_first_is_replayed_so():
    rows = []
    for job in range(24):
        # The long job comes first, and both wait for a third.
        start, (item, begin, end) = 23 * (job // 3), [("A", 0, 3), ("B", 4, 14), ("C", 3, 4)][job % 3]
        rows.append((f"W{job}", item, 1, "Mill", start + begin, start + end, stamp(start + job % 3)))
    header = "Order,Item,Qty,Machine,Start,End,Release"
    found = found_in(rows, header)
    assert (found.fidelity.policy, found.fidelity.measures["median_flow_time"]) == ("spt", (180, 180))
    assert any("chosen by trial" in text for text in found.fitted)
    assert found_in(rows, header, policy="fifo").fidelity.measures["median_flow_time"] == (180, 720)


def test_a_hidden_shop_is_found(tmp_path):
    shop, log = hidden_shop(4), tmp_path / "log.csv"
    truth = write_log(shop, 50, log)
    scenario = twin.discover(log).scenario
    errors = errors_of(scenario, "fifo", shop, truth)
    assert errors.work < 0.05
    assert abs(errors.flow_time) < 0.2
    assert read_scenario(scenario_bytes(scenario, "xlsx"), "shop.xlsx") == scenario

"""Calibration from a floor's reports, some of which are wrong or of work that is no whole operation."""

import random

import pytest

import twin
from tests.twin.live.shops import report, story, three_jobs
from twin.model.events import in_effect, parse_events
from twin.model.shop import Shop
from twin.state import fold, opening_state

PLAIN = "S 1000 J3 A, F 1060 J3 A"


def calibrated(data, events):
    scenario = twin.parse_scenario(data)
    happened = in_effect(parse_events(events, None))
    return twin.calibrate(scenario, fold(opening_state(Shop(scenario)), happened).actuals(), happened)


@pytest.mark.parametrize(
    ("text", "fitted", "left_out"),
    [
        ("S 0 J1 A, P 5 J1 A, S 100 J1 A, F 155 J1 A", 2, {}),
        ("S 0 J1 A, P 5 J1 A", 1, {"paused": 1}),
        ("S 0 J1 A, P 5 J1 A, F 155 J1 A", 1, {"paused": 1, "inferred_time": 1}),
        ("S 0 J1 A, F 60 J1 A, S 95 J1 A, F 300 J1 A", 2, {"rework": 1}),
        ("S 0 J1 C, F 9 J1 C", 1, {"extra_step": 1}),
        ("S 0 J1 A, S 60 J2 A, F 120 J2 A, F 900 J1 A", 2, {"inferred_time": 1}),
        ("S 0 J1 A, S 40 J2 A, F 80 J1 A, F 100 J2 A", 2, {"doubtful": 1}),
    ],
)
def test_only_plainly_reported_whole_operations_are_fitted(text, fitted, left_out):
    result = calibrated(three_jobs(), story(f"{text}, {PLAIN}"))
    assert {each.kind: each.count for each in result.oddities} == left_out
    assert (result.operations, result.left_out, result.drift) == (fitted, sum(left_out.values()), [])


def test_the_stints_of_paused_work_are_added_up():
    stints = (f"S {n}000 J{n} A, P {n}030 J{n} A, S {n}100 J{n} A, P {n}120 J{n} A" for n in (1, 2, 3))
    ends = (f"S {n}500 J{n} A, F {n}540 J{n} A" for n in (1, 2, 3))
    result = calibrated(three_jobs(), story(", ".join([*stints, *ends])))
    assert [(each.id, each.before, each.after) for each in result.drift] == [("processing/A/P", 60, 90)]
    assert (result.operations, result.left_out) == (3, 0)


def test_work_is_judged_by_its_quantity_at_the_time_and_not_at_all_if_that_changed_later():
    changed = {"type": "job_changed", "at": 200, "job": "J1", "quantity": 3}
    result = calibrated(three_jobs(), [*story("S 0 J1 A, F 180 J1 A, S 200 J1 B, F 290 J1 B"), changed])
    assert [(each.kind, each.examples) for each in result.oddities] == [("job_changed", ["J1@A"])]
    assert (result.operations, result.drift) == (1, [])


@pytest.mark.parametrize(
    ("count", "products", "gap"), [(60, 1, 70), (60, 1, 1500), (40, 10, 300), (12, 4, 2000)]
)
@pytest.mark.parametrize("seed", range(5))
def test_three_finishes_in_ten_scanned_900_late_make_no_drift(seed, count, products, gap):
    draw = random.Random(seed)
    jobs = [{"id": f"J{n}", "product": f"P{n % products}", "release": gap * n} for n in range(count)]
    listed = [{**three_jobs()["products"][0], "id": f"P{n}"} for n in range(products)]
    data, events = three_jobs(products=listed, jobs=jobs), []
    for each in twin.replay(twin.parse_scenario(data), "fifo").actuals:
        end = each.end + 900 * (draw.random() < 0.3)
        events += [
            report("started", each.start, each.job, each.station),
            report("finished", end, each.job, each.station),
        ]
    result = calibrated(data, events)
    assert result.drift == []
    assert result.operations >= count


def test_a_log_must_state_a_quantity_that_the_scenario_changes():
    changed = {"type": "job_changed", "at": 0, "job": "J1", "quantity": 3}
    log = b"job,station,start,end,quantity\nJ1,A,0,180,\nJ2,A,180,240,\nJ2,Z,0,1,\n"
    result = twin.calibrate_log(twin.parse_scenario(three_jobs(events=[changed])), log, "log.csv")
    assert (result.operations, result.left_out, result.not_applied) == (1, 2, [])

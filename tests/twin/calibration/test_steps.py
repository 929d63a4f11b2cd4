"""Calibrating a shop with real routings."""

import pytest

import twin
from tests.twin.calibration.test_logs import counts
from tests.twin.properties import for_seeds
from tests.twin.routings import COATED, routed
from tests.twin.shops import random_shop
from twin import Operation, calibrate, calibrate_log
from twin.calibration.visits import StepFinder
from twin.model.events import Event
from twin.model.shop import Shop

LOTS = [{"quantity": (10, 40, 200)[n % 3], "release": 3000 * n} for n in range(150)]


def log_of(actuals, columns="job station setup_start start end"):
    rows = (",".join(str(getattr(each, name)) for name in columns.split()) for each in actuals)
    return "\n".join([columns.replace(" ", ","), *rows]).encode()


def from_log(scenario, *rows, header="job,station,start,end"):
    return calibrate_log(scenario, "\n".join([header, *rows]).encode(), "log.csv")


def panel(test1=0.5, fixed=60, test2=2, bake=90, setup=30, **more):
    steps = [
        {"id": "test1", "times": {"A": test1}, "fixed": fixed, "setup": setup},
        {"id": "bake", "times": {"B": 0}, "fixed": bake, "wait": 500},
        {"id": "test2", "times": {"A": test2}, "setup": 12},
    ]
    return routed(steps, LOTS, routes="in-order", **more)


def figures(scenario):
    test1, bake, test2 = scenario.products[0].steps
    return test1.times["A"], test1.fixed, test2.times["A"], bake.fixed, test1.setup


SOURCES = {
    "actuals": lambda believed, run: calibrate(believed, run.actuals, run.events),
    "bare actuals": lambda believed, run: calibrate(believed, [Operation(*each) for each in run.actuals]),
    "log": lambda believed, run: calibrate_log(believed, log_of(run.actuals), "log.csv"),
    "log with steps": lambda believed, run: calibrate_log(
        believed, log_of(run.actuals, "job step station setup_start start end"), "log.csv"
    ),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("truth", [(0.8, 60, 2.4, 120, 45), (0.5, 100, 2, 90, 30), (0.3, 20, 1.5, 90, 30)])
def test_each_steps_figures_are_recovered(source, truth):
    noise = {"processing_cv": 0.05, "setup_cv": 0.05}
    result = SOURCES[source](panel(noise=noise), twin.replay(panel(*truth, noise=noise), "fifo", 1))
    assert figures(result.scenario) == pytest.approx(truth, rel=0.05)
    _, bake, test2 = result.scenario.products[0].steps
    assert (bake.times, bake.wait, test2.setup, result.scenario.setups) == ({"B": 0}, 500, 12, {})
    assert result.scenario.noise.processing_cv == pytest.approx(0.05, rel=0.15)
    assert (result.operations, result.oddities) == (450, [])
    assert result.holdout.after.mape < 0.05 < result.holdout.before.mape


def test_noise_is_found_and_not_taken_for_drift_when_no_two_lots_are_alike():
    steps, jobs = (
        [{"id": "test", "times": {"A": 0.5}, "fixed": 60}],
        [{"quantity": 5 * n} for n in range(1, 81)],
    )
    for seed in range(10):
        run = twin.replay(routed(steps, jobs, noise={"processing_cv": 0.2}), "fifo", seed)
        result = calibrate(routed(steps, jobs), run.actuals)
        assert [each.parameter for each in result.drift if each.significant] == ["processing_cv"]
        assert result.scenario.noise.processing_cv == pytest.approx(0.2, rel=0.25)


@pytest.mark.parametrize("seed", [0, 3])
def test_no_time_of_the_bundled_week_drifts_from_its_own_replay(seed):
    week = twin.load_scenario("alarm-panel-week")
    run = twin.replay(week, "edd", seed)
    assert [each for each in calibrate(week, run.actuals, run.events).drift if each.significant] == []


def test_lots_of_one_size_move_the_time_per_piece_and_not_the_time_per_lot():
    """Three lots of 100 take 440, which is 60 + 100 × 3.8."""
    scenario = routed([{"id": "test", "times": {"A": 0.5}, "fixed": 60}], [{"quantity": 100}] * 3)
    (drift,) = from_log(scenario, *(f"J{n},A,{n}000,{n}440" for n in (1, 2, 3))).drift
    assert drift == ("processing", "A", "P (test)", 3, 0.5, pytest.approx(3.8), 3.8, True)


def test_only_the_station_that_did_the_work_changes():
    scenario = routed([{"id": "bake", "times": {"A": 0, "B": 0}, "fixed": 50}], [{}] * 3)
    result = from_log(scenario, *(f"J{n},B,{n}000,{n}200" for n in (1, 2, 3)))
    assert result.scenario.products[0].steps[0].fixed == {"A": 50, "B": 200}


def test_a_jobs_own_steps_do_not_move_its_products():
    scenario = routed(COATED, [{}, {"steps": [{"id": "coat", "times": {"B": 500}}]}])
    run = twin.replay(scenario, "fifo")
    for source in SOURCES.values():
        result = source(scenario, run)
        assert (result.scenario, counts(result)) == (scenario, {"own_steps": 1})


def test_own_steps_that_repeat_the_products_count_for_it():
    own = [COATED[0], {"id": "coat", "times": {"B": 500}}]
    scenario = routed(COATED, [{"steps": own}] * 3)
    result = from_log(
        scenario, *(f"J{n},{row}" for n in (1, 2, 3) for row in (f"A,{n}00,{n}30", f"B,{n}30,{n}90"))
    )
    assert [(each.id, each.after) for each in result.drift] == [("processing/A/P (test1)", 30)]
    assert (result.scenario.jobs, counts(result)["own_steps"]) == (scenario.jobs, 3)


@pytest.mark.parametrize(
    ("stations", "steps"),
    [
        ("ABA", ["test1", "coat", "test2"]),
        ("BA", ["coat", "test2"]),
        ("AB", ["test1", "coat"]),
        ("AAB", ["test1", "test1", "coat"]),
        ("ABAA", ["test1", "coat", "test2", "test2"]),
        ("A", [None]),
        ("AAA", [None] * 3),
    ],
)
def test_steps_are_told_from_the_order_of_visits_or_not_at_all(stations, steps):
    routing = Shop(routed(COATED)).product_routing("P", "order")
    assert StepFinder(routing).steps([(station, None) for station in stations]) == steps


def test_steps_in_no_fixed_order_need_their_column():
    scenario = routed(
        [{"id": "cut", "times": {"A": 10}}, {"id": "bend", "times": {"A": 70}}, COATED[1] | {"after": []}]
    )
    rows = "J1,A,0,70,Bend", "J1,A,70,80,cut", "J1,B,80,85,coat"
    for column, left_out in (("step", None), ("Activity", None), ("remark", 1)):
        result = from_log(scenario, *rows, header=f"job,station,start,end,{column}")
        assert (result.scenario, counts(result).get("ambiguous_step")) == (scenario, left_out)


def test_a_step_that_the_station_does_not_do_is_left_out_and_numbers_are_no_steps():
    header = "job,station,start,end,operation"
    named = from_log(
        routed(COATED), "J1,A,0,10,test1", "J1,A,10,99,coat", "J1,B,99,200,polish", header=header
    )
    numbered = from_log(routed(COATED), "J1,A,0,10,10", "J1,B,10,15,20", "J1,A,75,95,30", header=header)
    assert (counts(named)["off_route"], named.drift, numbered.operations, numbered.drift) == (2, [], 3, [])


def test_a_row_that_was_booked_out_after_drying_is_not_taken_for_work():
    result = from_log(routed(COATED), "J1,A,0,10", "J1,B,10,75", "J1,A,75,95")
    assert (result.drift, counts(result)["wait_inside"]) == ([], 1)


def test_one_reported_visit_does_not_vouch_for_the_other():
    reports = ("operation_started", 0), ("operation_finished", 10), ("operation_finished", 95)
    actuals = twin.replay(routed(COATED), "fifo").actuals
    result = calibrate(routed(COATED), actuals, [Event(kind, at, "J1", "A") for kind, at in reports])
    assert (result.operations, result.oddities[0].examples) == (1, ["J1@B (coat)", "J1@A (test2)"])


def test_a_setup_before_work_of_no_length_is_not_put_down_to_its_neighbour():
    """J2 is set up over 10-35, and J3 needs no setup after it. Both end at 35, and J3 is listed first."""
    steps = [{"id": "a", "times": {"A": 10}}, {"id": "b", "times": {"A": 0}, "setup": 25}]
    rows = ("J1", "a", 0, 0, 10), ("J3", "b", 0, 35, 35), ("J2", "b", 25, 35, 35)
    actuals = [Operation(job, "A", *times, step=step) for job, step, *times in rows]
    scenario, log = routed(steps, [{}] * 3), log_of(actuals, "job step station setup start end")
    assert calibrate(scenario, actuals).drift == calibrate_log(scenario, log, "log.csv").drift == []


@for_seeds(80)
def test_a_correct_shop_stays_as_it_is(seed):
    scenario = random_shop(seed, steps=True)
    run = twin.replay(scenario, "fifo")
    if all(job.steps for job in scenario.jobs):
        return
    by_log = "job step station unit setup start end", "job station unit setup start end"
    assert calibrate(scenario, run.actuals, run.events).changes == []
    for columns in by_log:
        try:
            result = calibrate_log(scenario, log_of(run.actuals, columns), "log.csv")
        except twin.InputError as error:
            assert "ambiguous_step" in str(error) and "step" not in columns  # noqa: PT017, PT018
        else:
            assert (result.changes, result.scenario) == ([], scenario)

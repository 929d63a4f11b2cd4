"""Known failures, scrap and yields, recovered from what the simulation drew."""

import numpy as np
import pytest

import twin
from tests.twin.calibration.failing_shop import (
    CHANCE,
    SCRAP,
    YIELD,
    assert_true_rates,
    failing_shop,
    log_of,
    true_run,
)
from twin.calibration import calibrate, calibrate_log
from twin.calibration.changes import Change
from twin.calibration.editing import with_changes
from twin.calibration.shares import Share
from twin.files import variance_export
from twin.live.variance import variance_of

BELIEVED = {"chance": 0.05, "scrap": 0.05, "boards": 0.5, "repair": 12}


def values(scenario):
    (product,) = scenario.products
    steps = {step.id: step for step in product.steps}
    fails = steps["test"].fails
    return fails.chance, fails.scrap, product.return_steps[0].gives["PCB"], steps["repair"].times["Desk"]


def oddities(result):
    return {each.kind for each in result.oddities}


def exported(run):
    return variance_export(failing_shop(), variance_of(run.state, run.plans), "csv", state=run.state)


SOURCES = {
    "actuals": lambda shop, run: calibrate(shop, run.actuals, run.events),
    "actuals alone": lambda shop, run: calibrate(shop, run.actuals),
    "log": lambda shop, run: calibrate_log(shop, log_of(run), "log.csv"),
    "log without good pieces": lambda shop, run: calibrate_log(
        shop, log_of(run, "scrap reworked rework recovered"), "log.csv"
    ),
    "log whose rework counts itself": lambda shop, run: calibrate_log(
        shop, log_of(run, "passed scrap rework recovered"), "log.csv"
    ),
    "export": lambda shop, run: calibrate_log(shop, exported(run), "actuals.csv"),
}


@pytest.mark.parametrize("source", SOURCES)
def test_the_true_rates_come_back_and_times_go_by_the_true_pieces(source):
    result = SOURCES[source](failing_shop(**BELIEVED), true_run())
    assert_true_rates(result.rates)
    *fitted, repair = values(result.scenario)
    assert all(rate.low < value < rate.high for rate, value in zip(result.rates, fitted, strict=True))
    assert repair == 20
    ids = {"fails/Rig/P (test)", "yield/Yard/P:return (strip) gives PCB", "processing/Desk/P (repair)"}
    assert {each.id for each in result.drift} == ids
    assert SOURCES[source](failing_shop(), true_run()).drift == []


def test_each_is_accepted_by_itself_also_after_being_stored():
    result = SOURCES["actuals"](failing_shop(**BELIEVED), true_run())
    assert values(result.accepting(["yield/*"]).scenario) == (0.05, 0.05, values(result.scenario)[2], 12)
    stored = [Change.load(each) for each in result.dump()["drift"]]
    assert with_changes(failing_shop(**BELIEVED), stored) == result.scenario
    with pytest.raises(twin.InputError, match="has been changed"):
        with_changes(failing_shop(boards=0.6), stored)


def test_a_product_in_shorthand_gains_failures_and_its_returns_a_yield():
    data = twin.dump_scenario(failing_shop())
    data["products"] = [
        {"id": "P", "times": {"Bench": 10, "Rig": 5, "Table": 4}, "return_times": {"Yard": 6}}
    ]
    (product,) = calibrate_log(twin.parse_scenario(data), log_of(true_run()), "log.csv").scenario.products
    assert [step.fails and step.fails.chance for step in product.steps] == [
        None,
        pytest.approx(CHANCE, rel=0.15),
        None,
    ]
    assert product.return_steps[0].gives == {"PCB": pytest.approx(YIELD, rel=0.1)}


def silent(run, until=10**9, **fields):
    """The run's actuals, as a floor that says less would have left them."""
    return [each._replace(**fields) if each.end < until else each for each in run.actuals]


def test_a_floor_that_reports_nothing_changes_no_rate():
    actuals = [
        each._replace(marks=("inferred_yield",)) if each.gave else each
        for each in silent(true_run(), scrapped=0, reworked=0)
    ]
    result = calibrate(failing_shop(**BELIEVED), actuals)
    assert (result.rates, values(result.scenario)[:3]) == ([], (0.05, 0.05, 0.5))
    assert oddities(result) >= {"failures_not_reported", "inferred_yield"}


def test_a_floor_that_never_reports_scrap_keeps_its_share():
    result = calibrate(failing_shop(chance=0.05), silent(true_run(), scrapped=0))
    assert values(result.scenario)[:2] == (pytest.approx(CHANCE, rel=0.15), SCRAP)
    assert "scrap_not_reported" in oddities(result)


def test_the_time_before_a_floor_reported_failures_does_not_count():
    result = calibrate(failing_shop(), silent(true_run(), until=15_000, scrapped=0, reworked=0))
    assert result.drift == []
    assert result.rates[0].observed == pytest.approx(CHANCE, rel=0.2)


def test_doubtful_counts_stay_out():
    wild = [
        each._replace(scrapped=each.pieces, reworked=0, marks=("doubtful",))
        if each.step == "test" and each.end < 9000
        else each
        for each in true_run().actuals
    ]
    assert calibrate(failing_shop(), wild).drift == []


def test_wilsons_interval():
    # 81 of 263, as in Newcombe (1998), Statistics in Medicine 17.
    assert Share(81, 263, 1, 1, 1, 1).interval == pytest.approx((0.2553, 0.3662), abs=1e-4)


@pytest.mark.parametrize("together", [1, 10])
def test_intervals_hold_the_truth_and_chance_changes_nothing(together):
    random, pieces = np.random.default_rng(0), np.full(80, 20.0)
    shares = [Share.of(together * random.binomial(20 // together, 0.1, 80), pieces) for _ in range(400)]
    assert 0.92 < np.mean([each.interval[0] < 0.1 < each.interval[1] for each in shares]) < 0.98
    assert sum(each.against(0.1).contradicts(0.1) for each in shares) <= 2

"""Known parameters, recovered from what the simulation did with them."""

import pytest

import twin
from twin.calibration import calibrate, calibrate_log
from twin.scenario import parse_scenario

BELIEVED = {"A": {"M1": 100, "M2": 300}, "B": {"M1": 200, "M2": 60}}
TRUE = {"A": {"M1": 150, "M2": 300}, "B": {"M1": 120, "M2": 90}}
SAMPLES = 200


def shop(times, setups, cv, failures=None, **more):
    """Each product visits each station 200 times, and each changeover is made about 100 times or more."""
    jobs = [
        {"id": f"J{n}", "product": "AABABBAB"[n % 8], "release": 700 * n, "quantity": 1 + n % 3 // 2}
        for n in range(2 * SAMPLES)
    ]
    return parse_scenario(
        {
            "stations": [{"id": "M1", "failures": failures}, {"id": "M2", "default_setup": setups[2]}],
            "products": [{"id": product, "times": each} for product, each in times.items()],
            "setups": {"M1": {"A": {"B": setups[0]}, "B": {"A": setups[1]}}},
            "jobs": jobs,
            "noise": {"processing_cv": cv, "setup_cv": cv},
            **more,
        }
    )


def believed(**more):
    return shop(BELIEVED, (60, 120, 80), 0.05, **more)


def log_of(run, header="job,station,start,end", row="{0.job},{0.station},{0.start},{0.end}"):
    return "\n".join([header, *map(row.format, run.actuals)]).encode()


def assert_times_recovered(scenario, within=0.05):
    for product in scenario.products:
        assert product.times == pytest.approx(TRUE[product.id], rel=within)


def setups_of(scenario):
    return (
        scenario.setups["M1"]["A"]["B"],
        scenario.setups["M1"]["B"]["A"],
        scenario.stations[1].default_setup,
    )


@pytest.fixture(scope="module", params=[1, 2, 3])
def run(request):
    return twin.replay(shop(TRUE, (90, 180, 120), 0.2), "fifo", request.param)


def test_from_actuals(run):
    result = calibrate(believed(), run.actuals, run.events)
    assert_times_recovered(result.scenario)
    assert setups_of(result.scenario) == pytest.approx((90, 180, 120), rel=0.05)
    assert result.scenario.noise.processing_cv == pytest.approx(0.2, rel=0.05)
    assert result.scenario.noise.setup_cv == pytest.approx(0.2, rel=0.08)
    drifted = {
        (each.station, each.subject)
        for each in result.drift
        if each.significant and each.parameter == "processing"
    }
    assert drifted == {("M1", "A"), ("M1", "B"), ("M2", "B")}
    assert result.holdout.operations == 200
    assert result.holdout.after.mae < 0.75 * result.holdout.before.mae


def test_from_a_log_with_setups(run):
    log = log_of(
        run, "job,station,setup_start,start,end", "{0.job},{0.station},{0.setup_start},{0.start},{0.end}"
    )
    result = calibrate_log(believed(), log, "log.csv")
    assert_times_recovered(result.scenario)
    assert setups_of(result.scenario) == pytest.approx((90, 180, 120), rel=0.05)
    assert result.oddities == []


def test_from_a_log_without_setups(run):
    result = calibrate_log(believed(), log_of(run), "log.csv")
    assert_times_recovered(result.scenario)
    assert setups_of(result.scenario) == (60, 120, 80)
    assert [(each.kind, each.count) for each in result.oddities] == [("no_setup_times", 800)]


def test_from_a_log_whose_durations_hold_the_setups(run):
    result = calibrate_log(
        believed(), log_of(run, row="{0.job},{0.station},{0.setup_start},{0.end}"), "log.csv"
    )
    # The noise of a setup of 120 stays in a processing time of 90.
    assert_times_recovered(result.scenario, within=0.07)
    assert setups_of(result.scenario) == pytest.approx((90, 180, 120), rel=0.1)
    assert result.oddities[0].kind == "setups_inside"


def test_pauses_for_shifts_and_breakdowns_are_not_work():
    hours = {
        "start": "2026-03-23T08:00",
        "shifts": [
            {
                "from": "00:00",
                "to": "24:00",
                "breaks": [{"from": f"{h}:00", "to": f"{h}:05"} for h in range(24)],
            }
        ],
    }
    run = twin.replay(shop(TRUE, (90, 180, 120), 0.2, {"mtbf": 120, "mttr": 20}, **hours), "fifo", 1)
    result = calibrate(believed(failures={"mtbf": 1000, "mttr": 60}, **hours), run.actuals, run.events)
    assert_times_recovered(result.scenario)
    failures = result.scenario.stations[0].failures
    assert (failures.mtbf, failures.mttr) == pytest.approx((120, 20), rel=0.05)
    assert result.scenario.stations[1].failures is None


def test_a_true_scenario_is_left_alone(run):
    result = calibrate(run.scenario, run.actuals, run.events)
    assert (result.scenario, result.drift) == (run.scenario, [])
    assert all(abs(each.change) < 0.05 for each in result.not_applied)


def test_a_noisier_station_gets_noise_of_its_own():
    data = twin.dump_scenario(shop(TRUE, (90, 180, 120), 0.1))
    data["stations"][1]["noise"] = {"processing_cv": 0.4, "setup_cv": 0.1}
    run = twin.replay(parse_scenario(data), "fifo", 1)
    fitted = calibrate(believed(), run.actuals, run.events).scenario
    assert fitted.stations[0].noise is None
    assert (fitted.noise.processing_cv, fitted.stations[1].noise.processing_cv) == pytest.approx(
        (0.1, 0.4), rel=0.1
    )


def test_pairs_that_differ_under_one_default_get_entries(run):
    data = twin.dump_scenario(believed()) | {"setups": {}}
    table = calibrate(parse_scenario(data), run.actuals, run.events).scenario.setups["M1"]
    assert (table["A:order"]["B:order"], table["B:order"]["A:order"]) == pytest.approx((90, 180), rel=0.08)

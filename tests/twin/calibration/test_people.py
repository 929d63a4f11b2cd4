"""The time for which an operator was away is no work."""

import pytest

import twin
from twin.calibration import calibrate, calibrate_log
from twin.model.plans import Operation

EARLY = {
    "id": "Ann",
    "shifts": [{"from": "06:00", "to": "14:00", "breaks": [{"from": "10:00", "to": "11:00"}]}],
}
LATE = {"id": "Bob", "shifts": [{"from": "15:00", "to": "22:00"}], "absences": [{"from": 2400, "to": 4000}]}
AWAY = {"type": "operator_absent", "at": 1900, "operator": "Ann", "duration": 90}


def shop_of(operators, hand=150):
    """The stations never close."""
    return twin.parse_scenario(
        {
            "start": "2026-03-02T00:00",
            "time_unit": "min",
            "routes": "in-order",
            "stations": [
                {"id": "Hand"},
                {"id": "Mill", "attended": "setup", "default_setup": 50},
                {"id": "Pack"},
            ],
            "operators": operators,
            "products": [{"id": name, "times": {"Hand": hand, "Mill": 200, "Pack": 110}} for name in "AB"],
            "jobs": [{"id": f"J{n}", "product": "AB"[n % 2]} for n in range(24)],
            "events": [AWAY],
        }
    )


def log_of(shop, actuals, names):
    lines = ["job,station,setup_start,start,end,operator"]
    for each in actuals:
        times = (f"{shop.clock.to_datetime(at):%Y-%m-%d %H:%M}" for at in (each.begin, each.start, each.end))
        lines.append(",".join([each.job, each.station, *times, each.operator * names]))
    return "\n".join(lines).encode()


@pytest.mark.parametrize("operators", [[EARLY], [EARLY, LATE], [EARLY | {"count": 2}, LATE]])
def test_a_correct_shop_with_operators_on_shifts_stays_as_it_is(operators):
    shop = shop_of(operators)
    run = twin.replay(shop, "fifo")
    assert sum(bool(each.pauses) for each in run.actuals) > 10
    logs = (calibrate_log(shop, log_of(shop, run.actuals, names), "log.csv") for names in (True, False))
    for result in (calibrate(shop, run.actuals, run.events), *logs):
        assert (result.scenario, result.drift, result.not_applied) == (shop, [], [])
        assert "outlier" not in [each.kind for each in result.oddities]


def test_slower_work_is_found_between_the_pauses():
    floor = shop_of([EARLY], hand=300)
    result = calibrate_log(
        shop_of([EARLY]), log_of(floor, twin.replay(floor, "fifo").actuals, True), "log.csv"
    )
    assert [product.times for product in result.scenario.products] == [
        {"Hand": 300, "Mill": 200, "Pack": 110}
    ] * 2


@pytest.mark.parametrize(("operators", "oddities"), [([EARLY], []), ([EARLY, LATE], ["operator_away"])])
def test_a_pause_that_rests_on_a_guess_of_who_worked_is_not_fitted(operators, oddities):
    guessed = {"operator": "Ann", "marks": ("inferred_operator",)}
    overnight = Operation("J0", "Hand", 0, 780, 1890, 780, 1, ((840, 1800),), **guessed)
    result = calibrate(shop_of(operators), [Operation("J1", "Hand", 0, 360, 510, 360, 1), overnight], [])
    assert [each.kind for each in result.oddities] == oddities

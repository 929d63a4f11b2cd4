"""Small logs, worked by hand."""

import json
from datetime import datetime

import pytest

from tests.twin.files.shops import CALENDAR, faults_of, tiny, workbook
from twin.calibration import calibrate, calibrate_log
from twin.model.events import Event
from twin.model.plans import Operation


def fitted(rows, scenario=None, header="job,product,station,start,end", **options):
    return calibrate_log(scenario or tiny(), "\n".join([header, *rows]).encode(), "log.csv", **options)


def visits(durations, product="SP1"):
    return [
        f"{product}-{n},{product},M2,{n * 100_000},{n * 100_000 + time}" for n, time in enumerate(durations)
    ]


def time_at_m2(result):
    return result.scenario.products[0].times["M2"]


def counts(result):
    return {each.kind: each.count for each in result.oddities}


@pytest.mark.parametrize(("samples", "time"), [(1, 238), (2, 264)])
def test_thin_samples_change_nothing_but_suggest_a_value_near_the_current_one(samples, time):
    # 200 × 2^(n / (n + 3))
    result = fitted(visits([400] * samples))
    assert (result.scenario, result.drift) == (tiny(), [])
    assert [(each.id, each.after) for each in result.not_applied] == [("processing/M2/SP1", time)]
    assert time_at_m2(result.accepting(["processing/M2/SP1"])) == time


@pytest.mark.parametrize("samples", [3, 30])
def test_clear_samples_are_taken_as_they_are(samples):
    result = fitted(visits([400] * samples))
    assert time_at_m2(result) == 400
    assert result.scenario.products[1] == tiny().products[1]


def test_the_forecast_is_tried_on_later_data_that_was_not_fitted():
    result = fitted(reversed(visits([200] * 6 + [250] * 2)))
    assert result.holdout == (2, (50, 0.2, -50), (50, 0.2, -50))
    assert fitted(visits([200] * 8), holdout=0).holdout is None


def test_each_oddity_is_counted():
    odd = [
        "SP1-0,SP1,M2,0,200",
        "SP1-1,SP1,M1,500000,500010",
        "SP1-1,SP1,M2,900000,900001",
        "Z,SP1,M2,910000,910000",
        "N,SP1,M2,920000,919000",
        "O,SP1,M2,200100,200300",
        "SP1-3,SP1,M1,300100,300110",
        "F,SP1,M2,930000,990000",
        "E,SP1,M2,995000,",
        "U,SP1,M9,0,5",
        "P,SP9,M1,0,5",
        "Q,,M1,10,15",
    ]
    result = fitted(visits([200] * 8) + odd)
    once = "duplicate_row repeat_visit zero_duration negative_duration job_overlap outlier"
    once += " incomplete_row unknown_station unknown_product unknown_job"
    assert counts(result) == dict.fromkeys(once.split(), 1) | {"no_setup_times": 12, "station_overlap": 2}
    assert (result.operations, result.scenario) == (11, tiny())
    oddities = json.loads(json.dumps(result.dump(), allow_nan=False))["oddities"]
    assert [each["examples"] for each in oddities if each["kind"] == "duplicate_row"] == [["row 10"]]


def test_two_benches_at_work_are_no_overlap():
    shop = tiny(stations=[{"id": "M1"}, {"id": "M2", "units": 2}])
    rows = [f"J{n},SP1,M2,{n},{n + 200}" for n in range(3)]
    assert "station_overlap" not in counts(fitted(rows[:2], shop))
    assert counts(fitted(rows, shop))["station_overlap"] == 3


def test_process_minings_names_in_a_workbook():
    header = ["Case ID", "Activity", "Resource", "Start Timestamp", "Complete Timestamp"]
    data = workbook(
        Log=[header, ["J1", "Soldering", "M2", datetime(2012, 1, 29, 23, 58), "2012/01/30 00:04:40.000"]]
    )
    assert calibrate_log(tiny(), data, "log.xlsx").not_applied[0].observed == 400


def test_closed_hours_count_for_a_log_older_than_the_scenario():
    shop = tiny(shifts=[{"days": ["mon", "fri"], "from": "08:00", "to": "16:00"}], **CALENDAR)
    over_the_clock_change = "A,SP1,M2,2025-10-24 15:58:00,2025-10-27 08:04:40"
    after_hours = "B,SP1,M2,2025-10-27 18:00:00,2025-10-27 18:06:40"
    placeholder = "C,SP1,M2,1900-01-01,2025-10-27 09:00"
    result = fitted([over_the_clock_change, after_hours, placeholder], shop)
    assert (result.not_applied[0].observed, counts(result)["incomplete_row"]) == (400, 1)


def test_serial_dates_in_a_log():
    assert fitted(["A,SP1,M2,46000.5,46000.5625"]).not_applied[0].observed == 5400


def test_breakdown_rows_pause_the_work_and_give_failure_rates():
    breakdowns = [f"Breakdown,,M2,{n * 100_000 + 50},{n * 100_000 + 150}" for n in range(4)]
    result = fitted(visits([300] * 4) + breakdowns)
    failures = result.scenario.stations[1].failures
    assert time_at_m2(result) == 200
    assert (failures.mtbf, failures.mttr) == pytest.approx(((300_300 - 400) / 4, 100), rel=1e-3)


def test_a_log_of_another_shop_says_why_it_is_of_no_use():
    assert faults_of(fitted, ["J7,Lathe,0,5"], header="job,station,start,end") == [
        "log.csv: has no finished operation that can be fitted",
        "log.csv: 1 × unknown_station (row 2: 'Lathe'): left out",
        "log.csv: if the scenario is not yet this shop's, make one from the log: "
        "shoptwin discover log.csv --out new-shop.yaml",
    ]


def test_an_ambiguous_date_is_an_error_and_no_oddity():
    assert "--date-order" in faults_of(fitted, ["A,SP1,M2,03/04/2026 08:00,03/04/2026 08:05"])[0]


def test_times_that_the_twin_inferred_are_not_fitted():
    actuals = [Operation("J1", "M1", 0, 0, 10, 0, 1), Operation("J1", "M2", 0, 10, 410, 10, 1)]
    reports = [
        ("operation_finished", 10, "M1"),
        ("operation_started", 10, "M2"),
        ("operation_finished", 410, "M2"),
    ]
    result = calibrate(tiny(), actuals, [Event(kind, at, "J1", station) for kind, at, station in reports])
    assert (counts(result), result.not_applied[0].observed) == ({"inferred_time": 1}, 400)


def test_scripted_breakdowns_do_not_count_twice():
    times = (100, 200, 300)
    events = [Event("breakdown", at, station="M1", duration=5) for at in times]
    script = [{"type": "breakdown", "at": at, "station": "M1", "duration": 5} for at in times]
    actuals = [Operation("J1", "M2", 0, 0, 615, 0, 1)]
    assert calibrate(tiny(events=script), actuals, events).scenario.stations[0].failures is None
    assert dict(calibrate(tiny(), actuals, events).scenario.stations[0].failures) == {"mtbf": 200, "mttr": 5}

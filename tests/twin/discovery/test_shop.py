"""What is found in logs whose truth is known by hand."""

from datetime import date
from random import Random

import pytest

import twin
from tests.twin.discovery.logs import found_in, log_of, one_at_a_time
from twin.files import read_jobs, read_scenario, scenario_bytes

COUNTED = "Order,Item,Order Qty,Machine,Start,End,Qty Completed,Type"
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")


def routing(steps):
    return [dict(step.times) for step in steps]


def hours(shifts):
    return shifts and [(each.days, each.begin, each.to) for each in shifts]


def test_two_rows_are_a_shop_that_replays_them():
    found = found_in([("W1", "PIN", 10, "Lathe", 8, 9), ("W1", "PIN", 10, "Wash", 9, 9.5)])
    (product,), (job,) = found.scenario.products, found.scenario.jobs
    assert (found.scenario.time_unit, found.scenario.shifts) == ("min", None)
    assert routing(product.steps) == [{"Lathe": 6}, {"Wash": 3}]
    assert (job.release, job.quantity, job.steps) == (480, 10, None)
    assert twin.replay(found.scenario, "edd").makespan == 570
    assert not found.fidelity.is_close
    assert "too few jobs" in found.fidelity.verdict


def test_time_per_lot_and_per_piece_and_the_setup_are_told_apart():
    rows = []
    for job in range(24):
        lot, start, item = 10 * (1 + job % 5), 25 * job, "AB"[job % 2]
        middle = start + 1 + lot / 20
        rows += [
            (f"W{job}", item, lot, "Mill", start, start + 0.5, 0, "setup"),
            (f"W{job}", item, lot, "Mill", start + 0.5, middle, lot // 2, "run"),
            (f"W{job}", item, lot, "Mill", middle, middle + lot / 20, lot // 2, "run"),
        ]
    for product in found_in(rows, COUNTED).scenario.products:
        (step,) = product.steps
        assert (step.setup, step.fixed, step.times) == (30, 30, {"Mill": 6})


@pytest.mark.parametrize("units", [1, 2])
def test_a_station_that_sets_up_for_every_lot_does_so_in_the_twin(units):
    rows = [
        (f"W{job}", "PIN", 10, "Mill", begin + job * 3 / units, end + job * 3 / units, done, kind)
        for job in range(24)
        for begin, end, done, kind in ((0, 0.5, 0, "setup"), (0.5, 2.5, 10, "run"))
    ]
    scenario = found_in(rows, COUNTED).scenario
    assert scenario.stations[0].units == units
    assert {actual.setup for actual in twin.replay(scenario, "fifo").actuals} == {30}


@pytest.mark.parametrize("names", [("Lathe 1", "Lathe 2"), ("Haas", "Mazak"), ("M3", "M4")])
def test_alternatives_are_one_step_and_each_job_keeps_its_own(names):
    rows = one_at_a_time(lambda job: [("M1", 1), (names[job % 2], 2 + job % 2), ("M2", 1), ("M1", 0.5)])
    scenario = found_in(rows).scenario
    assert routing(scenario.products[0].steps) == [
        {"M1": 6},
        {names[0]: 12, names[1]: 18},
        {"M2": 6},
        {"M1": 3},
    ]
    assert [list(job.steps[1].times) for job in scenario.jobs[:2]] == [[names[0]], [names[1]]]


def test_stations_that_are_named_alike_but_follow_each_other_are_no_alternatives():
    rows = one_at_a_time(lambda _: [("Saw", 1), ("Test 1", 1), ("Test 2", 2), ("Pack", 1)])
    steps = found_in(rows).scenario.products[0].steps
    assert routing(steps) == [{"Saw": 6}, {"Test 1": 6}, {"Test 2": 12}, {"Pack": 6}]


def test_a_step_that_few_jobs_take_is_theirs_alone_and_is_named():
    found = found_in(one_at_a_time(lambda job: [("Saw", 1), *[("Fix", 2)] * (job % 10 == 5), ("Pack", 1)]))
    assert routing(found.scenario.products[0].steps) == [{"Saw": 6}, {"Pack": 6}]
    assert [job.id for job in found.scenario.jobs if job.steps] == ["W5", "W15", "W25"]
    assert {each.kind: each.jobs for each in found.fidelity.not_represented} == {"unusual_steps": 3}


def test_a_split_lot_is_one_step_of_the_product_and_two_of_its_job():
    rows = [
        (*row, 10, "run")
        for row in one_at_a_time(lambda job: [(f"Mill {job % 2}", 5), ("Saw", 1), ("Pack", 1)])
    ]
    rows[:1] = [("W0", "PIN", 10, "Mill 0", 0, 2, 4, "run"), ("W0", "PIN", 10, "Mill 1", 0, 3, 6, "run")]
    found = found_in(rows, COUNTED)
    assert routing(found.scenario.products[0].steps)[:2] == [{"Mill 0": 30, "Mill 1": 30}, {"Saw": 6}]
    assert routing(found.scenario.jobs[0].steps)[:2] == [{"Mill 0": 12}, {"Mill 1": 18}]
    assert {each.kind: each.jobs for each in found.fidelity.not_represented}["two_stations_at_once"] == 1


def test_a_shared_booking_is_one_units_work():
    rows = [(f"W{job}", "PIN", 10, "Oven", 7 * (job // 3), 7 * (job // 3) + 3) for job in range(30)]
    found = found_in(rows)
    assert found.scenario.stations[0].units == 1
    assert found.fidelity.work["Oven"] == pytest.approx((1800, 1800))
    assert {each.kind: each.jobs for each in found.fidelity.not_represented}["shared_bookings"] == 30


def busy(station, begin, end, runs_on, days=28, skip=()):
    """Back-to-back jobs on weekdays. Work that is left at closing time runs on, or is cut there."""
    random, rows = Random(station), []
    working = [day for day in range(days) if day % 7 < 5 and day not in skip]
    slots = [24 * day + begin + minute / 60 for day in working for minute in range((end - begin) * 60)]
    at = 0
    while (last := at + random.randint(20, 90)) < len(slots):
        last = last if runs_on else min(last, (at // ((end - begin) * 60) + 1) * (end - begin) * 60 - 1)
        rows.append(
            (f"{station}{at}", station, last + 1 - at, station, slots[at] + 1e-6, slots[last] + 1 / 60 + 1e-6)
        )
        at = last + 1
    return rows


@pytest.mark.parametrize("runs_on", [False, True])
def test_hours_differ_by_station_whether_or_not_bookings_run_through_the_night(runs_on):
    days = [*busy("Saw", 8, 16, runs_on, skip=[9]), *busy("Pack", 8, 16, runs_on, skip=[9])]
    scenario = found_in([*days, *busy("Mill", 6, 22, runs_on, skip=[9])], operations=50).scenario
    assert hours(scenario.shifts) == [(WEEKDAYS, "08:00", "16:00")]
    own = {each.id: hours(each.shifts) for each in scenario.stations}
    assert own == {"Saw": None, "Pack": None, "Mill": [(WEEKDAYS, "06:00", "22:00")]}
    assert scenario.holidays == (date(2026, 3, 11),)
    assert {next(iter(each.steps[0].times.values())) for each in scenario.products} == {1}


def test_rows_that_each_fill_a_night_shift_show_that_shift():
    rows = [(f"W{day}", "PIN", 10, "Mill", 24 * day + 22, 24 * day + 30) for day in range(42) if day % 7 < 5]
    assert hours(found_in(rows).scenario.shifts) == [(WEEKDAYS, "22:00", "06:00")]


def test_shifts_keep_to_the_wall_clock_when_summer_time_begins():
    rows = [(f"W{day}", "PIN", 10, "Mill", 24 * day + 8, 24 * day + 16) for day in range(56) if day % 7 < 5]
    found = found_in(rows, timezone="Europe/Berlin")
    assert hours(found.scenario.shifts) == [(WEEKDAYS, "08:00", "16:00")]
    assert found.fidelity.measures["p90_flow_time"] == (480, 480)


def test_breakdown_rows_are_failures_and_no_work():
    rows = [(*row, 10, "run") for row in one_at_a_time(lambda _: [("Mill", 2)], jobs=41, every=5)]
    rows += [("", "", "", "Mill", 50 * each + 3, 50 * each + 4, "", "breakdown") for each in range(4)]
    scenario = found_in(rows, COUNTED).scenario
    assert routing(scenario.products[0].steps) == [{"Mill": 12}]
    assert scenario.stations[0].failures.model_dump() == {"mtbf": (202 - 4) * 60 / 4, "mttr": 60}


def test_noise_is_the_scatter_of_the_times():
    rows = one_at_a_time(lambda job: [("Mill", 4 + 2 * (job % 2))], jobs=200, every=7)
    assert found_in(rows).scenario.noise.processing_cv == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("form", ["yaml", "json", "xlsx", "zip"])
def test_odd_names_are_written_and_read_back(form):
    names = ["=1+1", "007", "no", "Mill; 3/4 #2", "<b>x</b>", "é" * 300]
    rows = one_at_a_time(lambda job: [(name, 1, 0.5) for name in names[job % 2 :]], jobs=4)
    scenario = found_in([(f"0{job}", names[len(job) % 2], *rest) for job, _, *rest in rows]).scenario
    assert read_scenario(scenario_bytes(scenario, form), f"shop.{form}") == scenario


def test_a_new_order_list_is_planned_on_the_usual_routing():
    scenario = found_in(one_at_a_time(lambda job: [(f"Mill {job % 2}", 2), ("Saw", 1), ("Pack", 1)])).scenario
    renewed = read_jobs(b"id,product,quantity\nN1,PIN,20\nN2,PIN,20\n", "orders.csv", scenario)
    assert twin.replay(renewed, "fifo").makespan == 240 + 3 * 120


def test_a_scenario_that_holds_only_the_latest_jobs_says_so():
    found = found_in(one_at_a_time(lambda _: [("Saw", 1), ("Pack", 1)]), operations=7)
    assert [job.id for job in found.scenario.jobs] == ["W27", "W28", "W29"]
    assert "latest 3 of the log's 30 jobs" in found.cautions[0]
    assert "only 3 of 30 jobs" in found.fidelity.scope


def test_without_its_jobs_the_shop_starts_where_the_log_ends():
    found = found_in(one_at_a_time(lambda _: [("Saw", 1)], jobs=3), jobs=False)
    assert (found.scenario.jobs, found.scenario.start) == ((), "2026-03-05T00:00:00+00:00")
    assert (len(found.scenario.products), found.fidelity.jobs) == (1, 3)


def test_returns_have_a_routing_of_their_own():
    rows = [("W1", "PIN", 1, "Saw", 0, 1, "order"), ("R1", "PIN", 1, "Strip", 1, 3, "return")]
    scenario = found_in(rows, "Order,Item,Qty,Machine,Start,End,Kind").scenario
    (product,) = scenario.products
    assert (routing(product.steps), routing(product.return_steps)) == ([{"Saw": 60}], [{"Strip": 120}])
    assert [job.kind for job in scenario.jobs] == ["order", "return"]


def test_dates_with_an_offset_keep_their_local_hours():
    rows = (f"W{day},Mill,2026-01-{day:02}T08:00+09:00,2026-01-{day:02}T16:00+09:00" for day in range(1, 29))
    scenario = twin.discover("\n".join(["job,station,start,end", *rows]).encode(), "log.csv").scenario
    assert (scenario.timezone, hours(scenario.shifts)[0][1:]) == ("Etc/GMT-9", ("08:00", "16:00"))


def test_a_log_of_numbers_without_products_or_quantities():
    found = twin.discover(b"job,station,start,end\nA,Saw,0,50\nB,Saw,50,120\nB,Mill,120,150\n", "log.csv")
    assert {each.id: routing(each.steps) for each in found.scenario.products} == {
        "Route 1": [{"Saw": 50}],
        "Route 2": [{"Saw": 70}, {"Mill": 30}],
    }
    assert twin.replay(found.scenario, "fifo").makespan == 150


@pytest.mark.parametrize(
    ("end", "settings", "message"),
    [
        (8, {}, "no booking of work that takes time"),
        (9, {"timezone": "Europe/Berln"}, "Europe/Berlin"),
        (9, {"time_unit": "weeks"}, "time_unit"),
        (9, {"time_unit": "h"}, "time_unit"),
        (9, {"policy": "reschedule"}, "one of fifo"),
        (9, {"operations": 0}, "operations"),
    ],
)
def test_bad_input_is_named(end, settings, message):
    with pytest.raises(twin.InputError, match=message):
        twin.discover(log_of([("W1", "PIN", 1, "Saw", 8, end)]), "log.csv", **settings)

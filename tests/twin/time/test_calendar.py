import random
from itertools import pairwise

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import WEEKDAYS, one_station, tiny_data
from twin import InputError, parse_scenario, plan, replay
from twin.model.shop import Shop
from twin.time.calendar import Calendar

HOUR = 3600
FRIDAY = {"start": "2026-03-27T08:00:00", "timezone": "Europe/Berlin"}
DAY_SHIFT = [{"days": WEEKDAYS, "from": "08:00", "to": "16:00"}]


def calendar_of(**hours):
    return Shop(one_station([], **{**FRIDAY, **hours})).calendars["M"][0]


def test_a_ten_hour_operation_spans_the_weekend_on_which_the_clocks_go_forward():
    scenario = one_station([{}], time=10 * HOUR, shifts=DAY_SHIFT, **FRIDAY)
    (planned,) = plan(scenario, iterations=1).best.operations
    # Monday 08:00 comes 71 hours after Friday 08:00.
    assert (planned.start, planned.end, planned.pauses) == (0, 73 * HOUR, ((8 * HOUR, 71 * HOUR),))
    assert scenario.clock.to_datetime(planned.end).isoformat() == "2026-03-30T10:00:00+02:00"
    assert replay(scenario, "fifo").actuals == (planned,)


@pytest.mark.parametrize(("saturday", "hours"), [("2026-03-21", 8), ("2026-03-28", 7), ("2026-10-24", 9)])
def test_a_night_shift_is_as_long_as_the_clock_change_makes_it(saturday, hours):
    calendar = calendar_of(
        start=f"{saturday}T12:00", shifts=[{"days": ["sat"], "from": "22:00", "to": "06:00"}]
    )
    assert calendar.next_open(0) == 10 * HOUR
    assert calendar.open_between(0, 48 * HOUR) == hours * HOUR


def test_a_shift_that_begins_in_the_skipped_hour_begins_when_the_clocks_jump():
    calendar = calendar_of(start="2026-03-29T00:00", shifts=[{"from": "02:30", "to": "04:00"}])
    assert calendar.closed_between(0, 4 * HOUR) == [(0, 2 * HOUR), (3 * HOUR, 4 * HOUR)]


def test_breaks_holidays_and_maintenance_close_and_overtime_opens():
    calendar = calendar_of(
        start="2026-06-01T08:00",
        shifts=[{**DAY_SHIFT[0], "breaks": [{"from": "12:00", "to": "13:00"}]}],
        holidays=["2026-06-02"],
        overtime=[{"from": "2026-06-01T16:00", "to": "2026-06-01T18:00"}],
        maintenance=[{"station": "M", "from": "2026-06-03T08:00", "to": "2026-06-03T09:00"}],
    )
    assert calendar.closed_between(0, 50 * HOUR) == [(4 * HOUR, 5 * HOUR), (10 * HOUR, 49 * HOUR)]


@pytest.mark.parametrize(
    "shifts",
    [
        [{"from": "00:00", "to": "24:00"}],
        [{"from": "00:00", "to": "00:00"}],
        [{"from": "06:00", "to": "18:00"}, {"from": "18:00", "to": "06:00"}],
    ],
)
def test_a_calendar_that_is_always_open_is_no_calendar(shifts):
    assert calendar_of(shifts=shifts).always_open


@pytest.mark.parametrize(
    "shifts",
    [
        [],
        [{"days": [], "from": "08:00", "to": "16:00"}],
        [{"from": "08:00", "to": "08:00"}],
        [{"from": "08:00", "to": "09:00", "breaks": [{"from": "08:00", "to": "09:00"}]}],
    ],
)
def test_a_calendar_that_never_opens_is_refused(shifts):
    with pytest.raises(InputError, match=r"shifts.*never opens"):
        calendar_of(shifts=shifts)


def test_a_station_may_keep_its_own_shifts():
    scenario = one_station(
        [], station={"shifts": [{"from": "10:00", "to": "11:00"}]}, shifts=DAY_SHIFT, **FRIDAY
    )
    assert Shop(scenario).calendars["M"][0].next_open(0) == 2 * HOUR


def test_the_timetable_unrolls_as_far_as_the_work_reaches():
    # 52 weeks of 40 hours, from a Friday morning to a Thursday evening, both in winter time.
    assert calendar_of(shifts=DAY_SHIFT).advance(0, 52 * 40 * HOUR) == (52 * 7 * 24 - 16) * HOUR


def test_stations_that_are_seldom_open_together_are_planned_far_enough_ahead():
    days = ["fri", "thu", "wed", "tue", "mon", "sun", "sat"] * 2
    stations = [
        {"id": f"S{n}", "shifts": [{"days": [day], "from": "08:00", "to": "09:00"}]}
        for n, day in enumerate(days)
    ]
    names = [station["id"] for station in stations]
    product = {"id": "P", "times": dict.fromkeys(names, 1), "precedence": list(pairwise(names))}
    data = tiny_data(stations=stations, products=[product], setups={}, jobs=[{"id": "J", "product": "P"}])
    scenario = parse_scenario({**data, "start": "2026-06-05T08:00", "time_unit": "h"})
    assert plan(scenario, iterations=1).best.makespan == 13 * 6 * 24 + 1


@for_seeds(200)
def test_calendar_arithmetic_equals_counting_instant_by_instant(seed):
    chance = random.Random(seed)
    outages = [(begin := chance.randrange(60), begin + chance.randrange(12)) for _ in range(5)]
    calendar = Calendar().without(outages)
    open_at = [time for time in range(-50, 200) if not any(begin <= time < end for begin, end in outages)]
    time, work = chance.randrange(70), chance.randint(1, 25)
    ahead, behind = [t for t in open_at if t >= time], [t for t in open_at if t < time]
    assert calendar.next_open(time) == ahead[0]
    assert calendar.advance(time, work) == ahead[work - 1] + 1
    assert calendar.retreat(time, work) == behind[-work]
    assert calendar.open_between(time, time + work) == sum(t < time + work for t in ahead)

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from twin import parse_scenario
from twin.live.clock import ShopClock
from twin.live.foresight import foresee
from twin.live.plausibility import believed_until, is_beyond_doubt, judge_stamps
from twin.model.events import Event
from twin.model.shop import Shop
from twin.state import opening_state
from twin.state.job_versions import versions_of

START, DAY = datetime(2026, 1, 5, tzinfo=UTC), 1440
DATA = {
    "time_unit": "min",
    "start": "2026-01-05T00:00",
    "stations": [{"id": "A", "units": 2}, {"id": "B"}],
    "products": [{"id": "P", "times": {"A": 60, "B": 30}}],
    "jobs": [{"id": "J1", "product": "P"}],
}
SHOP = Shop(parse_scenario(DATA))
JOBS = versions_of({"J1": SHOP.scenario.jobs[0]}, ())


def clock(mode, opened, wall, **latest):
    """`opened` and `wall` are in days from the start."""
    return ShopClock(SHOP.clock, "min", mode, *(START + timedelta(days) for days in (opened, wall)), **latest)


@pytest.mark.parametrize(
    ("mode", "opened", "wall", "expected"),
    [
        ("auto", 1, 1, (1440, True)),
        ("auto", 17, 17, (17 * DAY, True)),
        ("auto", 29, 29, (70, False)),
        ("auto", -1, -1, (70, False)),
        ("wall", 15, 15, (21600, True)),
        ("wall", -1, -1, (0, True)),
        ("events", 1, 1, (70, False)),
        ("auto", 0, 17, (17 * DAY, True)),
        ("auto", -30, 900, (900 * DAY, True)),
        ("auto", 29, 900, (70, False)),
    ],
)
def test_the_time_is_the_wall_clocks_once_events_came_near_it_or_when_told(mode, opened, wall, expected):
    read = clock(mode, opened, wall, latest_event=60, latest_plan=70)
    assert (read.now, read.realtime) == expected


def report(kind, at):
    return Event(f"operation_{kind}", at, "J1", "A", id=kind)


@pytest.mark.parametrize(
    ("mode", "opened", "ahead", "alone", "with_a_second"),
    [
        ("wall", 3, 5, True, True),
        ("wall", 3, 60, False, True),
        ("wall", 0, 60, False, False),
        ("auto", 3, 8 * 60, True, True),
        ("auto", 3, 2 * DAY, False, True),
        ("auto", 0, 60, False, True),
        ("auto", 3, 365 * DAY, False, False),
        ("events", 3, 100 * DAY, True, True),
        ("events", 3, 365 * DAY, False, True),
    ],
)
def test_how_far_ahead_a_report_is_believed(mode, opened, ahead, alone, with_a_second):
    before, at = clock(mode, opened, 3, latest_event=3 * DAY), 3 * DAY + ahead
    first, second = report("started", at), report("finished", at)

    def believes(events, previous=None):
        verdict = judge_stamps(SHOP, before, events, JOBS, False, previous)
        assert verdict.clock.now == (3 * DAY if verdict.set_aside else at)
        return not verdict.set_aside

    assert believes([first]) == believes([first, first._replace(id="scanned again")]) == alone
    assert believes([first, second]) == believes([second], first) == with_a_second


@pytest.mark.parametrize("seed", range(5))
def test_a_stamp_that_needs_no_judging_would_be_believed(seed):
    random, spared = Random(seed), 0
    for _ in range(400):
        mode, opened = random.choice(["auto", "wall", "events"]), random.choice([-20, 0, 10, 100, 400])
        then = clock(
            mode, opened, opened + random.choice([0, 1, 50]), latest_event=random.randint(0, 20 * DAY)
        )
        now = replace(then, wall=then.wall + timedelta(random.choice([0, 30])))
        at = random.randint(0, random.choice([20, 500]) * DAY)
        event = random.choice([report("started", at), Event("breakdown", at, station="A", id="down")])
        if is_beyond_doubt(now, believed_until(then), [event]):
            spared += 1
            verdict = judge_stamps(SHOP, now, [event], JOBS, False, None)
            assert not verdict.set_aside | verdict.ahead, (then, now, event)
    assert spared > 100


def random_hours(random):
    def period(**where):
        begin = random.randrange(30 * DAY)
        return {"from": begin, "to": begin + random.randint(1, 3 * DAY), **where}

    def shifts():
        hours = {"from": f"{random.randrange(12)}:00", "to": f"{random.randrange(12, 24)}:00"}
        return random.choice([None, [{"days": random.sample(["mon", "tue", "fri", "sun"], 2), **hours}]])

    hours = {
        "shifts": shifts(),
        "holidays": [f"2026-01-{random.randint(5, 31):02}"],
        "maintenance": [period(), period(station="A", unit=2)],
        "overtime": [period(station="B"), period()],
        "stations": [{"id": "A", "units": 2, "shifts": shifts()}, {"id": "B"}],
    }
    return Shop(parse_scenario(DATA | hours))


@pytest.mark.parametrize("seed", range(20))
def test_foreseen_hours_are_each_workshops_own_while_it_holds(seed):
    random = Random(seed)
    shops, times = [random_hours(random) for _ in range(3)], sorted(random.sample(range(1, 25 * DAY), 2))
    state = opening_state(shops[0])
    foresee(state, [], list(zip(times, shops[1:], strict=True)))
    for shop, begin, end in zip(shops, [0, *times], [*times, 60 * DAY], strict=True):
        for unit in state.all_units():
            own = shop.calendars[unit.station][unit.number - 1]
            assert unit.calendar.closed_between(begin, end) == own.closed_between(begin, end)

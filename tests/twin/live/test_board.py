import twin
from tests.api.web.shops import SCRIPT, two_jobs, worked
from tests.twin.live.shops import live, report
from tests.twin.routings import routed
from twin.live.board import board_of, live_board
from twin.model.events import parse_events
from twin.model.shop import Shop
from twin.state import fold, opening_state


def board_after(events, now, **fields):
    scenario = twin.parse_scenario(two_jobs(**fields))
    state, parsed = opening_state(Shop(scenario)), parse_events(events, scenario.clock)
    fold(state, parsed)
    return board_of(state, parsed, now, twin.plan(scenario, iterations=20).best)


def test_past_outages_end_as_reported_and_a_present_one_as_expected():
    events = [
        {"type": "breakdown", "at": 1, "station": "Glue", "duration": 30},
        {"type": "repaired", "at": 4, "station": "Glue"},
        {"type": "breakdown", "at": 6, "station": "Glue", "duration": 30},
    ]
    outages = board_after(events, 7)["outages"]
    assert [(each["from"], each["to"], each["ongoing"]) for each in outages] == [(1, 4, False), (6, 36, True)]


def test_a_job_ends_when_it_did_or_else_when_it_is_planned_to():
    started = {"type": "operation_started", "at": 14, "job": "B", "station": "Cut"}
    board = board_after([*worked(SCRIPT, "Cut", 0, 6), *worked(SCRIPT, "Glue", 6, 13), started], 14)
    jobs = [(job["status"], job["completion"], job["late"]) for job in board["jobs"]]
    assert jobs == [("done", 13, False), ("in_progress", 35, False)]
    assert [(each["job"], each["end"], each["phase"]) for each in board["under_way"]] == [
        ("B", 24, "processing")
    ]


def test_closed_hours_reach_as_far_as_the_plan():
    shifts = [{"days": ["mon", "tue"], "from": "08:00", "to": "08:30"}]
    [unit] = board_after([], 0, shifts=shifts)["stations"][0]["units"]
    assert unit["closed"][0] == (30, 24 * 60)


def test_the_shop_is_closed_only_when_every_unit_is():
    shifts = [{"unit": 1, "from": "00:00", "to": "01:00"}, {"unit": 2, "from": "00:30", "to": "02:00"}]
    stations = [{"id": "A", "units": 2, "shifts": shifts}]
    scenario = routed([{"id": "s", "times": {"A": 200}}], stations=stations, start="2026-01-05T00:00")
    board = live_board(live(scenario))
    assert [unit["closed"][0] for unit in board["stations"][0]["units"]] == [(60, 1440), (0, 30)]
    assert board["closed"][0] == (120, 1440)


def test_a_unit_that_never_closes_keeps_the_shop_open_only_while_it_works():
    """The oven bakes from 10 to 110, and A's second step waits for the next day."""
    steps = [
        {"id": n, "times": {at: t}} for n, at, t in (("fit", "A", 10), ("bake", "B", 100), ("pack", "A", 5))
    ]
    stations = [{"id": "A", "shifts": [{"from": "00:00", "to": "01:00"}]}, "B"]
    scenario = routed(steps, stations=stations, start="2026-01-05T00:00", routes="in-order")
    assert live_board(live(scenario))["closed"][0] == (110, 1440)


def test_the_forecast_counts_waits_and_lets_no_waiting_work_start_before_now():
    jobs = ({"due": 20, "weight": 2}, {"due": 100, "after": ["J1"]})
    scenario = routed([{"id": "s", "times": {"A": 10}, "wait": 30}], jobs)
    resting = live_board(live(scenario, [report("finished", 12, "J1", "A")], 20))
    assert [tuple(each.values()) for each in resting["forecast"]["jobs"]] == [
        ("J1", 42, 22),
        ("J2", 42 + 10 + 30, 0),
    ]
    assert [[tuple(each.values()) for each in job["blockers"]] for job in resting["jobs"]] == [
        [("wait", "", 42)],
        [("job", "J1", 42)],
    ]
    overdue = live_board(live(scenario, [report("finished", 12, "J1", "A")], 75))["forecast"]
    assert (overdue["makespan"], overdue["total_tardiness"]) == (75 + 10 + 30, 2 * 22 + 15)

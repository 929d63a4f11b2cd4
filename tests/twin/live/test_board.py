import twin
from tests.api.web.shops import SCRIPT, two_jobs, worked
from twin.live.board import board_of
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

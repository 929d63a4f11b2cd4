"""What a user sees of pauses, counts, rework and extra steps."""

import csv
import io

import pytest

import twin
from tests.twin.live.shops import live, story, three_jobs
from twin.analysis.explain.why import explain
from twin.files import plan_export, read_plan_document, variance_export
from twin.live.board import live_board
from twin.live.shop_at import ShopAt
from twin.live.station import what_next
from twin.live.variance import variance_of
from twin.model.plans import Plan
from twin.model.shop import Shop
from twin.planning import keep_plan
from twin.state import opening_state

PAUSE = "S 0 J1 A, P 20 J1 A, S 20 J2 A, F 80 J2 A"
REWORK = "S 0 J1 A, F 60 J1 A, S 60 J1 B, F 90 J1 B, S 95 J1 A, F 300 J1 A, S 300 J1 C, F 307 J1 C"


def after(text, at, **fields):
    return live(twin.parse_scenario(three_jobs(**fields)), story(text), at)


def outcomes(shop):
    return [(job["completion"], job["late"]) for job in live_board(shop)["jobs"]]


def test_overdue_jobs_are_late_whatever_the_plan_said():
    assert outcomes(after("S 0 J1 A, F 400 J1 A", 400)) == [(430, True), (490, True), (550, True)]


def test_a_job_is_late_before_its_due_date_once_it_cannot_make_it():
    assert outcomes(after("S 0 J1 A, F 75 J1 A", 75)) == [(105, True), (165, False), (225, False)]


def test_work_that_overruns_in_silence_makes_its_job_late():
    assert outcomes(after("S 0 J1 A", 70))[0] == (70 + 6 + 30, True)


@pytest.mark.parametrize(("now", "late"), [(10, 0), (11, 1), (111, 2)])
def test_without_a_plan_a_job_is_late_when_its_own_work_no_longer_fits(now, late):
    shop = ShopAt(opening_state(Shop(twin.parse_scenario(three_jobs()))), now)
    assert outcomes(shop) == [(None, number < late) for number in range(3)]


def test_closed_hours_doom_a_job_that_is_in_no_plan():
    hours = {"start": "2026-01-05T00:00", "shifts": [{"from": "04:00", "to": "12:00"}]}
    shop = ShopAt(opening_state(Shop(twin.parse_scenario(three_jobs(**hours)))), 0)
    assert outcomes(shop)[:2] == [(None, True), (None, True)]


def test_the_board_and_the_station_show_what_is_paused_and_what_is_counted():
    shop = after("S 0 J1 A, P 25 J1 A 4, S 25 J2 A, C 43 J2 A 3", 43, quantity=10)
    board, station = live_board(shop), what_next(shop, "A", 10)
    place = {"job": "J1", "step": "A", "station": "A", "unit": 1}
    assert board["paused"] == [place | {"since": 25, "pieces": 4, "left": 36, "inferred": False}]
    assert [(each["job"], each["pieces"], each["end"]) for each in board["under_way"]] == [("J2", 3, 85)]
    assert [(each["step"], each["marks"]) for each in board["actuals"]] == [("A/1", ("part",))]
    assert [(each["job"], each["left"], each["quantity"]) for each in station["paused"]] == [("J1", 36, 10)]
    assert (station["units"][0]["current"]["pieces"], station["next"][0]["pieces"]) == (3, 4)
    assert what_next(shop, "B", 10)["paused"] == []


def test_a_pause_that_nobody_reported_says_so():
    [paused] = live_board(after("S 0 J1 A, S 1 J2 A", 1))["paused"]
    assert (paused["job"], paused["left"], paused["inferred"]) == ("J1", 59, True)


def test_a_paused_step_is_compared_whole_with_the_plan_that_held_it_whole():
    shop = after(f"{PAUSE}, S 80 J1 A, F 125 J1 A", 125)
    part, other, rest = variance_of(shop.state, [shop.in_force]).operations
    assert (part.marks, part.first, rest.marks) == (("part",), None, ("resumed",))
    assert (rest.first.start_delta, rest.first.end_delta, rest.first.processing_delta) == (0, 65, 5)
    assert not other.out_of_sequence


def test_the_rest_of_a_paused_step_is_compared_alone_with_a_plan_that_knew_of_the_pause():
    paused, shop = after(PAUSE, 80), after(f"{PAUSE}, S 80 J1 A, F 125 J1 A", 125)
    second = shop.in_force._replace(version=2, at=80, plan=keep_plan(paused.state, 80, paused.plan))
    rest = variance_of(shop.state, [shop.in_force, second]).operations[-1]
    assert (rest.in_force.version, rest.in_force.start_delta, rest.in_force.processing_delta) == (2, 0, 5)
    assert rest.first.processing_delta == 5


def test_rework_and_extra_steps_are_in_the_variance_and_its_export():
    shop = after(REWORK, 307)
    compared = variance_of(shop.state, [shop.in_force])
    assert [each["unplanned_work"] for each in compared.dump()["stations"]] == [205, 0, 7]
    assert [(job.end, job.lateness, job.in_force_delta) for job in compared.jobs] == [(307, 207, 217)]
    text = variance_export(shop.state.shop.scenario, compared, "csv").decode("utf-8-sig")
    rows = [(row["step"], row["marks"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("A", ""), ("B", ""), ("A#2", "rework"), ("C", "extra")]


def test_a_plan_with_marked_work_is_exported_with_its_steps_and_can_be_read():
    shop = after(PAUSE, 80)
    scenario = shop.state.shop.scenario
    data = plan_export(scenario, Plan(0, 0, shop.state.actuals()), "csv")
    assert [row["marks"] for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))] == ["part", ""]
    assert [each["step"] for each in read_plan_document(data, "p.csv", scenario)["operations"]] == [
        "A/1",
        "A",
    ]


def test_why_late_names_rework_and_extra_steps_and_loads_count_them():
    state = after(REWORK, 307).state
    explanation = explain(state, state.actuals(), "J1")
    [job] = explanation.jobs
    parts = {part: time for part, time in job.parts.items() if time}
    assert parts == {"work": 90, "waiting": 5, "rework": 205, "extra_work": 7}
    assert {each.station: each.work for each in explanation.stations} == {"A": 265, "B": 30, "C": 7}
    assert "Work was done again at A. It had an extra step at C." in explanation.sentence(job)


def test_why_late_shows_a_pause_as_a_wait_behind_the_job_that_came_between():
    shop = after(PAUSE, 80)
    explanation = explain(shop.state, shop.retimed().operations, "J1", now=80)
    [job] = explanation.jobs
    assert (job.parts["work"], [tuple(wait) for wait in job.waits]) == (90, [("A", "J2", "busy", 60)])
    assert "Its work was paused at A." in explanation.sentence(job)


def test_rework_on_a_job_that_the_plan_has_left_behind_is_forecast():
    shop = after("S 0 J1 A, F 60 J1 A, S 60 J1 B, F 90 J1 B, S 95 J1 A", 95)
    others = tuple(each for each in shop.plan.operations if each.job != "J1")
    in_force = shop.in_force._replace(plan=Plan(0, 0, others, 90))
    assert outcomes(ShopAt(shop.state, 95, in_force))[0] == (155, True)


def test_a_wait_of_twenty_thousand_days_is_shared_out_between_open_and_closed_hours():
    hours = {"start": "2026-01-05T00:00", "shifts": [{"from": "00:00", "to": "08:00"}]}
    start = 20_000 * 1440
    state = after(f"S {start} J1 A, F {start + 60} J1 A, F {start + 90} J1 B", start + 90, **hours).state
    [job] = explain(state, state.actuals(), "J1").jobs
    assert (job.parts["waiting"], job.parts["closed"]) == (20_000 * 480, 20_000 * 960)

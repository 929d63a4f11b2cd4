"""Repeat visits, alternatives, waits, notes and jobs that wait for jobs, in every view."""

import json

from playwright.sync_api import expect

import twin
from api.reports import plan_report, run_report
from tests.api.web.browser import button, field, figure, find_job, go_to
from tests.api.web.shops import SCRIPT, coated, worked

COATED = [*worked("A", "Test", 0, 10), *worked("A", "Spray", 10, 15)]


def press(page, *keys):
    """Move the chart's cursor, and give its tip."""
    for key in keys:
        page.locator(".gantt[data-drawn]").get_by_role("application").press(key)
    return page.locator(".tip")


def test_the_board_has_a_bar_for_each_visit_and_says_what_a_job_waits_for(page, open_shop):
    open_shop("board", coated(), COATED)
    expect(figure(page, "Operations done")).to_have_text("2 of 6")
    expect(field(page, "Legend")).to_contain_text("Wait")
    expect(press(page, "ArrowRight")).to_contain_text("A at Test (test1)")
    expect(press(page, "ArrowDown")).to_contain_text("Wait1 h, until Mon 23 Mar, 09:15")
    expect(press(page, "ArrowUp", "ArrowRight")).to_contain_text("A at Test (test2)")
    panel = page.get_by_role("complementary", name="Job")
    find_job(page, "A")
    expect(panel).to_contain_text("Rests until Mon 23 Mar, 09:15")
    expect(panel).to_contain_text(f"<b>customer</b>{SCRIPT}")
    expect(panel).to_contain_text("Resting1 h")
    find_job(page, "B")
    expect(panel).to_contain_text("Waits for job A")
    expect(panel).to_contain_text("Waiting for other jobs1 h 35 min")


def test_a_pin_moves_a_step_to_its_other_station(page, server, open_shop):
    shop = open_shop("board", coated())
    press(page, "ArrowRight", "ArrowDown", "Enter")
    button(page, "Only at Brush").click()
    expect(page.locator(".notice.warn")).to_contain_text("does not keep the pin of A@Spray (coat)")
    page.get_by_role("link", name="Reschedule").click()
    expect(page.get_by_role("cell", name="Spray → Brush (coat)")).to_be_visible()
    expect(figure(page, "Total tardiness")).to_have_text("25 min")
    button(page, "Publish").click()
    expect(page.get_by_text("Version 2 is published")).to_be_visible()
    assert server.get(f"{shop}/plan")["operations"][1]["station"] == "Brush"


def test_a_station_reports_the_step_that_was_picked(page, server, open_shop):
    steps = [{"id": "front", "times": {"Test": 10}}, {"id": "back", "times": {"Test": 10}}]
    shop = open_shop("stations/Test", coated(jobs=[{"id": "A", "steps": steps}]))
    second = server.get(f"{shop}/plan")["operations"][1]["step"]
    button(page.get_by_role("row", name=second), "Do this first").click()
    button(page, "Start").click()
    expect(button(page, "Done")).to_be_visible()
    assert [each["step"] for each in server.get(f"{shop}/state")["under_way"]] == [second]


def test_a_station_says_that_its_next_job_rests(page, open_shop):
    open_shop("stations/Test", coated(), COATED)
    card = page.locator(".unit-card")
    for words in ("Rests until Mon 23 Mar, 09:15", "test2", SCRIPT):
        expect(card).to_contain_text(words)
    expect(page.get_by_role("row", name="B test1")).to_contain_text("Waits for job A")


def test_variance_and_replay_keep_the_visits_apart(page, open_shop):
    elsewhere = [*worked("A", "Test", 0, 10), *worked("A", "Brush", 10, 35), *worked("A", "Test", 95, 115)]
    open_shop("actuals", coated(), elsewhere)
    expect(page.get_by_role("row", name="A Test (test2)")).to_contain_text("+20 min")
    tip = press(page, "ArrowRight", "ArrowDown")
    expect(tip).to_contain_text("A at Spray (coat)")
    expect(tip).to_contain_text("Done atBrush")
    go_to(page, "Replay")
    expect(press(page, "ArrowRight")).to_contain_text("5 min late")
    field(page, "Moment").fill("115")
    expect(page.locator(".gantt")).to_have_attribute("data-drawn", "6")
    expect(press(page, "ArrowRight")).to_contain_text("25 min late")


def test_a_workbook_brings_a_job_with_its_own_steps(page, server, open_shop, tmp_path):
    shop = open_shop("replan", coated())
    job = {"id": "C", "steps": [{"id": "touch-up", "times": {"Brush": 5}}], "after": ["B"]}
    (path := tmp_path / "today.json").write_text(json.dumps(coated(jobs=[*coated()["jobs"], job])))
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("dialog")).to_contain_text("New jobsC")
    button(page, "Update the shop").click()
    expect(page.get_by_text("Not planned yet: C")).to_be_visible()
    assert server.post(f"{shop}/reschedule", {"iterations": 20})["makespan"] == 195


def test_the_reports_draw_every_visit_and_wait(page, tmp_path):
    scenario = twin.parse_scenario(coated())
    reports = (
        plan_report(scenario, twin.plan(scenario, iterations=20)),
        run_report(twin.replay(scenario, "hold")),
    )
    for number, report in enumerate(reports):
        (path := tmp_path / f"{number}.html").write_text(report, encoding="utf-8")
        page.goto(path.as_uri())
        expect(page.locator(".gantt")).to_have_attribute("data-drawn", "6")
        expect(field(page, "Legend")).to_contain_text("Wait")
        expect(figure(page, "Last job ends")).to_have_text("Mon 23 Mar, 11:10")
        expect(figure(page, "Total tardiness")).to_have_text("5 min")

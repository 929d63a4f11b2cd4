"""The reports, opened as files."""

import plotly.graph_objects as go
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

import twin
from api.cli.planning import commands
from api.reports import document, run_report, whatif_report
from tests.api.web.browser import button, figure
from tests.api.web.shops import trade_off, two_jobs
from tests.twin.parts import step, supplied
from twin.analysis.questions.whatif import what_if

BREAKS_OUT = "</script><script>alert(1)</script><!--"


@pytest.fixture
def show(page, tmp_path):
    def open_report(html):
        (path := tmp_path / "report.html").write_text(html, encoding="utf-8")
        page.goto(path.as_uri())

    return open_report


def disturbed():
    jobs = [{"id": BREAKS_OUT, "product": "P", "due": 15}, {"id": "B", "product": "Q", "due": 60}]
    breakdown = {"type": "breakdown", "at": 12, "station": "Glue", "duration": 30}
    return twin.parse_scenario(two_jobs(jobs=jobs, events=[breakdown]))


def test_a_runs_report_has_its_chart_and_plan_against_actual(page, show):
    show(run_report(twin.replay(disturbed()), "7"))
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>shop</b>")
    expect(page.locator(".gantt")).to_have_attribute("data-drawn", "4")
    expect(figure(page, "Last job ends")).to_have_text("Mon 23 Mar, 09:00")
    largest = page.locator(".card", has_text="Largest differences").get_by_role("row").nth(1)
    expect(largest.get_by_role("cell")).to_have_text(
        [BREAKS_OUT, "Glue", "Mon 23 Mar, 08:20", "Mon 23 Mar, 08:50", "+30 min"]
    )
    button(page, "Over the first plan").click()
    for key in ("ArrowRight", "ArrowDown"):
        page.get_by_role("application").press(key)
    expect(page.locator(".tip")).to_contain_text("08:10 – 08:50 (+30 min)")


def test_a_runs_report_charts_the_stock_and_finds_a_part_among_many(page, show):
    parts = {BREAKS_OUT: 1, **{f"X{number}": 2 for number in range(11)}}
    show(run_report(twin.replay(supplied(parts, {"O": [step("A", 5, uses={"X7": 3})]}), "edd")))
    expect(figure(page, "Short jobs")).to_have_text("1")
    expect(page.locator(".shelves svg")).to_have_count(9)
    expect(page.locator(".shelves figcaption").first).to_have_text("X71 short")
    page.get_by_label("Find a part").fill("script")
    expect(page.locator(".shelves figcaption")).to_have_text([BREAKS_OUT])


def test_a_run_without_a_plan_or_without_jobs_still_has_a_report(page, show):
    show(run_report(twin.replay(disturbed(), "edd")))
    expect(page.get_by_text("nothing to compare with")).to_be_visible()
    show(run_report(twin.replay(twin.parse_scenario(two_jobs(jobs=[])))))
    expect(page.locator(".gantt")).to_have_attribute("data-drawn", "0")


def test_a_plans_report_draws_any_plan_of_its_front(page, tmp_path):
    scenario, report = tmp_path / "shop.json", tmp_path / "plan.html"
    twin.save_scenario(twin.parse_scenario(trade_off()), scenario)
    result = CliRunner().invoke(commands, ["plan", str(scenario), "--iterations=20", f"--report={report}"])
    assert result.exit_code == 0, result.output
    page.goto(report.as_uri())
    for makespan, late in (("30 s", "1 of 2"), ("70 s", "0 of 2")):
        page.get_by_role("radio", name=f"Makespan {makespan}").click()
        expect(figure(page, "Makespan")).to_have_text(makespan)
        expect(figure(page, "Late jobs")).to_have_text(late)


def test_a_what_if_report_marks_a_difference_that_is_only_noise(page, show):
    scenario = twin.parse_scenario(two_jobs(noise={"processing_cv": 0.3}))
    variants = [
        {"name": BREAKS_OUT, "changes": [{"type": "processing", "factor": 3}]},
        {"name": "no matter", "changes": [{"type": "flow_rule"}]},
    ]
    show(whatif_report(what_if(scenario, variants, ["hold"], replications=20, workers=1).dump(), scenario))
    expect(page.locator(".sentences dt")).to_have_text(["baseline", BREAKS_OUT, "no matter"])
    expect(page.locator(".interval.bad")).to_have_count(2)
    expect(page.locator(".interval.noise")).to_have_count(2)


def test_plotly_figures_and_tables_share_the_shell(page, show):
    plot = go.Figure(go.Bar(x=[document.plain("<b>x</b>")], y=[3]))
    blocks = [document.table(["name", "value"], [[BREAKS_OUT, 1234.5]]), document.figure(plot)]
    show(document.document("Results", "", blocks))
    expect(page.get_by_role("cell")).to_have_text([BREAKS_OUT, "1,234.5"])
    expect(page.locator(".xtick")).to_have_text("<b>x</b>")

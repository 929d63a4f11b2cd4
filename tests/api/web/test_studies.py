"""Replay, what-if, and plan against actual."""

from playwright.sync_api import expect

from tests.api.web.browser import button, field, figure, go_to
from tests.api.web.shops import SCRIPT, two_jobs, worked

BREAKDOWN = {"type": "breakdown", "at": 12, "station": "Glue", "duration": 30}


def test_a_simulated_run_can_be_stepped_scrubbed_and_played(page, open_shop):
    open_shop("replay", two_jobs(events=[BREAKDOWN]))
    expect(page.get_by_text("Nothing has happened yet")).to_be_visible()
    button(page, "Simulate a run").click()
    button(page, "Simulate").click()
    events = page.get_by_role("complementary", name="Events").get_by_role("listitem")
    button(page, "Next event").click()
    expect(page.locator(".moment")).to_have_text("Mon 23 Mar, 08:12")
    expect(events.nth(0)).to_contain_text("Plan 2")
    expect(events.nth(0)).to_contain_text("1 shifted")
    expect(events.nth(1)).to_have_text("08:12Glue breaks down")

    field(page, "Moment").fill("10")
    field(page, "Every start and finish").check()
    expect(events.filter(has_text=f"Cut finishes {SCRIPT}")).to_have_count(1)
    expect(events.filter(has_text="breaks down")).to_have_count(0)

    field(page, "Moment").fill("55")
    field(page, "Speed").select_option(label="Fast")
    button(page, "Play").click()
    expect(events.first).to_have_text("09:00Glue finishes B")
    go_to(page, "Board")
    expect(figure(page, "Total tardiness")).to_have_text("35 min")


def test_variants_are_built_in_the_form_and_compared(page, open_shop):
    open_shop("what-if")
    field(page, "Name").fill(SCRIPT)
    field(page, "Change").select_option("station_down")
    button(page, "Add a variant").click()
    field(page, "Change").last.select_option("setups")
    field(page, "Shorter by").fill("40 100")
    button(page, "Compare").click()
    expect(page.get_by_role("progressbar")).to_be_visible()

    sentences = page.locator(".sentences")
    expect(sentences.get_by_role("term")).to_have_text(["baseline", SCRIPT, "setups × 0.6", "setups × 0"])
    expect(sentences.get_by_role("definition").nth(1)).to_contain_text("1 h")
    makespans = page.locator("tbody td:nth-child(4)")
    expect(makespans).to_have_text(
        ["35 min", "1 h 35 min+1 h · worse", "33 min−2 min · better", "30 min−5 min · better"]
    )
    expect(page.locator(".interval")).to_have_count(4 + 3)

    page.reload()
    field(page, "Earlier what-ifs").select_option(index=1)
    expect(makespans).to_have_count(4)


def test_a_variant_that_cannot_be_is_named(page, open_shop, refused):
    open_shop("what-if")
    button(page, "Add a variant").click()
    field(page, "Change").last.select_option("overtime")
    button(page, "Compare").click()
    expect(page.get_by_role("alert")).to_contain_text("Variant 2: the shop has no shifts")
    refused(422)


def test_a_comparison_can_be_cancelled(page, server, open_shop):
    open_shop("what-if", two_jobs(noise={"processing_cv": 0.5}))
    field(page, "Replications").fill("1000")
    with page.expect_response(lambda response: response.request.method == "DELETE") as cancelled:
        button(page, "Compare").click()
        button(page, "Cancel").click()
    assert cancelled.value.json()["status"] == "cancelled"
    expect(page.get_by_role("progressbar")).to_have_count(0)


def test_slow_work_shows_as_drift_and_its_calibration_is_accepted(page, server, open_shop):
    names = [f"J{number}" for number in range(24)]
    scenario = two_jobs(
        products=[{"id": "P", "times": {"Cut": 10}}], jobs=[{"id": name, "product": "P"} for name in names]
    )
    shop = open_shop("actuals", scenario)
    expect(page.get_by_text("No finished work yet")).to_be_visible()
    order = [each["job"] for each in server.get(f"{shop}/plan")["operations"]]
    events = [worked(job, "Cut", 20 * place, 20 * place + 20) for place, job in enumerate(order)]
    server.post(f"{shop}/events", [event for pair in events for event in pair])
    button(page, "Show the latest").click()

    expect(figure(page, "Processing time")).to_have_text("+100%")
    # The first three start 0, 10 and 20 minutes late, and a mean operation of 20 is the tolerance.
    expect(figure(page, "Kept to the plan in force")).to_have_text("13%")
    button(page, "Fit to the actuals").click()
    expect(page.get_by_role("row", name="Processing time").first).to_contain_text("Clear")
    page.get_by_role("checkbox", name="Processing time: P at Cut").uncheck()
    expect(page.get_by_role("button", name="Accept")).to_have_count(0)
    page.get_by_role("checkbox", name="Processing time: P at Cut").check()
    button(page, "Accept 1 change").click()
    expect(page.get_by_text("The shop has the new times")).to_be_visible()
    assert 18 <= server.get(f"{shop}/scenario")["products"][0]["times"]["Cut"] <= 20

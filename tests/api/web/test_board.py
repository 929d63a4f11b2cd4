from playwright.sync_api import expect

from tests.api.web.browser import button, field, figure, find_job
from tests.api.web.shops import SCRIPT, two_jobs, worked


def test_the_board_shows_the_plan_in_the_shops_time_zone(page, open_shop):
    open_shop("board")
    expect(figure(page, "Last job ends")).to_have_text("Mon 23 Mar, 08:35")
    expect(figure(page, "Total tardiness")).to_have_text("5 min")
    late = page.get_by_role("row", name=SCRIPT).get_by_role("cell")
    expect(late).to_have_text([SCRIPT, "P", "Mon 23 Mar, 08:15", "Mon 23 Mar, 08:20", "5 min"])
    expect(page.locator("#top")).to_contain_text("<b>shop</b>")


def test_a_bar_tells_of_itself_on_hover_and_of_its_job_on_a_click(page, open_shop):
    open_shop("board")
    chart = page.locator(".gantt[data-drawn]").get_by_role("application")
    first_bar = {"x": 300, "y": 58}
    chart.hover(position=first_bar)
    expect(page.locator(".tip")).to_contain_text(f"{SCRIPT} at Cut")
    expect(page.locator(".tip")).to_contain_text("Mon 23 Mar, 08:00 – 08:10")
    chart.click(position=first_bar)
    panel = page.get_by_role("complementary", name="Job")
    expect(panel.get_by_role("heading", name="Why it is late")).to_be_visible()
    expect(panel.get_by_role("listitem").first).to_have_text("Work20 min")
    expect(panel.locator(".chance")).to_have_text("0% chance of being on time")
    find_job(page, "b")
    expect(panel.locator(".chance")).to_have_text("100% chance of being on time")


def test_a_large_shop_simulates_a_chance_when_asked(page, open_shop):
    jobs = [{"id": f"J{number:03}", "product": "P", "due": 9000} for number in range(151)]
    open_shop("board", two_jobs(jobs=jobs))
    find_job(page, "J007")
    button(page, "Simulate its chance").click()
    panel = page.get_by_role("complementary", name="Job")
    expect(panel.locator(".chance")).to_have_text("100% chance of being on time")
    expect(panel).to_contain_text("too little history")


def test_the_chart_is_usable_by_keyboard(page, open_shop):
    open_shop("board")
    chart = page.locator(".gantt[data-drawn]").get_by_role("application")
    for key, place in [
        ("ArrowRight", f"{SCRIPT} at Cut"),
        ("ArrowRight", "B at Cut"),
        ("ArrowDown", f"{SCRIPT} at Glue"),
    ]:
        chart.press(key)
        expect(page.locator(".tip strong")).to_have_text(place)
    chart.press("Enter")
    expect(page.get_by_role("heading", name=SCRIPT)).to_be_visible()
    chart.press("Escape")
    expect(page.get_by_role("heading", name=SCRIPT)).to_be_hidden()
    for key, can_move in [("+", True), ("0", False)]:
        chart.press(key)
        expect(field(page, "Move through time")).to_be_enabled(enabled=can_move)


def test_by_job_a_row_holds_one_jobs_operations(page, open_shop):
    open_shop("board")
    button(page, "By job").click()
    for place in (f"{SCRIPT} at Cut", f"{SCRIPT} at Glue"):
        page.get_by_role("application").press("ArrowRight")
        expect(page.locator(".tip strong")).to_have_text(place)


def test_reports_from_the_floor_appear_without_a_reload(page, server, open_shop):
    shop = open_shop("board")
    legend = field(page, "Legend").get_by_role("listitem")
    expect(legend).to_have_text(["Order", "Setup", "Late job"])
    server.post(f"{shop}/events", worked(SCRIPT, "Cut", 0, 11))
    expect(figure(page, "Operations done")).to_have_text("1 of 4")
    expect(page.locator("#top")).to_contain_text("Now Mon 23 Mar, 08:11")
    expect(page.locator(".notice")).to_have_count(0)

    server.post(f"{shop}/events", [{"type": "breakdown", "at": 50, "station": "Glue", "duration": 30}])
    expect(legend).to_have_text(["Order", "Setup", "Late job", "Frozen", "Actual", "Outage"])
    expect(page.locator(".notice")).to_contain_text("Work is planned where it is down: Glue.")
    expect(page.locator(".notice")).to_contain_text("The floor is 30 min behind the plan.")


def test_a_due_date_is_entered_in_the_shops_time_zone_and_can_be_undone(page, server, open_shop):
    shop = open_shop("board")
    find_job(page, SCRIPT)
    button(page, "Due date").click()
    expect(field(page, "Due")).to_have_value("2020-03-23T08:15")
    field(page, "Due").fill("2020-03-23T09:30")
    button(page, "Change it").click()
    expect(figure(page, "Late jobs")).to_have_text("0 of 2")
    assert server.get(f"{shop}/state")["jobs"][0]["due"] == 90
    button(page, "Undo").click()
    expect(figure(page, "Late jobs")).to_have_text("1 of 2")


def test_work_across_a_clock_change_has_the_right_times(page, open_shop):
    """It stops on Friday at 16:00, and the clocks go forward before it resumes on Monday."""
    shifts = [{"days": ["mon", "fri"], "from": "08:00", "to": "16:00"}]
    open_shop("board", two_jobs(start="2020-03-27T15:30", shifts=shifts))
    expect(figure(page, "Last job ends")).to_have_text("Mon 30 Mar, 08:05")
    expect(page.get_by_text("makespan 63 h 35 min")).to_be_visible()
    expect(field(page, "Legend")).to_contain_text("Closed")
    field(page, "Fold closed hours").uncheck()


def test_settings_are_saved_and_the_plan_downloads(page, server, open_shop):
    shop = open_shop("board")
    button(page, "Settings").click()
    field(page, "Frozen window").fill("5")
    button(page, "Save").click()
    expect(field(page, "Legend")).to_contain_text("Frozen")
    assert server.get(shop)["settings"]["frozen_window"] == 5
    button(page, "Download").click()
    with page.expect_download() as download:
        button(page, "Plan (.csv)").click()
    assert SCRIPT in download.value.path().read_text(encoding="utf-8-sig")

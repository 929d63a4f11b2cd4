import json

from playwright.sync_api import expect

from tests.api.web.browser import button, field, figure
from tests.api.web.shops import SCRIPT, trade_off, two_jobs, worked


def reschedule(page):
    page.get_by_text("Options").click()
    field(page, "Search for").fill("0.2")
    page.get_by_text("Options").click()
    with page.expect_response("**/drafts/*/plans/*"):
        button(page, "Reschedule").click()


def published(page, server, shop, label="Publish"):
    button(page, label).click()
    expect(page.get_by_text("Version 2 is published")).to_be_visible()
    return server.get(f"{shop}/plan")


def starts(plan):
    return {(each["job"], each["station"]): each["start"] for each in plan["operations"]}


def test_a_breakdown_moves_the_plan_only_when_the_draft_is_published(page, server, open_shop):
    shop = open_shop("replan")
    button(page, "Report a breakdown").click()
    field(page, "Expected to last").fill("30")
    button(page, "Report it").click()
    expect(page.get_by_text("is down until about Mon 23 Mar, 08:30")).to_be_visible()
    reschedule(page)
    expect(page.get_by_text("Now late: B")).to_be_visible()
    expect(page.get_by_role("cell", name="+30 min")).to_have_count(4)
    assert server.get(shop)["version"] == 1
    assert published(page, server, shop)["makespan"] == 65


def test_any_point_of_the_front_can_be_published(page, server, open_shop):
    shop = open_shop("replan", trade_off())
    reschedule(page)
    page.get_by_role("radio", name="Makespan 30 s, tardiness 20 s").click()
    expect(figure(page, "Makespan")).to_have_text("30 s")
    page.keyboard.press("ArrowRight")
    expect(figure(page, "Makespan")).to_have_text("70 s")
    assert starts(published(page, server, shop)) == {("B", "M"): 0, ("A", "M"): 50}


def test_what_is_pinned_stays_when_a_rush_order_comes(page, server, open_shop):
    shop = open_shop("replan")
    button(page, "Add an order").click()
    field(page, "Name").fill("RUSH")
    field(page, "Due").fill("2020-03-23T08:20")
    field(page, "Weight").fill("9")
    button(page, "Add it").click()
    expect(page.get_by_text("Not planned yet: RUSH")).to_be_visible()
    reschedule(page)
    button(page.get_by_role("row", name=f"{SCRIPT} Cut"), "Keep its time").click()
    expect(page.get_by_text("The shop has changed since this draft")).to_be_visible()
    reschedule(page)
    plan = starts(published(page, server, shop))
    assert (plan[SCRIPT, "Cut"], plan["RUSH", "Cut"]) == (0, 10)


def test_an_order_gets_a_quoted_date(page, server, open_shop):
    shop = open_shop("replan", two_jobs(jobs=[]))
    button(page, "Add an order").click()
    field(page, "Name").fill("N")
    field(page, "Quantity").fill("3")
    button(page, "Quote a date").click()
    expect(page.get_by_role("dialog").locator(".notice")).to_contain_text("09:00")
    expect(field(page, "Due")).to_have_value("2020-03-23T09:00")
    button(page, "Add it").click()
    expect(page.get_by_text("N is added")).to_be_visible()
    assert server.get(f"{shop}/state")["jobs"][0]["due"] == 60
    assert server.get(f"{shop}/events")["events"][-1]["job"]["promise_margin"] == 0


def test_a_refused_order_keeps_its_form(page, open_shop, refused):
    open_shop("replan")
    button(page, "Add an order").click()
    field(page, "Name").fill("B")
    button(page, "Add it").click()
    expect(page.get_by_role("alert")).to_contain_text("duplicate id 'B'")
    expect(field(page, "Name")).to_have_value("B")
    refused(422)


def test_a_draft_that_the_floor_overtook_is_published_with_fresh_times(page, server, open_shop):
    shop = open_shop("replan")
    reschedule(page)
    server.post(f"{shop}/events", worked(SCRIPT, "Cut", 0, 17))
    assert published(page, server, shop, "Publish with fresh times")["makespan"] == 42


def test_a_draft_is_dropped_when_somebody_else_publishes(page, server, open_shop):
    shop = open_shop("replan")
    reschedule(page)
    server.post(f"{shop}/reschedule", {"iterations": 5})
    expect(page.get_by_text("Another plan was published meanwhile")).to_be_visible()
    expect(button(page, "Publish")).to_have_count(0)


def test_a_workbook_brings_new_jobs_and_due_dates(page, server, open_shop, tmp_path):
    shop = open_shop("replan")
    jobs = [{"id": "B", "product": "Q", "due": 90}, {"id": "C", "product": "P"}]
    (path := tmp_path / "today.json").write_text(json.dumps(two_jobs(jobs=jobs)))
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("dialog").get_by_role("definition")).to_contain_text(["C", "B", SCRIPT])
    button(page, "Update the shop").click()
    expect(page.get_by_text("Not planned yet: C")).to_be_visible()
    dues = {job["id"]: job["due"] for job in server.get(f"{shop}/state")["jobs"]}
    assert dues == {SCRIPT: 15, "B": 90, "C": None}


def test_an_order_list_asks_for_a_column_and_shows_its_changes(page, server, open_shop, refused, tmp_path):
    shop = open_shop("replan")
    (path := tmp_path / "today.csv").write_text("Order,Item,Menge A,Menge B\nB,Q,7,3\nC,P,8,2\n")
    page.locator("input[type=file]").set_input_files(path)
    page.get_by_label("Column for quantity").select_option(label="Menge B")
    button(page, "Read it again").click()
    refused(422)
    rows = page.get_by_role("dialog").locator("tbody tr")
    expect(rows).to_have_text(["BChangedQuantity13", "CNew–2 × P"])
    page.get_by_label("Cancel the open jobs that it lacks").check()
    expect(rows.first).to_have_text(f"{SCRIPT}CancelledStatusopennot in the list")
    assert server.get(shop)["events"] == 0
    button(page, "Update the shop").click()
    expect(page.get_by_text("Not planned yet: C")).to_be_visible()
    assert [each["type"] for each in server.get(f"{shop}/events")["events"]] == [
        "job_changed",
        "job_added",
        "job_cancelled",
    ]

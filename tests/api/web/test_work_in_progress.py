from playwright.sync_api import expect

from tests.api.web.browser import button, field, figure, find_job, go_to
from tests.twin.live.shops import story, three_jobs
from tests.twin.live.test_work_in_progress import REWORK


def last_event(server, shop, *names):
    return [server.get(f"{shop}/events")["events"][-1].get(name) for name in ("type", *names)]


def test_a_station_counts_pauses_and_resumes(page, server, open_shop):
    shop = open_shop("stations/A", three_jobs(10), story("S 0 J1 A"))
    dialog, card = page.get_by_role("dialog"), page.locator(".unit-card")
    for label, submit, pieces, at in (("Count pieces", "Report them", 3, 18), ("Pause", "Pause it", 4, 25)):
        button(page, label).click()
        field(dialog, "Pieces done").fill(str(pieces))
        field(dialog, "At").fill(str(at))
        button(dialog, submit).click()
        expect(card).to_contain_text(f"{pieces} of 10")
    assert last_event(server, shop, "at", "pieces") == ["operation_paused", 25, 4]
    expect(page.get_by_role("cell", name="36 min")).to_be_visible()
    button(page, "Resume").click()
    expect(card).to_contain_text("Resumed")
    assert [(each["job"], each["end"]) for each in server.get(f"{shop}/state")["under_way"]] == [("J1", 61)]


def test_a_jobs_panel_shows_its_pause_and_changes_it(page, server, open_shop):
    shop = open_shop("board", three_jobs(10), story("S 0 J1 A, P 25 J1 A 4"))
    expect(page.locator("main")).to_contain_text("A new plan is due: work was paused")
    find_job(page, "J1")
    panel = page.get_by_role("complementary", name="Job")
    expect(panel).to_contain_text("At A, 4 of 10 done, 36 min left")
    button(panel, "Change").click()
    field(page, "Quantity").fill("20")
    button(page, "Change it").click()
    expect(panel).to_contain_text("At A, 4 of 20 done, 96 min left")
    assert last_event(server, shop, "quantity", "weight") == ["job_changed", 20, None]


def test_the_planner_accepts_one_doubt_and_overrules_another(page, server, open_shop):
    shop = open_shop("board", three_jobs(), story("S 0 J1 A, S 60 J2 A, F 120 J2 A, F 121 J2 A"))
    doubts = page.locator(".doubts")
    button(doubts.get_by_role("row", name="already done"), "Accept").click()
    expect(doubts).to_contain_text("1 report had")
    expect(page.locator(".gantt")).to_contain_text("Inferred or doubtful")
    button(doubts, "Overrule").click()
    field(page.get_by_role("dialog"), "At").fill("55")
    button(page, "Store it").click()
    expect(doubts).to_be_hidden()
    assert [each["end"] for each in server.get(f"{shop}/state")["actuals"]] == [55, 120]


def test_plan_against_actual_lists_rework_and_extra_steps(page, open_shop):
    open_shop("actuals", three_jobs(), story(REWORK))
    expect(figure(page, "Unplanned work")).to_have_text("212 min")
    expect(page.locator(".card", has_text="Marked work").locator(".tag")).to_have_text(
        ["Extra step", "Rework"]
    )


def test_a_report_that_is_set_aside_is_not_called_done_and_can_be_put_right(page, server, open_shop):
    shop = open_shop("stations/A", three_jobs(), story("S 0 J1 A"))
    field(page, "At").fill("1700000000")
    button(page, "Done").click()
    expect(page.get_by_role("alert")).to_contain_text("is set aside")
    go_to(page, "Board")
    button(page, "Overrule").click()
    field(page.get_by_role("dialog"), "At").fill("58")
    button(page, "Store it").click()
    expect(page.locator(".doubts")).to_be_hidden()
    assert [each["end"] for each in server.get(f"{shop}/state")["actuals"]] == [58]

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.api.web.browser import button, field
from tests.api.web.shops import SCRIPT, two_jobs

# A second press sooner than this is taken for a double tap.
BETWEEN_PRESSES = 750


def reports(server, shop):
    return [(each["type"], each.get("job"), each["at"]) for each in server.get(f"{shop}/events")["events"]]


def test_start_and_done_report_the_work_and_bring_up_the_next(page, server, open_shop):
    page.set_viewport_size({"width": 820, "height": 1180})
    shop = open_shop("stations")
    page.get_by_role("link", name="Cut").click()
    expect(page.locator(".job")).to_have_text(SCRIPT)
    button(page, "Start").click()
    field(page.locator(".unit-card", has_text="In work"), "At").fill("2020-03-23T08:12")
    page.wait_for_timeout(BETWEEN_PRESSES)
    button(page, "Done").click()
    expect(page.locator(".job")).to_have_text("B")
    assert reports(server, shop) == [("operation_started", SCRIPT, 0), ("operation_finished", SCRIPT, 12)]
    assert page.evaluate("document.documentElement.scrollWidth") <= 820

    button(page, "Undo").click()
    expect(button(page, "Done")).to_be_visible()


def test_a_shop_on_the_wall_clock_is_reported_at_the_present_time(page, server, open_shop):
    start = (datetime.now(UTC) - timedelta(hours=2)).replace(second=0, microsecond=0)
    shop = open_shop("stations/Cut", two_jobs(start=start.isoformat(), timezone="UTC"))
    button(page, "Start").click()
    expect(button(page, "Done")).to_be_visible()
    expect(field(page, "At")).to_have_count(0)
    [(_, _, at)] = reports(server, shop)
    assert 120 <= at <= (datetime.now(UTC) - start) / timedelta(minutes=1)


def test_a_station_that_is_down_offers_its_repair(page, server, open_shop):
    shop = open_shop(
        "stations/Glue", events=[{"type": "breakdown", "at": 0, "station": "Glue", "duration": 9}]
    )
    button(page, "Repaired").click()
    button(page, "Report it").click()
    expect(page.locator(".unit-card")).to_contain_text("Waits for Cut")
    assert reports(server, shop)[-1] == ("repaired", None, 9)


def test_it_prints_as_a_dispatch_list(page, open_shop):
    open_shop("stations/Cut")
    button(page, "Start").wait_for()
    page.emulate_media(media="print")
    expect(page.get_by_role("button")).to_have_count(0)
    first = ["Mon 23 Mar, 08:00", SCRIPT, "P", "None", "Mon 23 Mar, 08:15", ""]
    second = ["Mon 23 Mar, 08:15", "B", "Q", "5 min", "Mon 23 Mar, 09:00", ""]
    expect(page.get_by_role("cell")).to_have_text(first + second)

from playwright.sync_api import expect

from tests.api.web.browser import button, field, figure, go_to
from tests.twin.live.shops import story
from tests.twin.parts import step, supplied_data

JOBS = {
    "R1": {"steps": [step("A", 1, gives={"PCB": 0.5})], "quantity": 4},
    "J1": {"steps": [step("B", 5, uses={"PCB": 1, "Screw": 1})], "quantity": 2, "due": 90},
    "J2": {"steps": [step("B", 5, uses={"Case": 3})], "due": 900},
}
SHOP = supplied_data({"PCB": 0, "Screw": {"lead_time": 30}, "Case": 1}, JOBS)


def test_a_planner_sees_what_lacks_and_reports_a_purchase_and_a_receipt(page, server, open_shop):
    shop, main, dialog = open_shop("board", SHOP), page.locator("main"), page.get_by_role("dialog")
    expect(figure(page, "Late, short or lost")).to_have_text("1 of 3")
    expect(page.get_by_role("row", name="J2")).to_contain_text("Short of 2 Case")
    button(page.get_by_role("row", name="2 Screw"), "Ordered").click()
    button(dialog, "Report it").click()
    expect(main).not_to_contain_text("To be ordered")
    go_to(page, "Parts")
    expect(main).to_contain_text("Who feeds whom")
    go_to(page, "Replan")
    button(page, "Reschedule").click()
    expect(main).to_contain_text("Short, and left out: J2")
    button(page, "Receive parts").click()
    field(dialog, "Part").select_option("Case")
    field(dialog, "Quantity").fill("2")
    button(dialog, "Report it").click()
    go_to(page, "Board")
    expect(main).to_contain_text("a short job can be supplied")
    board = server.get(f"{shop}/state")
    assert (board["stock"]["Case"], board["deliveries"][0]["quantity"]) == (3, 2)


def test_done_asks_what_came_of_the_work(page, server, open_shop):
    shop, dialog = open_shop("stations/A", SHOP, story("S 0 R1 A")), page.get_by_role("dialog")
    button(page, "Done").click()
    for label, pieces in {"PCB recovered": "3", "Scrapped": "1"}.items():
        field(dialog, label).fill(pieces)
    button(dialog, "Report it").click()
    expect(page.locator("main")).to_contain_text("Nothing to do")
    [actual] = server.get(f"{shop}/state")["actuals"]
    assert (actual["end"], actual["gave"], actual["scrapped"]) == (4, {"PCB": 3}, 1)
    page.goto(page.url.removesuffix("A") + "B")
    expect(page.locator(".unit-card")).to_contain_text("Waits for Screw")
    expect(page.locator("main")).to_contain_text("not to be started: J2")
    expect(button(page, "Start")).to_have_count(0)

import openpyxl
from playwright.sync_api import expect

from tests.api.servers import Server
from tests.api.web.browser import button, field, figure, go_to
from tests.api.web.shops import SCRIPT, two_jobs


def test_a_bundled_scenario_opens_in_one_click(page, server):
    page.goto(server.address)
    page.get_by_role("button", name="case-1").click()
    expect(page.locator(".gantt")).to_have_attribute("data-drawn", str(4 * 13))
    shop = page.url.split("/")[-2]
    expect(figure(page, "Makespan")).to_have_text(f"{server.get(f'/v1/shops/{shop}/plan')['makespan']:,} s")


def test_from_a_faulty_workbook_to_a_published_plan(page, server, refused, tmp_path):
    page.goto(server.address)
    with page.expect_download() as download:
        button(page, "Download one to edit").click()
    download.value.save_as(path := tmp_path / "mine.xlsx")
    workbook = openpyxl.load_workbook(path)
    jobs = workbook["jobs"]
    product, jobs["C3"], jobs["E4"] = jobs["C3"].value, "SP9", "03/04/2026"
    workbook.save(path)

    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("row", name="Sheet jobs, row 3, column C")).to_contain_text(
        "Unknown product 'SP9'"
    )
    expect(page.get_by_role("row", name="Sheet jobs, row 4, column E")).to_contain_text("comes first below")

    jobs["C3"] = product
    workbook.save(path)
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("alert")).to_contain_text("1 thing to put right")
    refused(422)
    field(page, "Date order").select_option("dmy")
    button(page, "Read it again").click()
    button(page, "Open the shop").click()
    page.get_by_role("link", name="Make the first plan").click()
    button(page, "Publish").click()
    expect(page.get_by_text("Version 1, made")).to_be_visible()

    board = server.get(f"/v1/shops/{page.url.split('/')[-2]}/state")
    # From 23 March 08:00 to the end of 3 April, less the hour that the clocks skip.
    assert {job["id"]: job["due"] for job in board["jobs"]}[jobs["A4"].value] == (11 * 24 + 16 - 1) * 60


def test_a_file_can_be_dropped_anywhere(page, server):
    page.goto(server.address)
    button(page, "Choose a file").wait_for()
    make = "(text) => { const t = new DataTransfer(); t.items.add(new File([text], 'a.yaml')); return t; }"
    text = "stations: [{id: M}]\nproducts: [{id: P, times: {M: 1}}]\njobs: []"
    page.dispatch_event("h1", "drop", {"dataTransfer": page.evaluate_handle(make, text)})
    expect(page.get_by_text("is in order: 1 station, 1 product, 0 jobs")).to_be_visible()


def test_an_unknown_shop_is_explained(page, server, refused):
    page.goto(f"{server.address}/#/shops/999999/board")
    page.get_by_role("link", name="See all shops").click()
    expect(button(page, "Choose a file")).to_be_visible()
    refused(404)


def test_a_lost_connection_can_be_tried_again(page, server, refused):
    page.route("**/v1/scenarios", lambda route: route.abort(), times=1)
    page.goto(server.address)
    expect(page.get_by_role("alert")).to_contain_text("The service does not answer")
    button(page, "Try again").click()
    expect(button(page, "Choose a file")).to_be_visible()
    refused("ERR_FAILED")


def test_the_page_may_load_nothing_but_its_own_files(server):
    policy = server.http.get("/").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


def test_with_tokens_it_asks_for_one_and_offers_only_what_that_may_do(page, refused, tmp_path):
    from api.usecases.admin.tokens import create_token, revoke_token
    from db import open_database

    url = f"sqlite:///{tmp_path}/tokens.db"
    with Server(url, tmp_path, "--workers", "0") as server, open_database(url) as database:
        shop = server.open_shop(two_jobs())
        server.post(f"{shop}/reschedule", {"iterations": 20})
        office = {"Authorization": f"Bearer {create_token(database, 'office', 'planner')[1]}"}
        secret = create_token(database, "tablet", "floor")[1]

        page.goto(f"{server.address}/#{shop.removeprefix('/v1')}/board")
        field(page, "Token").fill("mistyped")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("not known")
        field(page, "Token").fill(secret)
        page.keyboard.press("Enter")
        expect(figure(page, "Late jobs")).to_have_text("1 of 2")
        expect(button(page, "Settings")).to_have_count(0)

        go_to(page, "Stations")
        page.get_by_role("link", name="Cut").click()
        button(page, "Start").click()
        expect(page.get_by_text(f"{SCRIPT} is started")).to_be_visible()

        revoke_token(database, "tablet")
        server.post(f"{shop}/events", [{"type": "job_cancelled", "at": 0, "job": "B"}], headers=office)
        expect(field(page, "Token")).to_be_visible()
        refused(401)

"""Take the manual's screenshots from a real server: `python -m docs.images.screenshots`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, expect

import twin
from tests.api.servers import Server
from tests.api.web.browser import button, chromium, field, find_job, go_to
from twin.model.events import dump_event
from twin.model.plans import load_plan
from twin.model.shop import Shop
from twin.runs import simulate
from twin.state import opening_state

HERE = Path(__file__).parent
LAPTOP, TABLET = {"width": 1366, "height": 820}, {"width": 900, "height": 700}
# 10:45, in seconds from the start of the day.
NOW = 9900
PATIENCE = 180_000


def shop_at_mid_morning(server: Server) -> str:
    """The bundled day, worked by a simulated floor until its soldering station breaks down."""
    scenario = twin.load_scenario("alarm-panel-day")
    shop = server.open_shop(twin.dump_scenario(scenario))
    plan = load_plan(server.post(f"{shop}/reschedule", {"iterations": 200}))
    run = simulate(opening_state(Shop(scenario)), [], 0, "hold", 3, twin.PolicySettings(), plan)
    server.post(f"{shop}/events", [dump_event(event) for event in run.events if event.at <= NOW])
    server.post(f"{shop}/events", [{"type": "breakdown", "at": NOW, "station": "M2", "duration": 1200}])
    return shop


def shoot(page: Page, name: str) -> None:
    expect(page.locator(".loading, [aria-busy]")).to_have_count(0, timeout=PATIENCE)
    page.evaluate("document.activeElement.blur(); document.getElementById('toasts').replaceChildren()")
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)
    page.screenshot(path=HERE / f"{name}.png")


def take_all(page: Page, server: Server, shop: str) -> None:
    page.goto(f"{server.address}/#{shop.removeprefix('/v1')}/replan")
    page.get_by_text("Options").click()
    field(page, "Price of a change").fill("1")
    page.get_by_text("Options").click()
    button(page, "Reschedule").click()
    button(page, "Publish").wait_for()
    shoot(page, "replan")

    button(page, "Publish").click()
    page.get_by_role("heading", name="Plan board").wait_for()
    shoot(page, "board")
    jobs = server.get(f"{shop}/why-late")["jobs"]
    find_job(page, jobs[0]["job"] if jobs else "O1016")
    shoot(page, "job")

    go_to(page, "What-if")
    field(page, "Station").select_option("M2")
    button(page, "Add a variant").click()
    field(page, "Change").last.select_option("setups")
    field(page, "Shorter by").fill("10 30")
    button(page, "Compare").click()
    page.get_by_text("In short").wait_for()
    shoot(page, "what-if")

    page.set_viewport_size(TABLET)
    go_to(page, "Stations")
    page.get_by_role("link", name="Power supply").click()
    button(page, "Print").wait_for()
    shoot(page, "station")


def main() -> None:
    with (
        TemporaryDirectory() as folder,
        Server(f"sqlite:///{folder}/shots.db", folder) as server,
        chromium() as browser,
    ):
        page = browser.new_page(viewport=LAPTOP, device_scale_factor=1.5, locale="en-GB")
        page.set_default_timeout(PATIENCE)
        take_all(page, server, shop_at_mid_morning(server))


if __name__ == "__main__":
    main()

"""How fast the plan board draws, in Chromium on loopback: `python -m benchmarks.page`."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

from optimizer.research.generator import shape_of
from tests.api.servers import Server
from tests.api.web.browser import chromium
from twin import dump_scenario, load_scenario
from twin.research.instances import generated

LOADS = 5
# From the start of the navigation to the frame after the one in which the chart was painted.
_WATCH = """window.drawn = new Promise((resolve) => {
  const done = () => requestAnimationFrame(() => resolve(performance.now()));
  new MutationObserver(done).observe(document, { subtree: true, attributeFilter: ["data-drawn"] });
});"""
# The mean time of a frame in which all of the plan is painted again. A screen allows no less than 16.7 ms.
_REPAINT = """async () => {
  const [fit, frames] = [document.querySelector('[aria-label="Show everything"]'), 30];
  const began = performance.now();
  for (let frame = 0; frame < frames; frame++) {
    fit.click();
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - began) / frames;
}"""


def load(browser: Browser, address: str) -> tuple[int, float, float]:
    """With an empty cache: the operations on the board, seconds until it is drawn, and ms to paint it all."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.add_init_script(_WATCH)
        page.goto(address)
        seconds = page.evaluate("window.drawn") / 1000
        return int(page.get_attribute(".gantt", "data-drawn") or 0), seconds, page.evaluate(_REPAINT)


def main() -> None:
    shops = {"200 × 13": generated(shape_of(200, 13)), "fortnight": load_scenario("alarm-panel-fortnight")}
    print("| Shop | Operations | Drawn after, median | Worst | Frame with everything in view |")
    print("|---|---|---|---|---|")
    with (
        TemporaryDirectory() as folder,
        Server(f"sqlite:///{Path(folder) / 'page.db'}", folder) as server,
        chromium() as browser,
    ):
        for name, scenario in shops.items():
            shop = server.open_shop(dump_scenario(scenario))
            server.post(f"{shop}/reschedule", {"time_limit": 1})
            address = f"{server.address}/#{shop.removeprefix('/v1')}/board"
            operations, seconds, frames = zip(*(load(browser, address) for _ in range(LOADS)), strict=True)
            times = f"{median(seconds):.2f} s | {max(seconds):.2f} s | {median(frames):.0f} ms"
            print(f"| {name} | {operations[0]:,} | {times} |")


if __name__ == "__main__":
    main()

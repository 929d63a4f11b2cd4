import pytest
from playwright.sync_api import expect

from tests.api.servers import Server
from tests.api.web.browser import chromium, find_chromium
from tests.api.web.shops import two_jobs

# Generous, because a worker process may have to start on a busy machine.
PATIENCE = 60_000


@pytest.fixture(scope="module")
def browser():
    """Playwright holds the thread's event loop, so it must not outlive the module that uses it."""
    if not find_chromium():
        pytest.skip("the page's tests need `chromium` on the PATH")
    expect.set_options(timeout=PATIENCE)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    with Server(f"sqlite:///{folder}/page.db", folder, "--workers", "1") as running:
        yield running


@pytest.fixture
def complaints():
    """What went wrong in the browser. A test that provokes a refusal takes it out with `refused`."""
    return []


@pytest.fixture
def refused(complaints):
    def take_out(sign):
        assert any(str(sign) in each for each in complaints), complaints
        complaints[:] = [each for each in complaints if str(sign) not in each]

    return take_out


@pytest.fixture
def page(browser, complaints):
    """In a time zone that no shop of these tests has. It fails on a console error or a foreign address."""

    def on_console(message):
        if message.type == "error":
            complaints.append(message.text)

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "file:", "data:", "blob:")):
            complaints.append(f"asked for {request.url}")

    viewport = {"width": 1366, "height": 900}
    with browser.new_context(timezone_id="America/Los_Angeles", viewport=viewport) as context:
        context.set_default_timeout(PATIENCE)
        opened = context.new_page()
        opened.on("console", on_console)
        opened.on("request", on_request)
        opened.on("pageerror", lambda error: complaints.append(error.stack))
        yield opened
        assert opened.locator("main script, main img, main b, #top b").count() == 0
    assert complaints == []


@pytest.fixture
def open_shop(page, server):
    """Makes a shop with a published plan, shows one of its views, and gives its path in the API."""

    def show(view, scenario=None, events=()):
        path = server.open_shop(scenario or two_jobs())
        server.post(f"{path}/reschedule", {"iterations": 20})
        if events:
            server.post(f"{path}/events", events)
        page.goto(f"{server.address}/#{path.removeprefix('/v1')}/{view}")
        return path

    return show

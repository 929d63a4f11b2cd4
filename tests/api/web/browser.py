"""The Chromium on the PATH, for the page's tests, its benchmark and its screenshots."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

# Left alone, Chromium calls its maker's servers as it starts.
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET) as browser,
    ):
        yield browser


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def field(within, label):
    return within.get_by_label(label, exact=True)


def figure(within, label):
    """The value of a headline figure."""
    return within.locator(f'.figure:has(dt:text-is("{label}")) .value')


def go_to(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view, exact=True).click()


def find_job(page, job):
    field(page, "Find a job").fill(job)
    page.keyboard.press("Enter")

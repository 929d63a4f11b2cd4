"""A real browser and a real server on loopback, for the page's tests, benchmark and screenshots."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

_ROOT = Path(__file__).parent.parent
# Left alone, Chromium calls its maker's servers as it starts.
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        with playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET) as browser:
            yield browser


@contextmanager
def served(folder: Path, port: int = 0) -> Iterator[str]:
    """`shoptwin serve` with its database and log in `folder`. Gives its address."""
    command = [sys.executable, "-m", "api", "serve", f"--port={port}", f"--db=sqlite:///{folder / 'page.db'}"]
    log = folder / "server.log"
    with (
        log.open("w") as errors,
        subprocess.Popen(command, cwd=_ROOT, stdout=subprocess.PIPE, stderr=errors, text=True) as server,
    ):
        try:
            assert server.stdout
            address = re.search(r"http://[\w.:]+", server.stdout.readline())
            if not address:
                raise RuntimeError(f"the server did not start: {log.read_text()}")
            yield address[0]
        finally:
            server.terminate()

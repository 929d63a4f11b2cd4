"""The live service on loopback: `python -m benchmarks.service`.

It runs on SQLite, and on PostgreSQL too if SHOPTWIN_TEST_POSTGRES is set. The client shares the machine.
"""

import argparse
import json
import os
import threading
from collections.abc import Callable, Iterator
from http.client import HTTPConnection
from itertools import count, islice
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any
from uuid import uuid4

from tests.api.servers import Server
from tests.databases import KINDS, empty_database
from twin import dump_scenario, load_scenario

Events = Iterator[dict[str, Any]]
SCENARIO = dump_scenario(load_scenario("case-6"))
BATCH = 1000


def work() -> Events:
    """Jobs that arrive and go through all their stations, beside the 20 that stay open."""
    clock = count()
    for number in count():
        product, job = SCENARIO["products"][number % len(SCENARIO["products"])], f"N{number}"
        yield {"type": "job_added", "at": next(clock), "job": {"id": job, "product": product["id"], "due": 0}}
        for station in product["times"]:
            for kind in ("operation_started", "operation_finished"):
                yield {"type": kind, "at": next(clock), "job": job, "station": station}


def outages() -> Events:
    for at in count():
        yield {"type": ("breakdown", "repaired")[at % 2], "at": at, "station": f"M{at // 2 % 13 + 1}"}


def due_dates() -> Events:
    """All of one instant, so that each is out of order."""
    for number in count():
        yield {"type": "due_changed", "at": 0, "job": f"J{number % 20 + 1}", "due": 3000 + number % 1000}


HISTORIES: dict[str, Callable[[], Events]] = {"work": work, "outages": outages, "due-dates": due_dates}


class Shop:
    """A shop of 20 jobs on 13 stations, and one connection to it."""

    def __init__(self, server: Server, history: Events) -> None:
        self.path, self._history = server.open_shop(SCENARIO), history
        self.connect(server)

    def connect(self, server: Server) -> None:
        self._connection = HTTPConnection(server.address.removeprefix("http://"))

    def timed(self, route: str, body: object) -> float:
        content = json.dumps(body).encode()
        began = perf_counter()
        self._connection.request("POST", f"{self.path}/{route}", content)
        response = self._connection.getresponse()
        answer = response.read()
        assert response.status == 200, answer
        return perf_counter() - began

    def send(self, requests: int, size: int) -> list[float]:
        seconds = []
        for _ in range(requests):
            self.last_batch = [{**event, "id": str(uuid4())} for event in islice(self._history, size)]
            seconds.append(self.timed("events", self.last_batch))
        return seconds

    def reschedule(self) -> float:
        return self.timed("reschedule", {})


def targets(server: Server) -> dict[str, str]:
    shop, solved = Shop(server, work()), Shop(server, work())
    replans = [solved.reschedule() for _ in range(7)]
    singles, batches = shop.send(600, 1), shop.send(20, BATCH)
    solve = threading.Thread(target=solved.timed, args=("reschedule", {"time_limit": 4}))
    solve.start()
    beside: list[float] = []
    while solve.is_alive():
        beside += shop.send(10, 1)
    return {
        "single events a second": f"{len(singles) / sum(singles):,.0f}",
        "events a second in batches": f"{len(batches) * BATCH / sum(batches):,.0f}",
        "single events a second beside a solve": f"{len(beside) / sum(beside):,.0f}",
        "p99 of those": f"{quantiles(beside, n=100)[-1] * 1000:.0f} ms",
        "default reschedule, median and first": f"{median(replans) * 1000:.0f}, {replans[0] * 1000:.0f} ms",
    }


def growth(url: str, folder: Path, history: Callable[[], Events], events: int) -> dict[str, str]:
    """A long and a short history side by side, on a server that has just been restarted."""
    with Server(url, folder) as server:
        short, long = Shop(server, history()), Shop(server, history())
        short.send(1, BATCH)
        filling = long.send(events // BATCH, BATCH)
    late = [{"type": "breakdown", "at": 1, "station": "M2", "duration": 5}]
    lasting = [{"type": "job_added", "at": 1, "job": {**SCENARIO["jobs"][0], "id": "forgotten"}}]
    steps: dict[str, tuple[int, Callable[[Shop], float]]] = {
        "first reschedule after a restart": (1, Shop.reschedule),
        "reschedule": (5, Shop.reschedule),
        "an event at the very start, and a reschedule": (
            3,
            lambda s: s.timed("events", late) + s.reschedule(),
        ),
        "single event": (10, lambda shop: sum(shop.send(30, 1)) / 30),
        "batch of 1,000": (9, lambda shop: shop.send(1, BATCH)[0]),
        "the same batch again": (3, lambda shop: shop.timed("events", shop.last_batch)),
        "a job added at the very start, and a reschedule": (
            1,
            lambda s: s.timed("events", lasting) + s.reschedule(),
        ),
    }
    results = {"filling, events a second": f"{len(filling) * BATCH / sum(filling):,.0f}"}
    with Server(url, folder) as server:
        Shop(server, history()).reschedule()
        short.connect(server)
        long.connect(server)
        for name, (times, step) in steps.items():
            few, many = map(median, zip(*((step(short), step(long)) for _ in range(times)), strict=True))
            results[name] = f"{few * 1000:.1f} ms, then {many * 1000:.1f} ms: {many / few:.2f} times"
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=1_000_000, help="in the long history; 0 leaves it out")
    parser.add_argument("--history", choices=HISTORIES, nargs="+", default=["work"])
    available = KINDS if os.environ.get("SHOPTWIN_TEST_POSTGRES") else KINDS[:1]
    parser.add_argument("--databases", choices=available, nargs="+", default=available)
    given = parser.parse_args()
    for kind in given.databases:
        # Beside the checkout, because a temporary folder may be in memory, where a commit costs nothing.
        with TemporaryDirectory(dir=".") as name, empty_database(kind, folder := Path(name).resolve()) as url:
            with Server(url, folder) as server:
                show(kind, targets(server))
            for history in given.history if given.events else ():
                title = f"{kind}, 1,000 past events and then {given.events:,} ({history})"
                show(title, growth(url, folder, HISTORIES[history], given.events))


def show(title: str, results: dict[str, str]) -> None:
    print(title, *(f"  {name:<50}{value}" for name, value in results.items()), sep="\n", flush=True)


if __name__ == "__main__":
    main()

"""Keeping a live shop in step with a long, synthetic order list: `python -m benchmarks.order_lists`.

It runs on SQLite, and on PostgreSQL too if SHOPTWIN_TEST_POSTGRES is set. The times are this process's
processor time, from the file's bytes to the commit; PostgreSQL's own work is not among them.
"""

import argparse
import os
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from api.usecases.live.shops import open_shop
from api.usecases.live.syncing import Syncing, sync_jobs
from db import open_database
from tests.databases import KINDS, empty_database
from twin import load_scenario
from twin.files import ReadOptions

SCENARIO = load_scenario("alarm-panel-week").model_copy(update={"jobs": (), "pins": (), "events": ()})


def export(first: int, rows: int, more: int = 0) -> bytes:
    """The orders from number `first` on, each with `more` pieces than at first."""
    products = [product.id for product in SCENARIO.products]
    lines = (
        f"WO-{n},{products[n % len(products)]},{1 + n % 9 + more},2027-01-{1 + n % 28:02},Customer {n % 50}"
        for n in range(first, first + rows)
    )
    return "\n".join(["Order,Item,Qty,Due Date,Customer", *lines]).encode()


def measure(url: str, rows: int) -> None:
    days = {
        "all new": export(0, rows),
        "the same again": export(0, rows),
        "a tenth new, a tenth gone": export(rows // 10, rows),
        "all changed": export(rows // 10, rows, more=1),
    }
    with open_database(url) as database:
        shop = open_shop(database, SCENARIO)["id"]
        for name, data in days.items():
            began = process_time()
            done = sync_jobs(database, shop, data, "orders.csv", ReadOptions(), Syncing("cancel"))
            counts = ", ".join(f"{len(done[each]):,} {each}" for each in ("added", "changed", "cancelled"))
            print(f"  {name}: {process_time() - began:.2f} s ({counts})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5000)
    rows = parser.parse_args().rows
    for kind in KINDS if os.environ.get("SHOPTWIN_TEST_POSTGRES") else KINDS[:1]:
        print(f"{kind}, {rows:,} rows")
        with TemporaryDirectory() as folder, empty_database(kind, Path(folder)) as url:
            measure(url, rows)


if __name__ == "__main__":
    main()

"""How much of a hidden shop `discover` finds in its log, and at what cost.

python -m benchmarks.discovery accuracy
python -m benchmarks.discovery size
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import twin
from benchmarks.hidden_shop import WEEK, HiddenShop, hidden_shop
from benchmarks.synthetic_log import Truth, write_log
from twin.model.shop import Shop

ROOT = Path(__file__).parents[1]
# Not among those that `discover` replays on.
SEEDS = range(100, 105)


class Errors(NamedTuple):
    """Of a discovered scenario against the hidden truth, as shares."""

    work: float
    flow_time: float
    units: float
    hours: float
    routings: float


def errors_of(scenario: twin.Scenario, policy: str, shop: HiddenShop, truth: Truth) -> Errors:
    """Work and flow times come from replays of the scenario, and not from what `discover` says of itself."""
    minute = 60 if scenario.time_unit == "s" else 1
    work, flow_times = Counter[str](), []
    for seed in SEEDS:
        run, ends = twin.replay(scenario, policy, seed), dict[str, int]()
        for actual in run.actuals:
            ends[actual.job] = max(actual.end, ends.get(actual.job, 0))
        flow_times += [(ends[job.id] - job.release) / minute for job in scenario.jobs]
    stations = tuple(each.model_copy(update={"noise": None}) for each in scenario.stations)
    calm = scenario.model_copy(update={"noise": type(scenario.noise)(), "stations": stations})
    for actual in twin.replay(calm, policy).actuals:
        work[actual.station] += (actual.setup + actual.processing) / minute
    centres = {name: centre for centre in shop.centres for name in centre.speeds if name in truth.work}
    found = Shop(scenario.model_copy(update={"holidays": ()}))
    return Errors(
        sum(abs(work[name] - truth.work[name]) for name in centres) / sum(truth.work.values()),
        median(flow_times) / median(truth.flow_times.values()) - 1,
        fmean(found.stations[name].units != centre.units for name, centre in centres.items()),
        fmean(
            abs(found.calendars[name][0].open_between(0, WEEK * minute) / minute / centre.week.minutes - 1)
            for name, centre in centres.items()
        ),
        fmean(not _has_routing(scenario, shop, job.product) for job in scenario.jobs),
    )


def _has_routing(scenario: twin.Scenario, shop: HiddenShop, product: str) -> bool:
    """Whether it has the true steps in their order, each at none but its true stations."""
    found = next(each.steps for each in scenario.products if each.id == product) or ()
    true = shop.products[product]
    pairs = zip(found, true, strict=False)
    return len(found) == len(true) and all(
        step.times.keys() <= real.centre.speeds.keys() for step, real in pairs
    )


def accuracy(folder: Path, seeds: range, jobs: int) -> None:
    print("| shop | rows | rule | work | median flow | no waits | called close | units | hours | routings |")
    print("|--:|--:|---|--:|--:|--:|---|--:|--:|--:|")
    results = []
    for seed in seeds:
        shop, log = hidden_shop(seed), folder / "log.csv"
        truth = write_log(shop, jobs, log)
        found = twin.discover(log)
        errors, measures = (
            errors_of(found.scenario, found.fidelity.policy, shop, truth),
            found.fidelity.measures,
        )
        bare = measures.get("median_flow_time_without_waits", measures["median_flow_time"]).error
        results.append(errors)
        print(
            f"| {seed} | {truth.rows:,} | {found.fidelity.policy} | {errors.work:.1%} | "
            f"{errors.flow_time:+.0%} | {bare:+.0%} | "
            f"{'yes' if found.fidelity.is_close else 'no'} | {errors.units:.0%} | {errors.hours:.0%} | "
            f"{errors.routings:.0%} |",
            flush=True,
        )
    for name, target in (("work", 0.05), ("flow_time", 0.2)):
        sizes = [abs(getattr(each, name)) for each in results]
        met = sum(size <= target for size in sizes)
        print(
            f"{name}: within {target:.0%} in {met} of {len(sizes)}; "
            f"mean {fmean(sizes):.1%}, worst {max(sizes):.1%}"
        )
    for name in ("units", "hours", "routings"):
        print(f"{name}: {fmean(getattr(each, name) for each in results):.1%} wrong on average")


def _write_rows(seed: int, stints: int, rows: int, log: Path) -> int:
    """The shop is a quick one, so that a million rows take years and not centuries."""
    shop = replace(hidden_shop(seed, pace=3), most_stints=stints, books_over_nights=True, is_cut=False)
    return write_log(shop, int(1.1 * rows * 1_000 / write_log(shop, 1_000, log).rows), log, rows).rows


def size(folder: Path, seed: int, stints: int, sizes: list[int], forms: list[str]) -> None:
    print("| rows | written as | processor time | on the clock | memory | jobs kept | replayed |")
    print("|--:|---|--:|--:|--:|--:|--:|")
    for wanted in sizes:
        # Apart, since a child's peak memory begins at its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            rows = pool.submit(_write_rows, seed, stints, wanted, folder / "log.csv").result()
        for form in forms:
            began = time.perf_counter()
            with (folder / "found.json").open("w") as output:
                process = subprocess.Popen(
                    [sys.executable, "-m", "api", "discover", "log.csv", "--out", f"shop.{form}", "--json"],
                    cwd=folder,
                    env={**os.environ, "PYTHONPATH": str(ROOT)},
                    stdout=output,
                    stderr=subprocess.DEVNULL,
                )
                _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                raise SystemExit("shoptwin discover failed")
            found = json.loads((folder / "found.json").read_text())
            print(
                f"| {rows:,} | {form} | {usage.ru_utime + usage.ru_stime:.1f} s | "
                f"{time.perf_counter() - began:.1f} s | {usage.ru_maxrss / 1024:.0f} MB | "
                f"{found['jobs']:,} of {found['fidelity']['jobs_in_log']:,} | "
                f"{found['fidelity']['jobs']:,} |",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("accuracy", "size"))
    parser.add_argument("--seed", type=int, help="of the first shop")
    parser.add_argument("--stints", type=int, default=4, help="the most bookings of one run")
    parser.add_argument("--shops", type=int, default=30)
    parser.add_argument("--jobs", type=int, default=250)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--forms", nargs="+", default=["yaml", "json", "xlsx"])
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if asked.what == "accuracy":
            first = 100 if asked.seed is None else asked.seed
            accuracy(Path(folder), range(first, first + asked.shops), asked.jobs)
        else:
            size(Path(folder), asked.seed or 1, asked.stints, asked.rows, asked.forms)


if __name__ == "__main__":
    main()

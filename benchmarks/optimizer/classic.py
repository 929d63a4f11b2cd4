"""Open shops without setups, due dates or returns."""

import csv
from collections.abc import Iterator
from itertools import cycle
from statistics import mean

from benchmarks.optimizer.report import Options, Row
from benchmarks.optimizer.shops import balanced_shop
from twin import Proposal, Scenario, load_scenario, plan

HARD_SIZES = (6, 7, 8, 10, 15)


def taillard(options: Options) -> Iterator[Row]:
    if options.taillard is None:
        return
    with (options.taillard / "optima.csv").open() as table:
        optima = {row["instance"]: int(row["upper"]) for row in csv.DictReader(table)}
    gaps = [
        _five_seconds(load_scenario(options.taillard / f"{name}.txt"), options).best.makespan / optimum - 1
        for name, optimum in optima.items()
    ]
    measured = f"{gaps.count(0)} of {len(gaps)} optimal; mean gap {mean(gaps):.3%}, worst {max(gaps):.2%}"
    is_met = gaps.count(0) >= len(gaps) - 5 and mean(gaps) < 0.001
    yield Row("Taillard's 60, 5 s each", "at least 55 optimal; mean gap under 0.1%", measured, is_met)


def hard(options: Options) -> Iterator[Row]:
    """The optima are unknown, and well above the load. The reference is the best that either side finds."""
    gaps, lines = [], ["| Equal loads | Load | movdo, 5 s | CP-SAT |", "|---|---|---|---|"]
    for seed, size in zip(options.seeds, cycle(HARD_SIZES), strict=False):
        scenario = balanced_shop(size, seed)
        ours = _five_seconds(scenario, options)
        settings = {"time_limit": options.peer_seconds, "objective": "makespan", "algorithm": "cpsat"}
        peer = plan(scenario, threads=max(options.workers), **settings)
        gaps.append(max(0.0, ours.best.makespan / peer.best.makespan - 1))
        theirs = f"{peer.best.makespan} ({peer.status})"
        lines.append(f"| {size}x{size} | {ours.bounds.makespan} | {ours.best.makespan} | {theirs} |")
    target = f"mean gap under 0.5%, to the best of itself and {options.peer_seconds:g} s of CP-SAT"
    measured = f"mean {mean(gaps):.2%}, worst {max(gaps):.2%}"
    yield Row("All loads equal, 5 s each", target, measured, mean(gaps) < 0.005, "\n".join(lines))


def _five_seconds(scenario: Scenario, options: Options) -> Proposal:
    return plan(scenario, time_limit=5, seed=options.seeds[0], threads=options.threads)

"""Flexible job shops: how near the makespan comes to the best known."""

import csv
from collections.abc import Iterator
from statistics import mean

from benchmarks.optimizer.report import Options, Row
from twin import load_scenario, plan

SECONDS = 10
MOST_GAP = 0.03


def against_best_known(options: Options) -> Iterator[Row]:
    """The folder holds each instance's `.txt` file, and `best.csv` with columns `instance` and `upper`."""
    if options.fjsp is None:
        return
    with (options.fjsp / "best.csv").open() as table:
        best_known = {row["instance"]: int(row["upper"]) for row in csv.DictReader(table)}
    gaps, lines = [], ["| Instance | Best known | Bound | movdo | Gap |", "|---|---|---|---|---|"]
    for name, best in best_known.items():
        scenario = load_scenario(options.fjsp / f"{name}.txt")
        ours = plan(
            scenario, time_limit=SECONDS, objective="makespan", seed=options.seeds[0], threads=options.threads
        )
        gaps.append(ours.best.makespan / best - 1)
        lines.append(f"| {name} | {best} | {ours.bounds.makespan} | {ours.best.makespan} | {gaps[-1]:.2%} |")
    reached = sum(gap <= 0 for gap in gaps)
    measured = f"mean {mean(gaps):.2%}, worst {max(gaps):.2%}; {reached} of {len(gaps)} reach it"
    work, target = f"Flexible job shops, {SECONDS} s each", f"each within {MOST_GAP:.0%} of the best known"
    yield Row(work, target, measured, max(gaps) <= MOST_GAP, "\n".join(lines))

"""Shops with operators: against the best known, against CP-SAT, and at scale."""

import csv
from collections.abc import Iterator
from functools import partial
from statistics import mean

from benchmarks.optimizer.peer import compare, summary
from benchmarks.optimizer.report import Options, Row
from benchmarks.optimizer.scale import front_of_a_large_shop
from benchmarks.optimizer.shops import shop, two_shift_shop, with_pool
from twin import Scenario, load_scenario, plan

SECONDS = 10
MOST_MEAN_GAP = 0.02


def against_best_known(options: Options) -> Iterator[Row]:
    """`best.csv` has columns `instance` and `upper`. `orb01+4` is `orb01.txt` with four operators."""
    if options.jobshop is None or options.jobshop_operators is None:
        return
    with (options.jobshop_operators / "best.csv").open() as table:
        best_known = {row["instance"]: int(row["upper"]) for row in csv.DictReader(table)}
    gaps, lines = [], ["| Instance | Best known | Bound | movdo | Gap |", "|---|---|---|---|---|"]
    for instance, best in best_known.items():
        name, count = instance.rsplit("+", 1)
        scenario = with_pool(load_scenario(options.jobshop / f"{name}.txt"), int(count))
        ours = plan(
            scenario, time_limit=SECONDS, objective="makespan", seed=options.seeds[0], threads=options.threads
        )
        gaps.append(ours.best.makespan / best - 1)
        lines.append(
            f"| {instance} | {best} | {ours.bounds.makespan} | {ours.best.makespan} | {gaps[-1]:.2%} |"
        )
    reached = sum(gap <= 0 for gap in gaps)
    measured = f"mean {mean(gaps):.2%}, worst {max(gaps):.2%}; {reached} of {len(gaps)} reach it"
    work, target = (
        f"Job shops with operators, {SECONDS} s each",
        f"within {MOST_MEAN_GAP:.0%} of the best known on average",
    )
    yield Row(work, target, measured, mean(gaps) <= MOST_MEAN_GAP, "\n".join(lines))


def against_cpsat(options: Options) -> Iterator[Row]:
    shops = {f"case-6, {count} operators": partial(_case_6, count, options.seeds[0]) for count in (4, 6)}
    excesses, table = compare(shops, options)
    work = f"Case 6 with operators: the whole front in 2 s, against {options.peer_seconds:g} s of CP-SAT"
    yield Row(work, "as good on each objective", summary(excesses), max(excesses) <= 0, table)


def _case_6(operators: int, first_seed: int, seed: int) -> Scenario:
    """The bundled case for the first seed. For the others its setups are drawn anew."""
    return with_pool(load_scenario("case-6") if seed == first_seed else shop("case-6", seed), operators)


def large_shop(options: Options) -> Iterator[Row]:
    name = "200x13 with 20 operators on two shifts"
    yield front_of_a_large_shop(name, partial(two_shift_shop, 200, 13, 20), options)

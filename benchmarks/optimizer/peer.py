"""One 2 s run for the whole front, against a CP-SAT run for each objective alone."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from statistics import median
from typing import NamedTuple

from benchmarks.optimizer.report import Options, Row
from benchmarks.optimizer.shops import shop
from optimizer.problem import SetupRule
from twin import Scenario, plan

KINDS = ("10x6", "15x8", "30x9", "case-5", "case-6")
RULES: tuple[SetupRule, ...] = ("attached", "anticipatory")
FIGURES = {"makespan": "makespan", "tardiness": "total_tardiness"}


class Comparison(NamedTuple):
    """`theirs` is None where ours is at its lower bound: nothing can beat it, and CP-SAT is not run."""

    ours: float
    theirs: float | None

    @property
    def excess(self) -> float:
        return 0.0 if self.theirs is None else (self.ours - self.theirs) / max(self.theirs, 1)

    def __str__(self) -> str:
        return f"{self.ours:,.0f} / {'at the bound' if self.theirs is None else format(self.theirs, ',.0f')}"


def against_cpsat(options: Options) -> Iterator[Row]:
    shops = {f"{kind}, {rule}": partial(shop, kind, rule=rule) for kind, rule in product(KINDS, RULES)}
    excesses, table = compare(shops, options)
    matched = sum(excess <= 0 for excess in excesses)
    yield Row(
        f"The whole front in 2 s, against {options.peer_seconds:g} s of CP-SAT for each objective",
        "as good in 9 of 10; never over 1% worse",
        summary(excesses),
        matched >= 0.9 * len(excesses) and max(excesses) <= 0.01,
        table,
    )


def summary(excesses: Sequence[float]) -> str:
    return (
        f"as good in {sum(excess <= 0 for excess in excesses)} of {len(excesses)}; worst {max(excesses):+.2%}"
    )


def compare(shops: Mapping[str, Callable[[int], Scenario]], options: Options) -> tuple[list[float], str]:
    """By how much movdo is worse on each objective and seed, and a table. Each shop is made from a seed."""
    lines = ["| movdo / CP-SAT | Makespan | Total tardiness |", "|---|---|---|"]
    excesses: list[float] = []
    for name, make in shops.items():
        by_seed = [_compare(make(seed), seed, options) for seed in options.seeds]
        excesses += [comparison.excess for pair in by_seed for comparison in pair]
        cells = [_cell(column) for column in zip(*by_seed, strict=True)]
        lines.append(f"| {name} | {' | '.join(cells)} |")
        print(lines[-1], file=sys.stderr, flush=True)
    return excesses, "\n".join(lines)


def _compare(scenario: Scenario, seed: int, options: Options) -> list[Comparison]:
    proposal, comparisons = plan(scenario, time_limit=2, seed=seed, threads=options.threads), []
    for objective, figure in FIGURES.items():
        ours = min(getattr(each, figure) for each in proposal.front)
        settings = {
            "time_limit": options.peer_seconds,
            "objective": objective,
            "algorithm": "cpsat",
            "seed": seed,
        }
        runs = (plan(scenario, threads=workers, **settings).best for workers in options.workers)
        is_at_bound = ours <= getattr(proposal.bounds, figure)
        comparisons.append(
            Comparison(ours, None if is_at_bound else min(getattr(run, figure) for run in runs))
        )
    return comparisons


def _cell(comparisons: tuple[Comparison, ...]) -> str:
    excesses = [comparison.excess for comparison in comparisons]
    if len(comparisons) == 1:
        return f"{comparisons[0]} ({excesses[0]:+.1%})" if excesses[0] else str(comparisons[0])
    return f"median {median(excesses):+.1%}, worst {max(excesses):+.1%}"

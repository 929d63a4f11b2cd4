"""Does rescheduling pay where parts are scarce? Each replication is another shop on another day.

python -m benchmarks.scarce_parts [--replications N] [--first-seed N]
"""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks.scarce_shops import waiting_for_returns, with_plenty, with_rework_and_purchases
from optimizer.jit.compilation import compile_kernels
from twin import Scenario, replay
from twin.analysis.replication.estimates import Tally
from twin.policies.rules import RULES

Family = Callable[[int], Scenario]
FAMILIES: dict[str, Family] = {
    "returns and deliveries": waiting_for_returns,
    "arrivals, rework and purchases": with_rework_and_purchases,
}


class Outcome(NamedTuple):
    makespan: float
    tardiness: float
    bought: float
    short: float


def run(family: Family, policy: str, has_plenty: bool, seed: int) -> Outcome:
    done = replay(with_plenty(family(seed)) if has_plenty else family(seed), policy, seed)
    if done.violations:
        raise SystemExit(f"{policy}, seed {seed}: {done.violations[0].message}")
    bought = sum(event.quantity or 0 for event in done.events if event.type == "parts_ordered")
    return Outcome(done.makespan, done.total_tardiness, bought, len(done.charged_completions))


def mean_of(outcomes: Sequence[Outcome]) -> Outcome:
    return Outcome(*map(fmean, zip(*outcomes, strict=True)))


def against(outcomes: Sequence[Outcome], rivals: Sequence[Outcome]) -> str:
    """The paired difference in tardiness with its 95% interval, as shares of the rival's mean."""
    tally, scale = Tally(1), mean_of(rivals).tardiness
    for own, rival in zip(outcomes, rivals, strict=True):
        tally.add(np.array([(own.tardiness - rival.tardiness) / scale]))
    (change,) = tally.intervals()
    return f"{change.mean:+.1%} ({change.low:+.1%} to {change.high:+.1%})"


def compare(pool: Executor, name: str, seeds: Sequence[int]) -> None:
    def outcomes(policy: str, has_plenty: bool = False) -> list[Outcome]:
        return list(pool.map(partial(run, FAMILIES[name], policy, has_plenty), seeds))

    rows = {f"`{policy}`": outcomes(policy) for policy in (*RULES, "hold", "reschedule")}
    best = min(RULES, key=lambda rule: mean_of(rows[f"`{rule}`"]).tardiness)
    rows[f"`{best}`, if no part were scarce"] = outcomes(best, has_plenty=True)
    for label, own in rows.items():
        mean = mean_of(own)
        figures = f"{mean.makespan:,.0f} | {mean.tardiness:,.0f} | {mean.bought:.0f} | {mean.short:.2f}"
        change = "" if label.strip("`") in RULES else against(own, rows[f"`{best}`"])
        print(f"| {name} | {label} | {figures} | {change} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0, help="Settings were chosen on those from 100.")
    asked = parser.parse_args()
    # Parts that can run short take the kernels for operators.
    compile_kernels()
    compile_kernels(for_operators=True)
    print("| Floor | Policy | Makespan | Tardiness | Bought | Short jobs | Tardiness against the best rule |")
    print("|---|---|---:|---:|---:|---:|---|")
    with ProcessPoolExecutor() as pool:
        for name in FAMILIES:
            compare(pool, name, range(asked.first_seed, asked.first_seed + asked.replications))


if __name__ == "__main__":
    main()

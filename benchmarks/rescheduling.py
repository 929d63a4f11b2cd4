"""Does rescheduling pay on a noisy floor, and what does a stable plan cost?

python -m benchmarks.rescheduling [--replications N] [--stability | --tune-atcs]
"""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import product
from statistics import fmean
from typing import NamedTuple

from benchmarks.noisy_shops import dense_shop, disturbed_case_6
from optimizer.jit.compilation import compile_kernels
from twin import PolicySettings, Scenario, replay
from twin.policies.rules import RULES, apparent_tardiness_cost

Family = Callable[[int], Scenario]
FAMILIES: dict[str, Family] = {"30×9": dense_shop, "case 6, arrivals and failures": disturbed_case_6}
# Settings were chosen on shops from this seed on, so that those measured are unseen.
TUNING_SEED = 100
STABILITY = {
    "none": PolicySettings(change_price=0),
    "the default price": PolicySettings(),
    "frozen window 100": PolicySettings(frozen_window=100, change_price=0),
    "frozen window 400": PolicySettings(frozen_window=400, change_price=0),
    "change price 50": PolicySettings(change_price=50),
}


class Outcome(NamedTuple):
    makespan: float
    tardiness: float
    replans: float
    resequenced: float


def run(family: Family, policy: str, settings: PolicySettings, seed: int) -> Outcome:
    """Each replication is another shop on another day."""
    done = replay(family(seed), policy, seed, settings)
    if done.violations:
        raise SystemExit(f"{policy}, seed {seed}: {done.violations[0].message}")
    moved = sum(version.changes.resequenced for version in done.plans)
    return Outcome(done.makespan, done.total_tardiness, done.reschedules, moved)


def mean_of(pool: Executor, one: Callable[[int], Outcome], seeds: Sequence[int]) -> Outcome:
    return Outcome(*map(fmean, zip(*pool.map(one, seeds), strict=True)))


def compare_policies(pool: Executor, seeds: Sequence[int]) -> None:
    print("| Floor | Policy | Makespan | Tardiness | Against the best rule |\n|---|---|---:|---:|---|")
    for name, family in FAMILIES.items():
        policies = [*RULES, "hold", "reschedule"]
        means = {
            each: mean_of(pool, partial(run, family, each, PolicySettings()), seeds) for each in policies
        }
        shortest, least = (min(means[rule][axis] for rule in RULES) for axis in (0, 1))
        for policy, mean in means.items():
            against = (
                f"makespan {mean.makespan / shortest - 1:+.1%}, tardiness {mean.tardiness / least - 1:+.1%}"
            )
            figures = f"{mean.makespan:,.0f} | {mean.tardiness:,.0f}"
            print(f"| {name} | `{policy}` | {figures} | {'' if policy in RULES else against} |", flush=True)


def price_stability(pool: Executor, seeds: Sequence[int]) -> None:
    print(
        "| Restraint | Makespan | Tardiness | Replans | Operations resequenced |\n|---|---:|---:|---:|---:|"
    )
    for name, settings in STABILITY.items():
        mean = mean_of(pool, partial(run, disturbed_case_6, "reschedule", settings), seeds)
        print(f"| {name} | {' | '.join(f'{figure:,.0f}' for figure in mean)} |", flush=True)


def run_atcs(family: Family, slack: float, setup: float, seed: int) -> Outcome:
    RULES["atcs"] = partial(apparent_tardiness_cost, slack_scale=slack, setup_scale=setup)
    return run(family, "atcs", PolicySettings(), seed)


def tune_atcs(pool: Executor, seeds: Sequence[int]) -> None:
    print(f"| Slack scale | Setup scale | {' | '.join(f'Tardiness, {name}' for name in FAMILIES)} |")
    print("|---:" * (2 + len(FAMILIES)) + "|")
    for slack, setup in product((0.5, 1, 2, 4, 8), (0.1, 0.2, 0.3, 0.4, 0.6)):
        means = [mean_of(pool, partial(run_atcs, each, slack, setup), seeds) for each in FAMILIES.values()]
        print(f"| {slack} | {setup} | {' | '.join(f'{mean.tardiness:,.0f}' for mean in means)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20)
    parser.add_argument("--stability", action="store_true")
    parser.add_argument("--tune-atcs", action="store_true")
    asked = parser.parse_args()
    compile_kernels()
    with ProcessPoolExecutor() as pool:
        if asked.tune_atcs:
            tune_atcs(pool, range(TUNING_SEED, TUNING_SEED + asked.replications))
        else:
            (price_stability if asked.stability else compare_policies)(pool, range(asked.replications))


if __name__ == "__main__":
    main()

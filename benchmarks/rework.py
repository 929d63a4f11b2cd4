"""Does room for rework bring planned completions nearer to simulated ones, and what does it cost?

python -m benchmarks.rework [--shops N] [--days N] [--first-seed N]
"""

import argparse
import random
from collections import defaultdict
from statistics import fmean, stdev
from typing import Any, NamedTuple

from twin import PolicySettings, Scenario, parse_scenario, plan, replay
from twin.model.plans import completions

JOBS, PRODUCTS = 15, 5
STATIONS = ("Cut", "Solder", "Mount", "Test", "Pack")
ITERATIONS = 100
POLICIES = ("hold", "reschedule")


class Outcome(NamedTuple):
    """`error` and `bias` are of the planned completions, as shares of the mean simulated completion."""

    error: float
    bias: float
    tardiness: dict[str, float]


def failing_shop(seed: int) -> Scenario:
    """A synthetic job shop. One piece in ten to three in ten fails a test, and is repaired or redone."""
    chance = random.Random(seed)
    products = [{"id": f"P{number}", "steps": _steps(chance)} for number in range(PRODUCTS)]
    jobs = [
        {
            "id": f"J{number}",
            "product": chance.choice(products)["id"],
            "quantity": chance.randint(1, 10),
            "due": chance.randrange(300, 1500),
        }
        for number in range(JOBS)
    ]
    stations = [{"id": name, "default_setup": chance.choice([0, 5, 15])} for name in (*STATIONS, "Repair")]
    shop = {"time_unit": "min", "flow_rule": False, "routes": "in-order", "stations": stations}
    return parse_scenario({**shop, "products": products, "jobs": jobs})


def _steps(chance: random.Random) -> list[dict[str, Any]]:
    order = [*chance.sample(STATIONS[:3], 3), *STATIONS[3:]]
    steps: dict[str, dict[str, Any]] = {at: {"id": at, "times": {at: chance.randint(4, 20)}} for at in order}
    rework = chance.choice([["Test"], ["Solder", "Test"], ["Repair", "Test"]])
    steps["Test"]["fails"] = {"chance": chance.choice([0.1, 0.2, 0.3]), "rework": rework}
    if "Repair" in rework:
        steps["Repair"] = {"id": "Repair", "optional": True, "times": {"Repair": chance.randint(15, 60)}}
    return list(steps.values())


def measure(scenario: Scenario, has_room: bool, days: int) -> Outcome:
    """Each day starts from the same plan, and the completions are those of a floor that holds its order."""
    settings = PolicySettings(rework_allowance=has_room)
    chosen = plan(
        scenario, iterations=ITERATIONS, threads=1, preference=settings.preference, rework_allowance=has_room
    ).best
    runs = {each: [replay(scenario, each, day, settings, chosen) for day in range(days)] for each in POLICIES}
    ends = defaultdict(list)
    for run in runs["hold"]:
        for job, end in completions(run.actuals).items():
            ends[job].append(end)
    misses = [end - fmean(ends[job]) for job, end in completions(chosen.operations).items()]
    scale = fmean(map(fmean, ends.values()))
    tardiness = {policy: fmean(run.total_tardiness for run in own) for policy, own in runs.items()}
    return Outcome(fmean(map(abs, misses)) / scale, fmean(misses) / scale, tardiness)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=20)
    parser.add_argument("--days", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=0)
    asked = parser.parse_args()
    shops = [failing_shop(asked.first_seed + number) for number in range(asked.shops)]
    plain, roomy = ([measure(shop, has_room, asked.days) for shop in shops] for has_room in (False, True))
    print("| Plans | Error of completions | Bias | Tardiness, `hold` | Tardiness, `reschedule` |")
    print("|---|---:|---:|---:|---:|")
    for name, outcomes in ("without room", plain), ("with room", roomy):
        error, bias = fmean(each.error for each in outcomes), fmean(each.bias for each in outcomes)
        late = (f"{fmean(each.tardiness[policy] for each in outcomes):,.0f}" for policy in POLICIES)
        print(f"| {name} | {error:.1%} | {bias:+.1%} | {' | '.join(late)} |")
    for policy in POLICIES if len(shops) > 1 else ():
        changes = [
            new.tardiness[policy] - old.tardiness[policy] for old, new in zip(plain, roomy, strict=True)
        ]
        error = stdev(changes) / len(changes) ** 0.5
        print(
            f"Room changes the tardiness of {policy} by {fmean(changes):+,.0f}, standard error {error:,.0f}."
        )


if __name__ == "__main__":
    main()

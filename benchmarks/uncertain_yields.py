"""Does it pay to pull forward the returns whose yield a plan cannot count on?

python -m benchmarks.uncertain_yields [--replications N] [--first-seed N]
"""

import argparse
from random import Random
from statistics import fmean

from benchmarks.scarce_parts import FAMILIES, Outcome, against
from twin import PolicySettings, Scenario, parse_scenario, replay

ORDERS, RETURNS, BOARDS = 14, 20, ("BoardA", "BoardB")
# In minutes. The delivery that makes every order safe comes after nearly all the work could be done.
DELIVERY = 700


def single_returns(seed: int) -> Scenario:
    """A synthetic shop whose returns come one piece at a time, so that no plan counts on any of them."""
    chance = Random(f"single {seed}")

    def step(station: str, **more: object) -> dict[str, object]:
        return {"id": station, "times": {station: chance.randint(10, 30)}, **more}

    products = [
        {
            "id": f"P{number}",
            "steps": [step("Wire"), step("Mount", uses={board: 1}), step("Test")],
            "return_steps": [step("Test"), step("Mount", gives={board: 0.7}), step("Wire")],
        }
        for number, board in enumerate(BOARDS * 2)
    ]
    jobs = [
        {"id": f"O{number}", "product": chance.choice(products)["id"], "due": chance.randint(100, DELIVERY)}
        for number in range(ORDERS)
    ]
    jobs += [
        {"id": f"R{number}", "product": chance.choice(products)["id"], "kind": "return", "due": 2 * DELIVERY}
        for number in range(RETURNS)
    ]
    parts = [
        {"id": each, "stock": 1, "deliveries": [{"at": DELIVERY, "quantity": ORDERS}]} for each in BOARDS
    ]
    stations = [{"id": name, "default_setup": 5} for name in ("Wire", "Mount", "Test")]
    shop = {"time_unit": "min", "flow_rule": False, "routes": "in-order", "noise": {"processing_cv": 0.2}}
    return parse_scenario({**shop, "stations": stations, "parts": parts, "products": products, "jobs": jobs})


def run(scenario: Scenario, seed: int, pulls: bool) -> Outcome:
    done = replay(scenario, "reschedule", seed, PolicySettings(pull_returns=pulls))
    return Outcome(done.makespan, done.total_tardiness, 0, len(done.charged_completions))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0, help="Settings were chosen on those from 100.")
    asked = parser.parse_args()
    seeds = range(asked.first_seed, asked.first_seed + asked.replications)
    print("| Floor | Tardiness without | With | Change |\n|---|---:|---:|---|")
    for name, family in {"returns of one piece": single_returns, **FAMILIES}.items():
        plain, pulled = ([run(family(seed), seed, pulls) for seed in seeds] for pulls in (False, True))
        means = (f"{fmean(each.tardiness for each in own):,.0f}" for own in (plain, pulled))
        print(f"| {name} | {' | '.join(means)} | {against(pulled, plain)} |", flush=True)


if __name__ == "__main__":
    main()

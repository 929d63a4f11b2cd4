"""Reading and validating grow linearly: `python -m benchmarks.reading`."""

import argparse
import gc
from collections.abc import Callable
from functools import partial
from random import Random
from statistics import median
from time import process_time

import twin
from twin.files import plan_export, read_jobs, read_plan_document, read_scenario, scenario_bytes
from twin.model.plans import Operation, Plan, in_order
from twin.model.shop import Shop
from twin.scenario import Scenario, parse_scenario

STATIONS = [f"M{number}" for number in range(1, 51)]
FAMILIES = [f"F{number}" for number in range(1, 11)]


def large_shop(jobs: int) -> Scenario:
    """Each job is a product of its own, so that every table but the setups grows with the jobs."""
    random = Random(jobs)
    return parse_scenario(
        {
            "start": "2026-03-23T08:00",
            "timezone": "Europe/Berlin",
            "stations": [{"id": station} for station in STATIONS],
            "products": [
                {
                    "id": f"P{n}",
                    "family": random.choice(FAMILIES),
                    "times": {at: random.randint(1, 200) for at in STATIONS},
                }
                for n in range(jobs)
            ],
            "setups": {
                at: {
                    before: {after: random.randint(60, 180) for after in FAMILIES if after != before}
                    for before in FAMILIES
                }
                for at in STATIONS
            },
            "jobs": [
                {"id": f"J{n}", "product": f"P{n}", "due": random.randint(0, 300 * jobs)} for n in range(jobs)
            ],
        }
    )


def flow_line_plan(scenario: Scenario) -> Plan:
    """The jobs in their listed order through the stations in theirs."""
    shop, operations, tardiness = Shop(scenario), [], 0
    free, last = dict.fromkeys(STATIONS, 0), None
    for job in scenario.jobs:
        end, setup_state = 0, shop.routings.setup_state(job.product, job.kind)
        for station, time in shop.products[job.product].times.items():
            setup = shop.setups[station].time(last, setup_state)
            start = max(end, free[station]) + setup
            end = free[station] = start + time
            operations.append(Operation(job.id, station, setup, start, end, start - setup, 1))
        last, tardiness = setup_state, tardiness + max(0, end - (job.due or 0))
    return Plan(max(free.values()), tardiness, in_order(operations))


def check(scenario: Scenario, document: object) -> None:
    if not twin.validate(scenario, document).valid:
        raise SystemExit("the plan that was read back is not valid")


def tasks(jobs: int) -> dict[str, Callable[[], object]]:
    scenario = large_shop(jobs)
    files = {form: scenario_bytes(scenario, form) for form in ("json", "yaml", "xlsx", "zip")}
    work: dict[str, Callable[[], object]] = {
        f"scenario, {form}": partial(read_scenario, data, f"shop.{form}") for form, data in files.items()
    }
    if any(read() != scenario for read in work.values()):
        raise SystemExit("a scenario did not read back as it was written")
    table = plan_export(scenario, flow_line_plan(scenario), "csv")
    work["order list, xlsx"] = partial(read_jobs, files["xlsx"], "shop.xlsx", scenario)
    work["plan, csv"] = partial(read_plan_document, table, "plan.csv", scenario)
    work["validating it"] = partial(check, scenario, work["plan, csv"]())
    return work


def seconds(task: Callable[[], object]) -> float:
    """Processor time, with the garbage of the task before cleared away."""
    gc.collect()
    begin = process_time()
    task()
    return process_time() - begin


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs=2, default=(200, 2000), metavar=("FEW", "MANY"))
    parser.add_argument("--repeats", type=int, default=3, help="the median of this many is shown")
    arguments = parser.parse_args()
    small, large = map(tasks, arguments.jobs)
    print("| 50 stations | {:,} jobs | {:,} jobs | ratio |\n|---|--:|--:|--:|".format(*arguments.jobs))
    for name in small:
        # In turns, so that a busy spell of the machine meets both sizes.
        turns = [(seconds(small[name]), seconds(large[name])) for _ in range(arguments.repeats)]
        few, many = map(median, zip(*turns, strict=True))
        print(f"| {name} | {few:.3f} s | {many:.2f} s | {many / few:.1f} |")


if __name__ == "__main__":
    main()

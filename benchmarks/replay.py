"""The twin's own speed: whole commands as a user runs them, and the SimPy floor beside a bare SimPy loop.

python -m benchmarks.replay
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Generator
from pathlib import Path
from statistics import median

import simpy

from twin import PolicySettings, dump_scenario, load_scenario, parse_scenario
from twin.model.shop import Shop
from twin.policies import opening_plan
from twin.runs import simulate
from twin.state import opening_state

ROOT = Path(__file__).parents[1]
REPLICATIONS = 200


def command(folder: str, *arguments: str, **variables: str) -> tuple[float, float]:
    """Seconds on the clock, and the peak memory in MB."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "api", *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT), **variables},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"shoptwin {' '.join(arguments)} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def commands(folder: str) -> None:
    quick = "plan", "case-1", "--iterations", "1"
    first, again = (command(folder, *quick, XDG_CACHE_HOME=f"{folder}/cache")[0] for _ in range(2))
    print(f"| First `plan`, which compiles | 45 s | {first:.1f} s; {again:.1f} s from the cache |")
    staffed = "plan", "alarm-panel-week", "--iterations", "1"
    first = command(folder, *staffed, XDG_CACHE_HOME=f"{folder}/cache")[0]
    print(f"| After it, the first `plan` with operators | 45 s | {first:.1f} s |")
    print(f"| `--help` | 0.5 s | {median(command(folder, '--help')[0] for _ in range(7)):.2f} s |")
    for name, target in (("alarm-panel-week", 30), ("alarm-panel-day", 10), ("alarm-panel-fortnight", 120)):
        seconds, memory = command(folder, "replay", name, XDG_CACHE_HOME=f"{folder}/cache")
        print(f"| `replay {name}` | {target} s, 500 MB | {seconds:.1f} s, {memory:.0f} MB |", flush=True)


def rate(operations: int, replication: Callable[[int], object]) -> float:
    """Operations a second: the median of five batches."""
    batches = []
    for _ in range(5):
        began = time.process_time()
        for seed in range(REPLICATIONS):
            replication(seed)
        batches.append(operations * REPLICATIONS / (time.process_time() - began))
    return median(batches)


def bare_simpy(jobs: int, stations: int) -> None:
    """Each job takes each station in turn, for one timeout. There are no events, setups or plans."""
    env = simpy.Environment()
    units = [simpy.Resource(env) for _ in range(stations)]

    def visit_all() -> Generator[simpy.Event, None, None]:
        for unit in units:
            with unit.request() as turn:
                yield turn
                yield env.timeout(1)

    for _ in range(jobs):
        env.process(visit_all())
    env.run()


def floor() -> None:
    shop = Shop(parse_scenario({**dump_scenario(load_scenario("case-6")), "noise": {"processing_cv": 0.1}}))
    plan = opening_plan(opening_state(shop), 0, PolicySettings())
    operations = len(plan.operations)
    ours = rate(operations, lambda seed: simulate(opening_state(shop), [], 0, "hold", seed, plan=plan))
    bare = rate(operations, lambda _: bare_simpy(20, 13))
    print(
        f"| SimPy floor under `hold`, operations a second | 50,000 | {ours:,.0f} (bare SimPy: {bare:,.0f}) |"
    )


def main() -> None:
    print("| Work | Target | Measured |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        commands(folder)
    floor()


if __name__ == "__main__":
    main()

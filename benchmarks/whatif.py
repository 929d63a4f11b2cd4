"""Replications, as whole commands: `python -m benchmarks.whatif [speed] [horizon] [memory] [training]`.

Case 6 is given noise, since a shop without any is simulated only once.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import NamedTuple

import psutil

import twin

NOISE = ("--noise", "0.3")


class Cost(NamedTuple):
    """`megabytes` is the peak of the command and its workers together."""

    seconds: float
    megabytes: float


def whatif(folder: Path, *arguments: str, weigh: bool = False, question: str = "whatif") -> Cost:
    command = [sys.executable, "-m", "api", question, *arguments, "--json"]
    env = {**os.environ, "PYTHONPATH": str(Path(twin.__file__).parent.parent)}
    env["SHOPTWIN_DB"] = f"sqlite:///{folder / 'benchmark.db'}"
    began, peak = perf_counter(), 0
    process = subprocess.Popen(
        command, cwd=folder, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while weigh and process.poll() is None:
        peak = max(peak, _resident_bytes(process.pid))
        sleep(0.2)
    if process.wait():
        raise SystemExit(f"failed: shoptwin {question} {' '.join(arguments)}")
    return Cost(perf_counter() - began, peak / 2**20)


def _resident_bytes(pid: int) -> int:
    try:
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def speed(folder: Path) -> None:
    """With noise alone a held plan is timed in one pass; random failures need the whole SimPy floor."""
    data = twin.dump_scenario(twin.load_scenario("case-6"))
    for station in data["stations"]:
        station["failures"] = {"mtbf": 20_000, "mttr": 600}
    (folder / "failing.json").write_text(json.dumps(data))
    for shop, source in (("noise", "case-6"), ("noise and failures", "failing.json")):
        for policy, count, target, repeats in (("hold", 1000, 5, 3), ("reschedule", 20, 60, 1)):
            arguments = (source, *NOISE, "--policy", policy, "--replications", str(count))
            seconds = median(whatif(folder, *arguments).seconds for _ in range(repeats))
            print(f"{count:,} replications under {policy}, with {shop}: {seconds:.1f} s (target {target} s)")


def many_days(days: int) -> twin.Scenario:
    """The jobs of `alarm-panel-day`, arriving again each day."""
    data = twin.dump_scenario(twin.load_scenario("alarm-panel-day"))
    jobs = [
        {**job, "id": f"{job['id']}-{day}"}
        | {name: job.get(name, 0) + day * 86_400 for name in ("release", "due")}
        for day in range(days)
        for job in data["jobs"]
    ]
    return twin.parse_scenario({**data, "jobs": jobs, "events": []})


def horizon(folder: Path) -> None:
    """In one process and after a warm-up, so that no start-up time flatters the longer run."""
    seconds = {}
    for days in (1, 2, 20):
        scenario, began = many_days(days), perf_counter()
        twin.what_if(scenario, policies=["hold"], replications=1)
        seconds[days] = perf_counter() - began
    short, long = seconds[2], seconds[20]
    print(f"A replication under hold: 2 days {short:.1f} s, 20 days {long:.1f} s, {long / short:.1f} times")


def memory(folder: Path) -> None:
    for replications in (1000, 10_000):
        arguments = (
            "case-6",
            *NOISE,
            "--workers",
            "2",
            "--policy",
            "hold",
            "--replications",
            str(replications),
        )
        seconds, megabytes = whatif(folder, *arguments, weigh=True)
        print(f"{replications:,} replications of case 6 under hold: {megabytes:.0f} MB, {seconds:.1f} s")


def training(folder: Path) -> None:
    seconds, megabytes = whatif(folder, "alarm-panel-week", weigh=True, question="training")
    print(f"Ranking the lessons of alarm-panel-week: {seconds:.1f} s (target 60 s), {megabytes:.0f} MB")


PARTS: dict[str, Callable[[Path], None]] = {
    "speed": speed,
    "horizon": horizon,
    "memory": memory,
    "training": training,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all by default")
    with TemporaryDirectory() as name:
        # The optimizer is compiled and the database made before anything is timed.
        whatif(Path(name), "case-1")
        for part in parser.parse_args().parts or PARTS:
            PARTS[part](Path(name))


if __name__ == "__main__":
    main()

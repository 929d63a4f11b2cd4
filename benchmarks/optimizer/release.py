"""The search beside that of an installed release, on shops that both can plan."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.optimizer.report import Options, Row

ITERATIONS, TURNS = 500, 11
_WORKLOAD = Path(__file__).with_name("workload.py")


def side_by_side(options: Options) -> Iterator[Row]:
    """The two take turns at each shop, so that the host's changing pace cancels out of their ratio."""
    if options.release is None:
        return
    source, seed = str(_WORKLOAD.parents[2]), options.seeds[0]
    ratios, same, lines = [], 0, ["| Shop | Change | Same front |", "|---|---|---|"]
    with _start(options.release, "", seed) as release, _start(sys.executable, source, seed) as ours:
        names, _ = _answer(release), _answer(ours)
        for name in names:
            turns = [(_run(release, name), _run(ours, name)) for _ in range(TURNS)]
            ratios.append(median(new[0] / old[0] for old, new in turns) - 1)
            same += (is_same := all(old[1] == new[1] for old, new in turns))
            lines.append(f"| {name} | {ratios[-1]:+.1%} | {'yes' if is_same else 'no'} |")
    measured = f"{min(ratios):+.1%} to {max(ratios):+.1%}; {same} of {len(ratios)} fronts the same"
    is_met = max(ratios) <= 0.1 and same == len(ratios)
    work = f"Beside the release, {ITERATIONS} iterations"
    yield Row(work, "at most 10% slower; the same fronts", measured, is_met, "\n".join(lines))


def _start(interpreter: Path | str, python_path: str, seed: int) -> subprocess.Popen[str]:
    # -P keeps this folder's modules from hiding the interpreter's own.
    command = [str(interpreter), "-P", str(_WORKLOAD), str(seed), str(ITERATIONS)]
    environment = os.environ | {"PYTHONPATH": python_path}
    return subprocess.Popen(
        command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def _run(workload: subprocess.Popen[str], name: str) -> Any:
    print(name, file=workload.stdin, flush=True)
    return _answer(workload)


def _answer(workload: subprocess.Popen[str]) -> Any:
    if not (line := workload.stdout and workload.stdout.readline()):
        raise SystemExit("the workload stopped")
    return json.loads(line)

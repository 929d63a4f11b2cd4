"""This source beside an installed release, at equal iterations: its fronts and its processor time."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.optimizer.report import Options, Row

ITERATIONS = 500
_WORKLOAD = Path(__file__).with_name("workload.py")


def side_by_side(options: Options) -> Iterator[Row]:
    """The two take turns, once for each seed, and the least time of each counts."""
    if options.release is None:
        return
    source = str(_WORKLOAD.parents[2])
    turns = [
        (_run(options.release, "", options), _run(sys.executable, source, options)) for _ in options.seeds
    ]
    olds, news = zip(*turns, strict=True)
    ratios, lines = [], ["| Shop | Release | This source | Change | Same front |", "|---|---|---|---|---|"]
    is_same = {name: olds[0][name][1] == news[0][name][1] for name in olds[0]}
    for name, same in is_same.items():
        old, new = (min(turn[name][0] for turn in side) for side in (olds, news))
        ratios.append(new / old - 1)
        lines.append(
            f"| {name} | {old:.2f} s | {new:.2f} s | {ratios[-1]:+.1%} | {'yes' if same else 'no'} |"
        )
    measured = (
        f"{min(ratios):+.1%} to {max(ratios):+.1%}; {sum(is_same.values())} of {len(ratios)} fronts the same"
    )
    is_met = max(ratios) <= 0.1 and all(is_same.values())
    work = f"Beside the release, {ITERATIONS} iterations"
    yield Row(work, "at most 10% slower; the same fronts", measured, is_met, "\n".join(lines))


def _run(interpreter: Path | str, python_path: str, options: Options) -> Any:
    # -P keeps this folder's modules from hiding the interpreter's own.
    command = [str(interpreter), "-P", str(_WORKLOAD), str(options.seeds[0]), str(ITERATIONS)]
    environment = os.environ | {"PYTHONPATH": python_path}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)

"""Measure the default algorithm and print Markdown tables. The twin's validator checks every plan."""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.optimizer import (
    classic,
    departures,
    features,
    flexible,
    operators,
    parts,
    peer,
    release,
    replanning,
    scale,
)
from benchmarks.optimizer.report import Options, Row, print_header, print_row
from optimizer.jit.compilation import compile_kernels

ROWS: dict[str, Callable[[Options], Iterator[Row]]] = {
    "large": scale.large_shops,
    "bounds": scale.near_the_bound,
    "tiny": scale.tiny_shops,
    "replan": replanning.warm_against_cold,
    "limits": features.time_limits,
    "features": features.cost_of_features,
    "taillard": classic.taillard,
    "fjsp": flexible.against_best_known,
    "hard": classic.hard,
    "departures": departures.gains,
    "release": release.side_by_side,
    "peer": peer.against_cpsat,
    "jobshop-operators": operators.against_best_known,
    "operators-peer": operators.against_cpsat,
    "operators-large": operators.large_shop,
    "parts-peer": parts.against_cpsat,
    "parts-large": parts.large_shop,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.optimizer", description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--seeds", type=int, default=5, help="instances and runs of each kind")
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--taillard", type=Path, help="a folder of Taillard's files and their optima.csv")
    parser.add_argument("--fjsp", type=Path, help="a folder of flexible job shops and their best.csv")
    parser.add_argument("--jobshop", type=Path, help="a folder of classic job shops")
    parser.add_argument(
        "--jobshop-operators", type=Path, help="a folder with best.csv for those, with operators"
    )
    parser.add_argument("--release", type=Path, help="a Python interpreter that has a release installed")
    parser.add_argument("--threads", type=int, default=2, help="for movdo")
    parser.add_argument("--workers", type=int, nargs="+", default=[2, 8], help="CP-SAT runs once with each")
    parser.add_argument("--peer-seconds", type=float, default=30.0, help="for each CP-SAT run")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    options = Options(
        seeds,
        given.threads,
        given.workers,
        given.peer_seconds,
        given.taillard,
        given.fjsp,
        given.release,
        given.jobshop,
        given.jobshop_operators,
    )
    compile_kernels()
    print_header()
    rows = [print_row(row) for name in ROWS if name in given.rows for row in ROWS[name](options)]
    for row in rows:
        if row.details:
            print(f"\n{row.details}")
    sys.exit(0 if all(row.is_met for row in rows) else 1)


if __name__ == "__main__":
    main()

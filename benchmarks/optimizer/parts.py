"""Shops in which parts are scarce: against CP-SAT, and at scale."""

from collections.abc import Iterator
from functools import partial

from benchmarks.optimizer.peer import compare, summary
from benchmarks.optimizer.report import Options, Row
from benchmarks.optimizer.scale import front_of_a_large_shop
from benchmarks.optimizer.scarce_shops import LARGE, SHAPES, scarce_shop


def against_cpsat(options: Options) -> Iterator[Row]:
    excesses, table = compare({name: partial(scarce_shop, shape) for name, shape in SHAPES.items()}, options)
    work = f"20 jobs with scarce parts: the whole front in 2 s, against {options.peer_seconds:g} s of CP-SAT"
    yield Row(work, "as good on each objective", summary(excesses), max(excesses) <= 0, table)


def large_shop(options: Options) -> Iterator[Row]:
    name = f"{LARGE.jobs}x{LARGE.stations} with {LARGE.parts} scarce parts"
    yield front_of_a_large_shop(name, partial(scarce_shop, LARGE), options)

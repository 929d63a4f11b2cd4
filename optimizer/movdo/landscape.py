"""What all the particles of one run know about their problem, and the scales derived from it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.dispatch import Rule
from optimizer.movdo.archive import Archive, new_archive
from optimizer.movdo.score import Aim
from optimizer.movdo.vibration import Mix
from optimizer.problem import Problem
from optimizer.records import CUMULATIVE, NEVER, Integers, Tables
from optimizer.result import Bounds

TUNE: dict[str, Any] = dict(
    ends_t=0.1,
    ends_m=0.1,
    setup=0.3,
    overrun=0.1,
    gate=2.0,
    hot=0.15,
    cold=0.01,
    build=0.08,
    mix=(55, 70, 88, 94, 95),
)


@dataclass(frozen=True)
class Landscape:
    """`step` is the time that a typical operation takes with its setup: the size of a move's effect."""

    problem: Problem
    tables: Tables
    bounds: Bounds
    ranking: Integers
    step: float
    typical_setup: float
    dated_weight: float

    def new_archive(self) -> Archive:
        return new_archive(self.tables, self.problem.change_price, math.ceil(self.step / 20))

    def aim(self, leaning: float) -> Aim:
        """Weights, in units of time, from all makespan (0) to all tardiness (1)."""
        jobs, units = len(self.tables.jobs), len(self.tables.units)
        makespan, tardiness = max(1 - leaning, 0.01), max(leaning, 0.001) / self.dated_weight
        job_ends = ((1 - leaning) * TUNE["ends_m"] + leaning * TUNE["ends_t"]) / jobs
        return Aim(
            pin_lateness=1000.0 + 10.0 * self.problem.change_price / self.step,
            makespan=makespan,
            tardiness=tardiness,
            changes=(makespan + tardiness) * self.problem.change_price + job_ends * self.step / 20,
            job_ends=job_ends,
            setup_time=TUNE["setup"] / units / (jobs if self.tables.setup_rule == CUMULATIVE else 1),
            overrun=(1 - leaning) * TUNE["overrun"],
            target=self.bounds.makespan,
        )

    def rule(self, leaning: float, work: float) -> Rule:
        """A first guess at a good dispatch rule, that looks only as far down a queue as `work` allows."""
        window = int(min(max(work / (10 * len(self.tables.operations)), 16), 4096))
        return Rule(
            0.5,
            0.001 + 0.05 * leaning,
            -0.03 * (1 - leaning) + 0.03 * leaning,
            self.step / 20,
            self.step / 20,
            window,
        )

    def mix(self) -> Mix:
        gate = TUNE["gate"] * self.typical_setup * 2
        return Mix(*TUNE["mix"], setup_gate=math.inf if len(self.tables.operations) <= 30 else gate)

    def amplitudes(self, leaning: float) -> tuple[float, float]:
        """The first and the last amplitude of a swing."""
        scale = self.step / math.sqrt(len(self.tables.operations) / 60) ** 2
        return math.sqrt(TUNE["hot"] * scale), math.sqrt(TUNE["cold"] * scale)


def scales(tables: Tables) -> tuple[float, float, float]:
    """A landscape's `step`, `typical_setup` and `dated_weight`."""
    operations, jobs = tables.operations, tables.jobs
    by_station = tables.visits[: len(operations)]
    before, after = by_station[:-1], by_station[1:]
    is_pair = operations["station"][before] == operations["station"][after]
    setups = tables.setups[
        operations["setup_row"][before[is_pair]] + operations["setup_class"][after[is_pair]]
    ]
    typical_setup = float(setups.sum()) / max(1, np.count_nonzero(setups))
    step = max(1.0, float(jobs["work"].sum()) / len(operations) + typical_setup / 2)
    return step, typical_setup, max(1.0, float(jobs["weight"][jobs["due"] < NEVER].sum()))

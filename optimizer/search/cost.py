"""What a schedule achieves, and the one number that a particle makes of it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import Tables
from optimizer.decode.timing import Floor
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar


class Outcome(NamedTuple):
    """`job_ends` and `setup_time` are sums. `overrun` sums how far jobs and units end past a target."""

    pin_lateness: int
    makespan: int
    tardiness: int
    changes: int
    job_ends: int
    setup_time: int
    setup_cost: float
    overrun: int


class Aim(NamedTuple):
    """A particle's weight on each part of an outcome.

    Either objective alone is a plateau on which most moves change nothing; the other parts give it a slope.
    """

    pin_lateness: float
    makespan: float
    tardiness: float
    changes: float
    job_ends: float
    setup_cost: float
    overrun: float
    target: int  # a makespan below this counts as this
    setup_prices: NDArray[np.float64]  # by unit: more where a station is nearly the bottleneck


@subroutine
def measure(tables: Tables, floor: Floor, aim: Aim) -> Outcome:
    makespan, tardiness, job_ends, overrun = tables.makespan_floor, 0, 0, 0
    for job in range(len(tables.jobs)):
        keep_scalar()
        end = floor.jobs[job].end
        makespan = max(makespan, end)
        tardiness += tables.jobs[job].weight * max(0, end - tables.jobs[job].due)
        job_ends += end
        overrun += max(0, end - aim.target)
    pin_lateness, changes, setup_time, setup_cost = 0, 0, 0, 0.0
    for unit in range(len(tables.units)):
        keep_scalar()
        bench = floor.units[unit]
        pin_lateness += bench.pin_lateness
        changes += bench.changes
        setup_time += bench.setup_time
        setup_cost += bench.setup_time * aim.setup_prices[unit]
        overrun += max(0, bench.ready - aim.target)
    return Outcome(pin_lateness, makespan, tardiness, changes, job_ends, setup_time, setup_cost, overrun)


@subroutine
def score(outcome: Outcome, aim: Aim) -> float:
    return (
        aim.pin_lateness * outcome.pin_lateness
        + aim.makespan * max(outcome.makespan, aim.target)
        + aim.tardiness * outcome.tardiness
        + aim.changes * outcome.changes
        + aim.job_ends * outcome.job_ends
        + aim.setup_cost * outcome.setup_cost
        + aim.overrun * outcome.overrun
    )

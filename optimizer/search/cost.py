"""What a schedule achieves, and its scalarisation: the weighted sum that an annealing run minimises."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import ProblemData
from optimizer.decode.state import DecoderState
from optimizer.decode.stock import count_bought
from optimizer.decode.timing import tardiness_at
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar


class Measures(NamedTuple):
    """The parts of a schedule's cost.

    `job_ends` and `setup_time` are sums. `overrun` sums how far jobs and units end past the target makespan.
    """

    pin_lateness: int
    makespan: int
    tardiness: int
    changes: int
    job_ends: int
    setup_time: int
    setup_cost: float
    overrun: int
    work_cost: float = 0.0
    moves: int = 0  # of operators, from one station to another
    bought: int = 0  # of all parts together


class CostWeights(NamedTuple):
    """An annealing run's weight on each of the `Measures`.

    Either objective alone is a plateau on which most moves change nothing; the other parts give it a slope.
    """

    pin_lateness: float
    makespan: float
    tardiness: float
    changes: float
    job_ends: float
    setup_cost: float
    overrun: float
    moves: float
    target: int  # a makespan below this counts as this
    setup_prices: NDArray[np.float64]  # by unit: more where a station is nearly the bottleneck
    work_prices: NDArray[np.float64]  # by unit: of its processing time, where that could be spent elsewhere
    bought: float = 0.0


@subroutine
def measure(data: ProblemData, state: DecoderState, weights: CostWeights) -> Measures:
    makespan, tardiness, job_ends, overrun = data.makespan_floor, 0, 0, 0
    for job in range(len(data.jobs)):
        keep_scalar()
        end = state.jobs[job].end
        makespan = max(makespan, end)
        tardiness += tardiness_at(data, job, end)
        job_ends += end
        overrun += max(0, end - weights.target)
    pin_lateness, changes, setup_time, setup_cost = 0, 0, 0, 0.0
    for unit in range(len(data.units)):
        keep_scalar()
        unit_state = state.units[unit]
        pin_lateness += unit_state.pin_lateness
        changes += unit_state.changes
        setup_time += unit_state.setup_time
        setup_cost += unit_state.setup_time * weights.setup_prices[unit]
        overrun += max(0, unit_state.ready - weights.target)
    work_cost = 0.0
    for unit in range(len(state.busy_time)):
        work_cost += state.busy_time[unit] * weights.work_prices[unit]
    moves = 0
    for operator in range(0 if data.workforce is None else len(state.operators)):
        keep_scalar()
        moves += state.operators[operator].moves
    return Measures(
        pin_lateness,
        makespan,
        tardiness,
        changes,
        job_ends,
        setup_time,
        setup_cost,
        overrun,
        work_cost,
        moves,
        count_bought(data.supply, state),
    )


@subroutine
def scalarise(measures: Measures, weights: CostWeights) -> float:
    return (
        weights.pin_lateness * measures.pin_lateness
        + weights.makespan * max(measures.makespan, weights.target)
        + weights.tardiness * measures.tardiness
        + weights.changes * measures.changes
        + weights.job_ends * measures.job_ends
        + weights.setup_cost * measures.setup_cost
        + weights.overrun * measures.overrun
        + measures.work_cost
        + weights.moves * measures.moves
        + weights.bought * measures.bought
    )

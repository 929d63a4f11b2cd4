"""Simulated annealing by random single moves, at one temperature."""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import NONE, ProblemData
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Rng, acceptance_threshold, randint
from optimizer.search.archive import Archive, offer
from optimizer.search.cost import CostWeights, measure, scalarise
from optimizer.search.local_search.feasibility import is_allowed
from optimizer.search.local_search.moves import (
    change_unit,
    exchange_jobs,
    reroute,
    shift_run,
    swap_at_station,
    swap_in_job,
)
from optimizer.search.local_search.sequence import Sequence, commit, discard, run_trial, sort_trial


class MoveMix(NamedTuple):
    """Running totals, out of 100, of each move's share. Moves that add setup face a gate of their own."""

    shift_run: int
    swap_at_station: int
    reroute: int
    swap_in_job: int
    exchange_jobs: int
    setup_gate: float


@subroutine
def _propose(
    data: ProblemData, sequence: Sequence, rng: Rng, move_mix: MoveMix, stamp: int
) -> tuple[int, int]:
    index, draw = randint(rng, len(sequence.order)), randint(rng, 100)
    if draw < move_mix.swap_at_station:
        setup_limit = move_mix.setup_gate / (1 + randint(rng, 16))
        if draw < move_mix.shift_run:
            return shift_run(data, sequence, rng, index, setup_limit)
        return swap_at_station(data, sequence, rng, index, setup_limit)
    if draw < move_mix.reroute:
        return reroute(data, sequence, rng, index, stamp)
    if draw < move_mix.swap_in_job:
        return swap_in_job(sequence, rng, index)
    if draw < move_mix.exchange_jobs:
        return exchange_jobs(data, sequence, rng, index)
    return change_unit(data, sequence, rng, index)


@subroutine
def _forget_marks(sequence: Sequence) -> None:
    for resource in range(len(sequence.resources)):
        sequence.resources[resource].mark = 0
    for index in range(len(sequence.spare)):
        sequence.spare[index] = 0


@kernel
def anneal(
    data: ProblemData,
    sequence: Sequence,
    archive: Archive,
    rng: Rng,
    weights: CostWeights,
    move_mix: MoveMix,
    amplitude: float,
    work: int,
) -> tuple[int, float]:
    """Search on from `sequence.trial` for about `work` nanoseconds. Returns the work done and the score."""
    _forget_marks(sequence)
    count, cost = len(sequence.order), 5 if data.is_plain else 12
    done, stamp, accepted, first, current = 0, 0, 0, 0, np.inf
    while True:
        if first != NONE:
            commit(data, sequence, first)
            measures = measure(data, sequence.state, weights)
            current, accepted, done = scalarise(measures, weights), accepted + 1, done + 14 * count
            if accepted == 1:
                offer(archive, measures, sequence.trial, sequence.trial_units, sequence.trial[:0])
            if accepted % 32 == 1 and work > 0:
                sort_trial(sequence)
                first = 0
                continue
        if done >= work:
            return done, current
        stamp, done = stamp + 1, done + 60
        first, last = _propose(data, sequence, rng, move_mix, stamp)
        if first == NONE:
            continue
        done += 2 * (last - first)
        if not data.is_constrained or is_allowed(data, sequence, first, last, stamp):
            done += 80 + cost * run_trial(data, sequence, first) + len(sequence.state.memory) // 2
            measures = measure(data, sequence.state, weights)
            offer(archive, measures, sequence.trial, sequence.trial_units, sequence.trial[:0])
            if scalarise(measures, weights) <= current + acceptance_threshold(rng, amplitude):
                continue
        discard(sequence, first, last)
        first = NONE

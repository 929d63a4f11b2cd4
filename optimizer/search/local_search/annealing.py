"""A particle's walk at one amplitude: random moves, of which worse ones pass by Rayleigh acceptance."""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import NONE, Tables
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Stream, below, rayleigh_energy
from optimizer.search.archive import Archive, offer
from optimizer.search.cost import Aim, measure, score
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


class Mix(NamedTuple):
    """Running totals, out of 100, of each move's share. Moves that add setup face a gate of their own."""

    shift_run: int
    swap_at_station: int
    reroute: int
    swap_in_job: int
    exchange_jobs: int
    setup_gate: float


@subroutine
def _propose(tables: Tables, sequence: Sequence, stream: Stream, mix: Mix, stamp: int) -> tuple[int, int]:
    index, draw = below(stream, len(sequence.order)), below(stream, 100)
    if draw < mix.swap_at_station:
        allowance = mix.setup_gate / (1 + below(stream, 16))
        if draw < mix.shift_run:
            return shift_run(tables, sequence, stream, index, allowance)
        return swap_at_station(tables, sequence, stream, index, allowance)
    if draw < mix.reroute:
        return reroute(tables, sequence, stream, index, stamp)
    if draw < mix.swap_in_job:
        return swap_in_job(sequence, stream, index)
    if draw < mix.exchange_jobs:
        return exchange_jobs(tables, sequence, stream, index)
    return change_unit(tables, sequence, stream, index)


@subroutine
def _forget_marks(sequence: Sequence) -> None:
    for resource in range(len(sequence.resources)):
        sequence.resources[resource].mark = 0
    for index in range(len(sequence.spare)):
        sequence.spare[index] = 0


@kernel
def vibrate(
    tables: Tables,
    sequence: Sequence,
    archive: Archive,
    stream: Stream,
    aim: Aim,
    mix: Mix,
    amplitude: float,
    work: int,
) -> tuple[int, float]:
    """Walk on from `sequence.trial` for about `work` nanoseconds. Returns the work done and the score."""
    _forget_marks(sequence)
    count, cost = len(sequence.order), 5 if tables.is_plain else 12
    done, stamp, accepted, first, current = 0, 0, 0, 0, np.inf
    while True:
        if first != NONE:
            commit(tables, sequence, first)
            outcome = measure(tables, sequence.floor, aim)
            current, accepted, done = score(outcome, aim), accepted + 1, done + 14 * count
            if accepted == 1:
                offer(archive, outcome, sequence.trial, sequence.trial_units)
            if accepted % 32 == 1 and work > 0:
                sort_trial(sequence)
                first = 0
                continue
        if done >= work:
            return done, current
        stamp, done = stamp + 1, done + 60
        first, last = _propose(tables, sequence, stream, mix, stamp)
        if first == NONE:
            continue
        done += 2 * (last - first)
        if not tables.is_constrained or is_allowed(tables, sequence, first, last, stamp):
            done += 80 + cost * run_trial(tables, sequence, first) + len(sequence.floor.memory) // 2
            outcome = measure(tables, sequence.floor, aim)
            offer(archive, outcome, sequence.trial, sequence.trial_units)
            if score(outcome, aim) <= current + rayleigh_energy(stream, amplitude):
                continue
        discard(sequence, first, last)
        first = NONE

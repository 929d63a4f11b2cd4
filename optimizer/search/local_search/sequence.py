"""A worker's order of operations, kept so that a change to part of it is cheap to price.

The decoder's state is saved every `stride` places, and a trial is priced from the last save before it.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.options import has_routings, without_routings
from optimizer.data.records import NONE, Integers, ProblemData, Records, record
from optimizer.decode.state import DecoderState, new_state, restore_state, save_state
from optimizer.decode.timing import (
    occupy,
    reset,
    run_order,
    timing,
)
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar

_LINKS = record(
    start="i8", place="i4", unit="i4", unit_before="i4", unit_after="i4", job_before="i4", job_after="i4"
)
_RESOURCE = record(last="i8", mark="i8")


class Sequence(NamedTuple):
    """`trial` and `trial_units` differ from `order` and `links` only while a move is being tried."""

    order: Integers
    links: Records  # by operation
    trial: Integers
    trial_units: Integers
    state: DecoderState
    saves: Integers
    resources: Records  # scratch: the jobs, then the units
    spare: Integers  # scratch, as long as the order
    stride: int


def new_sequence(data: ProblemData) -> Sequence:
    count, state = len(data.operations), new_state(data)
    stride = max(16, len(state.memory) // 6)
    order, trial, units, spare = np.empty((4, count), np.int64)
    saves = np.empty((count // stride + 1, len(state.memory)), np.int64)
    resources = np.zeros(len(data.jobs) + len(data.units), _RESOURCE)
    return Sequence(order, np.empty(count, _LINKS), trial, units, state, saves, resources, spare, stride)


@subroutine
def run_trial(data: ProblemData, sequence: Sequence, first: int) -> int:
    """Decode into `sequence.state` a trial that differs from place `first` on. Returns the places run."""
    save = first // sequence.stride
    restore_state(sequence.state, sequence.saves, save)
    trial = sequence.state, sequence.trial, sequence.trial_units, save * sequence.stride
    if has_routings(data):
        run_order(data, *trial)
    else:
        run_order(without_routings(data), *trial)
    return len(sequence.order) - save * sequence.stride


@subroutine
def _relink(data: ProblemData, sequence: Sequence) -> None:
    for resource in range(len(sequence.resources)):
        keep_scalar()
        sequence.resources[resource].last = NONE
    for place in range(len(sequence.order)):
        index = sequence.order[place] = sequence.trial[place]
        links = sequence.links[index]
        links.place, links.unit = place, sequence.trial_units[index]
        job = sequence.resources[data.operations[index].job]
        unit = sequence.resources[len(data.jobs) + links.unit]
        links.job_before, links.unit_before = job.last, unit.last
        links.job_after = links.unit_after = NONE
        if job.last != NONE:
            sequence.links[job.last].job_after = index
        if unit.last != NONE:
            sequence.links[unit.last].unit_after = index
        job.last = unit.last = index


@subroutine
def commit(data: ProblemData, sequence: Sequence, first: int) -> None:
    """Make the trial the order. With `first` = 0, nothing need have been saved before."""
    if first == 0:
        reset(data, sequence.state)
    else:
        restore_state(sequence.state, sequence.saves, first // sequence.stride)
    for save in range(first // sequence.stride, len(sequence.saves)):
        save_state(sequence.state, sequence.saves, save)
        for place in range(save * sequence.stride, min((save + 1) * sequence.stride, len(sequence.order))):
            index = sequence.trial[place]
            slot = timing(data, sequence.state, index, sequence.trial_units[index], NONE)
            occupy(data, sequence.state, index, sequence.trial_units[index], slot)
            sequence.links[index].start = slot.start
    _relink(data, sequence)


@subroutine
def discard(sequence: Sequence, first: int, last: int) -> None:
    for place in range(max(first, 0), last + 1):
        index = sequence.trial[place] = sequence.order[place]
        sequence.trial_units[index] = sequence.links[index].unit


@subroutine
def sort_trial(sequence: Sequence) -> None:
    """Sort by start, which keeps the schedule. Moves assume that near in the order is near in time."""
    trial, links = sequence.trial, sequence.links
    for place in range(1, len(trial)):
        index, hole = trial[place], place
        while hole > 0 and links[trial[hole - 1]].start > links[index].start:
            trial[hole] = trial[hole - 1]
            hole -= 1
        trial[hole] = index

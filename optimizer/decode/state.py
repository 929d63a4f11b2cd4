"""The shop part of the way through an order of operations, and the times that the next one would have."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from optimizer.data.records import CUMULATIVE, NONE, Integers, ProblemData, Records, record
from optimizer.data.workforce import count_operators
from optimizer.jit.compilation import subroutine

_JOB = record(free="i8", end="i8")
_UNIT = record(
    ready="i8",
    setup_row="u4",
    span="u4",
    setup_time="i8",
    pin_lateness="i8",
    last_kept="i4",  # the last operation here that the warm start lists
    changes="i4",
)
_OPERATOR = record(
    ready="i8",
    span="i8",
    station="i4",  # where they last worked, or NONE
    moves="i4",  # from one station to another
)
_STORE = record(lots="i8", bought="i8")  # of a part: how many lots it has, and how much has been bought
_LOT = record(time="i8", amount="i8")


class Slot(NamedTuple):
    """An operation's setup and times, who attends it or NONE, and when they are free again."""

    setup: int
    start: int
    end: int
    operator: int
    released: int


class DecoderState(NamedTuple):
    """The shop part of the way through an order of operations.

    Every array is a view of `memory`, so that one copy saves or restores the whole state.
    """

    memory: Integers
    jobs: Records
    units: Records
    operators: Records
    stores: Records  # by part
    lots: Records  # each part has the room that it has in `Supply.lots`, and fills it in order of time
    leads_end: Integers  # by station
    cumulative_setup: Integers  # by unit and class
    arcs_free: Integers  # by `arc_slot`: when the other jobs' operations so far let it begin
    busy_time: Integers  # by unit, where there are alternatives


def new_state(data: ProblemData) -> DecoderState:
    words = (
        len(data.jobs) * _JOB.itemsize // 8,
        len(data.units) * _UNIT.itemsize // 8,
        count_operators(data) * _OPERATOR.itemsize // 8,
        0 if data.supply is None else len(data.supply.parts) * _STORE.itemsize // 8,
        0 if data.supply is None else len(data.supply.lots) * _LOT.itemsize // 8,
        0 if data.is_plain else len(data.stations),
        int(data.stations["classes"][data.units["station"]].sum()) if data.setup_rule == CUMULATIVE else 0,
        int(data.operations["arc_slot"].max(initial=NONE)) + 1,
        len(data.units) if data.has_alternatives else 0,
    )
    memory = np.zeros(sum(words), np.int64)
    jobs, units, operators, stores, lots, *rest = (
        memory[since:until] for since, until in pairwise(accumulate(words, initial=0))
    )
    resources = jobs.view(_JOB), units.view(_UNIT), operators.view(_OPERATOR)
    return DecoderState(memory, *resources, stores.view(_STORE), lots.view(_LOT), *rest)


@subroutine
def save_state(state: DecoderState, saves: Integers, row: int) -> None:
    for word in range(len(state.memory)):
        saves[row, word] = state.memory[word]


@subroutine
def restore_state(state: DecoderState, saves: Integers, row: int) -> None:
    for word in range(len(state.memory)):
        state.memory[word] = saves[row, word]

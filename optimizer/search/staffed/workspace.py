"""The arrays of one worker's search with operators or parts."""

from typing import NamedTuple

import numpy as np

from optimizer.data.calendars import is_closed_at
from optimizer.data.records import LOT, NEVER, NONE, Integers, ProblemData, Records, Workforce, record
from optimizer.data.workforce import count_operators, no_wishes
from optimizer.decode.decoder import Plan
from optimizer.decode.state import DecoderState, new_state
from optimizer.jit.compilation import subroutine
from optimizer.search.graph.disjunctive_graph import MOST_REMOVED

_NODE = record(
    setup="i8",
    begin="i8",  # these two bound the operator's hold, or else the unit's, at the earliest
    released="i8",
    end="i8",
    latest_begin="i8",
    latest_start="i8",
    latest_end="i8",
    needs_job="i8",  # by when its job and its predecessors must be free for it
)
# What the backward pass overwrote as it placed an operation.
_UNDO = record(
    job_limit="i8", unit_limit="i8", operator_limit="i8", follower="i4", follower_setup="i4", operator="i8"
)
_UNIT_LIMIT = record(limit="i8", follower="i4", follower_setup="i4")
_WINDOW = record(
    since="i8",
    filled="i8",
    until="i8",
    removed="i8",
    shifted_job="i8",  # the job whose deadline is shifted, and by how much
    shift="i8",
    ahead="i8",  # in a ruin for parts, the operation that is to go before `behind`; or else NONE
    behind="i8",
    behind_shift="i8",  # of the deadline of that one's job
    needed_by="i8",  # on the working clock: when the next insertion must end, for those who get its parts
    most_delay="i8",  # and the most by which they would overrun without
    known_from="i8",  # the first row of `limit_saves` that is up to date
    stamp="i8",
    rest="i8",  # a cursor into `rests`
    steps="i8",  # operations timed, either way
    prices="i8",  # places priced
)
# An operation as the trial's parts see it: when it takes them and gives them, and who needs those first.
_TRANSFER = record(start="i8", rested="i8", taker="i8")
_CHOICE = record(unit="i8", first="i8", last="i8")
_REST = record(closes="i8", opens="i8", rested="i8")


class Limits(NamedTuple):
    """The mirror of a `DecoderState`: by when each resource must be free for the rest of an order.

    Every array is a view of `memory`. A unit's `follower` is the next operation on it, or NONE.
    """

    memory: Integers
    jobs: Integers
    operators: Integers
    units: Records


class Workspace(NamedTuple):
    """A plan, and a trial that differs from it in the window's places `since` to `until`.

    Those before `filled` are in use. Both states are saved every `stride` places, and at the end.
    """

    order: Integers
    units: Integers
    operators: Integers
    nodes: Records
    trial: Integers
    trial_units: Integers
    trial_operators: Integers
    trial_nodes: Records
    places: Integers  # by operation, in the trial; or REMOVED
    state: DecoderState
    saves: Integers
    trial_saves: Integers
    limits: Limits
    limit_saves: Integers
    undo: Records  # by operation
    window: Records
    removals: Integers
    choices: Records  # scratch: the units that a removal may take, each between two places
    pool_ready: Integers  # each pool's ready times in rising order, on the working clock
    pool_limits: Integers  # and its limits
    rests: Records  # when nothing can be done in the whole shop, and for how long that was so before
    cursors: Integers  # see `retreat_jointly`
    setup_rows: Integers  # scratch, by unit
    keys: Integers  # scratch, by operation
    marks: Integers
    transfers: Records  # by operation
    ledger: Records  # `Supply.lots`, and then each part's uses at its `movements_from`; sorted when needed
    stride: int


def new_workspace(data: ProblemData, workforce: Workforce, plan: Plan) -> Workspace:
    """The search changes `plan` in place."""
    count, state, limits, people = (
        len(data.operations),
        new_state(data),
        _new_limits(data),
        count_operators(data),
    )
    # Saves of the stock are long but quick to copy, and a long stride would widen every window.
    stride = max(8, (len(state.memory) - 3 * (state.stores.nbytes + state.lots.nbytes) // 32) // 12)
    rows = -(-count // stride) + 1
    trial, units, places, keys, marks = np.zeros((5, count), np.int64)
    return Workspace(
        *plan,
        np.zeros(count, _NODE),
        trial,
        units,
        no_wishes(data),
        np.zeros(count, _NODE),
        places,
        state,
        np.zeros((rows, len(state.memory)), np.int64),
        np.zeros((rows, len(state.memory)), np.int64),
        limits,
        np.zeros((rows, len(limits.memory)), np.int64),
        np.zeros(count, _UNDO),
        np.zeros(1, _WINDOW),
        np.zeros(MOST_REMOVED, np.int64),
        np.zeros(len(data.units), _CHOICE),
        np.zeros(people, np.int64),
        np.zeros(people, np.int64),
        _rests(data, workforce),
        np.arange(len(data.closed)),
        np.zeros(len(data.units), np.int64),
        keys,
        marks,
        np.array([(0, 0, NONE)] * count, _TRANSFER),
        _new_ledger(data),
        stride,
    )


def _new_ledger(data: ProblemData) -> Records:
    if data.supply is None:
        return np.zeros(0, LOT)
    movements = data.supply.movements
    movements = movements[np.lexsort((movements["is_given"], movements["part"]))]
    uses = np.zeros(len(movements), LOT)
    uses["amount"], uses["operation"] = movements["amount"], movements["operation"]
    return np.concatenate([data.supply.lots, uses], dtype=LOT)


def _new_limits(data: ProblemData) -> Limits:
    jobs, people = len(data.jobs), count_operators(data)
    memory = np.zeros(jobs + people + len(data.units) * _UNIT_LIMIT.itemsize // 8, np.int64)
    return Limits(
        memory, memory[:jobs], memory[jobs : jobs + people], memory[jobs + people :].view(_UNIT_LIMIT)
    )


def _rests(data: ProblemData, workforce: Workforce) -> Records:
    """The spans in which every unit is closed or every operator is away. The last is at NEVER."""
    edges = np.unique(np.concatenate([data.closed["closes"], data.closed["opens"]]))
    edges, is_resting = edges[:-1], np.zeros(len(edges) - 1, np.bool_)
    for owners in filter(len, (data.units, workforce.operators)):
        calendars = np.unique(owners["first_span"]).tolist()
        is_resting |= np.all(
            [is_closed_at(data.closed, first_span, edges) for first_span in calendars], axis=0
        )
    turns = edges[np.flatnonzero(np.diff(is_resting, prepend=False))]
    rests = np.zeros(len(turns) // 2 + 1, _REST)
    rests["closes"], rests["opens"] = [*turns[::2], NEVER], [*turns[1::2], NEVER]
    rests["rested"][1:] = np.cumsum(turns[1::2] - turns[::2])
    return rests


@subroutine
def working_clock(space: Workspace, time: int) -> int:
    """A time without the rests before it, so that a night counts neither as slack nor as overrun."""
    rests, window = space.rests, space.window[0]
    if len(rests) == 1:
        return time
    while window.rest > 0 and rests[window.rest - 1].opens > time:
        window.rest -= 1
    while rests[window.rest].opens <= time:
        window.rest += 1
    worked: int = min(time, rests[window.rest].closes) - rests[window.rest].rested
    return worked


@subroutine
def row_at(space: Workspace, place: int) -> int:
    """The row of saves for a place that is a multiple of the stride, or the end."""
    return (place + space.stride - 1) // space.stride


@subroutine
def copy_words(source: Integers, target: Integers) -> None:
    for word in range(len(source)):
        target[word] = source[word]

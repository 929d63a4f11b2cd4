"""What the search knows of parts beyond the forward pass: whom an operation supplies, and whom it robs.

Both come from matching a part's lots with its uses, first come, first served. What gives a part counts at
its old time while it is out of the trial, so that the operations which wait for it stay as they are.
"""

from optimizer.data.records import NEVER, NONE, ProblemData, Supply, signed, unsigned
from optimizer.decode.stock import give_parts
from optimizer.jit.compilation import subroutine
from optimizer.search.graph.disjunctive_graph import REMOVED
from optimizer.search.staffed.workspace import Workspace, working_clock


@subroutine
def note_transfer(data: ProblemData, space: Workspace, index: int, start: int, end: int) -> None:
    space.transfers[index].start, space.transfers[index].rested = start, end + data.operations[index].wait


@subroutine
def note_planned(data: ProblemData, space: Workspace, index: int) -> None:
    node = space.nodes[index]
    note_transfer(data, space, index, node.begin + node.setup, node.end)


@subroutine
def _sort_ledger(supply: Supply, space: Workspace, number: int) -> tuple[int, int]:
    """Sort a part's lots and its uses by their times in the trial. Returns the range of the uses."""
    part, ledger = supply.parts[number], space.ledger
    uses_from = len(supply.lots) + part.movements_from
    uses_to = len(supply.lots) + part.movements_to - (part.lots_to - part.given_from)
    for is_used in range(2):
        since, until = (uses_from, uses_to) if is_used else (part.lots_from, part.lots_to)
        for hole in range(since, until):
            entry = ledger[unsigned(hole)]
            time, amount, index, place = entry.time, entry.amount, entry.operation, hole
            if index != NONE:
                time = space.transfers[index].start if is_used else space.transfers[index].rested
            while place > since and ledger[unsigned(place - 1)].time > time:
                ledger[unsigned(place)] = ledger[unsigned(place - 1)]
                place -= 1
            entry = ledger[unsigned(place)]
            entry.time, entry.amount, entry.operation = time, amount, index
    return uses_from, uses_to


@subroutine
def peg(data: ProblemData, supply: Supply | None, space: Workspace) -> None:
    """Give each operation of a new plan its taker: of those who get its parts, the most pressed."""
    if supply is None:
        return
    for entry in range(len(supply.movements)):
        note_planned(data, space, supply.movements[entry].operation)
        space.transfers[supply.movements[entry].operation].taker = NONE
    for number in range(len(supply.parts)):
        (place, until), part = _sort_ledger(supply, space, number), supply.parts[number]
        slot, supplied, used = part.lots_from, 0, 0
        while place < until and slot < part.lots_to:
            lot, use = space.ledger[unsigned(slot)], space.ledger[unsigned(place)]
            latest = space.nodes[use.operation].latest_start
            if lot.operation != NONE and latest < part.buyable_from:
                transfer = space.transfers[lot.operation]
                if transfer.taker == NONE or latest < space.nodes[transfer.taker].latest_start:
                    transfer.taker = use.operation
            surplus = supplied + lot.amount - used - use.amount
            if surplus >= 0:
                place, used = place + 1, used + use.amount
            if surplus <= 0:
                slot, supplied = slot + 1, supplied + lot.amount
    space.window[0].steps += len(supply.movements)


@subroutine
def lend_removed_parts(supply: Supply | None, space: Workspace, index: int) -> None:
    """Add to the decoder's state what the other removed operations give."""
    if supply is None:
        return
    for taken in range(space.window[0].removed):
        other = space.removals[taken]
        if other != index and space.places[other] == REMOVED:
            give_parts(supply, space.state, other, space.transfers[other].rested)


@subroutine
def _reach(
    supply: Supply, space: Workspace, number: int, index: int, slot: int, supplied: int, demand: int
) -> tuple[int, int, int]:
    """Go on from a `slot` of the ledger, past all lots but those of `index`, until `demand` is `supplied`.

    Returns those two, and the time at which that is so.
    """
    part = supply.parts[number]
    while supplied < demand and slot < part.lots_to:
        lot = space.ledger[unsigned(slot)]
        slot, supplied = slot + 1, supplied + lot.amount * (lot.operation != index)
    time = NEVER if supplied < demand else 0 if demand <= 0 else space.ledger[unsigned(slot - 1)].time
    return slot, supplied, min(time, part.buyable_from)


@subroutine
def _add_delay(
    data: ProblemData,
    space: Workspace,
    index: int,
    other: int,
    delay: int,
    is_summed: bool,
    first: int,
    last: int,
) -> None:
    """At these places `index` delays `other`. A sum is scaled by the two jobs' weights."""
    own, theirs = data.jobs[data.operations[index].job], data.jobs[data.operations[other].job]
    weighted = delay * theirs.weight // max(own.weight, 1)
    for cut in range(first, last + 1):
        known = space.keys[unsigned(cut)]
        space.keys[unsigned(cut)] = min(known + weighted, NEVER) if is_summed else max(known, delay)


@subroutine
def _weigh_movement(
    data: ProblemData, supply: Supply, space: Workspace, entry: int, is_summed: bool, first: int, last: int
) -> int:
    movement, window = supply.movements[entry], space.window[0]
    index, number = signed(movement.operation), movement.part
    since, until = _sort_ledger(supply, space, number)
    # Each of the others has its parts `sooner` with what this gives, or without what it uses.
    near = far = signed(supply.parts[number].lots_from)
    near_supplied, far_supplied, demand = 0, 0, 0 if movement.is_given else signed(movement.amount)
    for slot in range(since, until):
        use = space.ledger[unsigned(slot)]
        place = space.places[use.operation]
        if place == REMOVED:
            continue
        demand += use.amount
        less = demand - movement.amount
        near, near_supplied, sooner = _reach(supply, space, number, index, near, near_supplied, less)
        far, far_supplied, later = _reach(supply, space, number, index, far, far_supplied, demand)
        if later == NEVER and movement.is_given:
            last = min(last, place)
        latest = (space.nodes if place >= window.until else space.trial_nodes)[use.operation].latest_start
        if place < first or later <= max(sooner, latest) or (later == NEVER and not movement.is_given):
            continue
        delay = NEVER
        if later < NEVER:
            delay = working_clock(space, later) - working_clock(space, max(sooner, latest))
            cuts = (place + 1, last) if movement.is_given else (first, min(place, last))
            _add_delay(data, space, index, use.operation, delay, is_summed, *cuts)
        if movement.is_given:
            window.needed_by, window.most_delay = min(window.needed_by, latest), max(window.most_delay, delay)
    window.steps += until - since
    return last


@subroutine
def weigh_parts(
    data: ProblemData,
    supply: Supply | None,
    space: Workspace,
    index: int,
    is_summed: bool,
    first: int,
    last: int,
) -> int:
    """Write into `space.keys`, by place, how far others overrun for lack of parts if an operation goes there.

    For tardiness their overruns are summed, and for makespan the most counts. The backward pass must have
    come down to `first`. Returns the last place at which none goes without.
    """
    if supply is None:
        return last
    window = space.window[0]
    window.needed_by, window.most_delay = NEVER, 0
    for place in range(first, last + 1):
        space.keys[unsigned(place)] = 0
    for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_to):
        last = _weigh_movement(data, supply, space, entry, is_summed, first, last)
    if window.needed_by < NEVER:
        window.needed_by = working_clock(space, window.needed_by - data.operations[index].wait)
    return last

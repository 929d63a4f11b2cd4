"""The decoder's rule for parts: when an operation can have them, and which it takes.

It has the stock, the deliveries, and what the operations before it give, less what those have taken. It
takes the lots that came last before its start, which leaves the early ones to others, and buys the rest.
An operation that cannot be supplied is timed as if it were, and the state then shows that it `is_short`.
"""

from optimizer.data.records import NEVER, Supply, unsigned
from optimizer.decode.state import DecoderState
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar


@subroutine
def reset_stock(supply: Supply | None, state: DecoderState) -> None:
    if supply is None:
        return
    for number in range(len(supply.parts)):
        part = supply.parts[number]
        state.stores[number].lots = part.given_from - part.lots_from
        for slot in range(part.lots_from, part.given_from):
            keep_scalar()
            lot, certain = state.lots[unsigned(slot)], supply.lots[unsigned(slot)]
            lot.time, lot.amount = certain.time, certain.amount


@subroutine
def available_at(supply: Supply, state: DecoderState, number: int, amount: int) -> int:
    """When this much of a part can first be had, or NEVER."""
    part, store = supply.parts[number], state.stores[number]
    buyable = part.may_buy - store.bought
    time: int = part.buyable_from if amount <= buyable else NEVER
    for slot in range(part.lots_from, part.lots_from + store.lots):
        lot = state.lots[unsigned(slot)]
        amount -= lot.amount
        if amount <= 0:
            return min(time, int(lot.time))
        if amount <= buyable:
            time = min(time, max(lot.time, part.buyable_from))
    return time


@subroutine
def supplied_at(supply: Supply | None, state: DecoderState, index: int) -> int:
    """When an operation can first have all its parts, or NEVER."""
    if supply is None:
        return 0
    time = 0
    for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_from):
        use = supply.movements[entry]
        time = max(time, available_at(supply, state, use.part, use.amount))
    return time


@subroutine
def wait_for_parts(supply: Supply | None, state: DecoderState, index: int, start: int) -> int:
    """When an operation that could otherwise `start` has its parts. It waits for none that never come."""
    if supply is None:
        return start
    supplied = supplied_at(supply, state, index) if len(supply.parts) else NEVER
    return max(start, supplied) if supplied < NEVER else start


@subroutine
def take_parts(supply: Supply, state: DecoderState, index: int, start: int) -> None:
    lots = state.lots
    for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_from):
        use = supply.movements[entry]
        store, first, amount = state.stores[use.part], supply.parts[use.part].lots_from, use.amount
        later, last = first, first + store.lots
        while later < last and lots[unsigned(later)].time <= start:
            later += 1
        kept = later
        while kept > first and amount > 0:
            lot = lots[unsigned(kept - 1)]
            taken = min(amount, lot.amount)
            lot.amount, amount = lot.amount - taken, amount - taken
            kept -= lot.amount == 0
        for slot in range(later, last):
            keep_scalar()
            lots[unsigned(slot - later + kept)] = lots[unsigned(slot)]
        store.lots, store.bought = store.lots - later + kept, store.bought + amount


@subroutine
def give_parts(supply: Supply, state: DecoderState, index: int, time: int) -> None:
    lots = state.lots
    for entry in range(supply.bills[index].gives_from, supply.bills[index].gives_to):
        given = supply.movements[entry]
        store, first = state.stores[given.part], supply.parts[given.part].lots_from
        hole = first + store.lots
        while hole > first and lots[unsigned(hole - 1)].time > time:
            lots[unsigned(hole)] = lots[unsigned(hole - 1)]
            hole -= 1
        lots[unsigned(hole)].time, lots[unsigned(hole)].amount = time, given.amount
        store.lots += 1


@subroutine
def move_parts(supply: Supply | None, state: DecoderState, index: int, start: int, rested: int) -> None:
    """Take what an operation uses at its `start`, and add what it gives once it has `rested`."""
    if supply is None:
        return
    if len(supply.parts) and supply.bills[index].moved:
        take_parts(supply, state, index, start)
        give_parts(supply, state, index, rested)


@subroutine
def count_bought(supply: Supply | None, state: DecoderState) -> int:
    if supply is None:
        return 0
    bought = 0
    for number in range(len(supply.parts)):
        keep_scalar()
        bought += state.stores[number].bought
    return bought


@subroutine
def is_short(supply: Supply | None, state: DecoderState) -> bool:
    """Whether an operation has gone without a part, so that the order cannot be run."""
    if supply is None:
        return False
    lacks = False
    for number in range(len(supply.parts)):
        keep_scalar()
        lacks |= state.stores[number].bought > supply.parts[number].may_buy
    return lacks

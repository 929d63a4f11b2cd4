"""Whether an operation may take its parts now, as a schedule is built.

It may if the rest can still be supplied in the safe order, as in the banker's algorithm. The first of that
order that is not placed always may, so construction never deadlocks.
"""

from optimizer.data.records import NEVER, NONE, Integers, ProblemData, Records, Supply, signed
from optimizer.decode.state import DecoderState
from optimizer.decode.stock import available_at
from optimizer.jit.compilation import subroutine


@subroutine
def _starves_others(
    supply: Supply, state: DecoderState, operations: Records, settled: Integers, entry: int
) -> bool:
    """Whether a use would leave too little for those that come before it in the safe order."""
    use = supply.movements[entry]
    part, lacking, most = supply.parts[use.part], 0, 0
    for place in range(part.movements_from + settled[use.part], part.guarded_to):
        movement = supply.movements[supply.part_movements[place]]
        if operations[movement.operation].is_placed:
            settled[use.part] += place == part.movements_from + settled[use.part]
            continue
        if movement.operation == use.operation:
            break
        lacking += -movement.amount if movement.is_given else movement.amount
        if lacking > most:
            most = lacking
            if available_at(supply, state, use.part, use.amount + most) == NEVER:
                return True
    return False


@subroutine
def _allowed_at(
    supply: Supply, state: DecoderState, operations: Records, settled: Integers, entry: int
) -> int:
    """When a use can have its part and leave enough to others, or NEVER."""
    time = available_at(supply, state, supply.movements[entry].part, supply.movements[entry].amount)
    return NEVER if time == NEVER or _starves_others(supply, state, operations, settled, entry) else time


@subroutine
def lacks_parts(
    supply: Supply | None, state: DecoderState, operations: Records, settled: Integers, index: int
) -> bool:
    """Whether an operation may not come next. `operations` and `settled` are those of a `PartialSchedule`."""
    if supply is None:
        return False
    for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_from):
        if _allowed_at(supply, state, operations, settled, entry) == NEVER:
            return True
    return False


@subroutine
def count_guarded(supply: Supply | None, settled: Integers, index: int) -> int:
    """The most movements that `lacks_parts` goes through for an operation."""
    if supply is None:
        return 0
    count = 0
    for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_from):
        part = supply.parts[supply.movements[entry].part]
        count += part.guarded_to - part.movements_from - settled[supply.movements[entry].part]
    return count


@subroutine
def unreserved_at(
    supply: Supply | None, state: DecoderState, operations: Records, index: int
) -> tuple[int, int]:
    """When there are parts for an operation and all with a lower claim, or NEVER; and the uses seen."""
    if supply is None:
        return 0, 0
    bill, time, counted = supply.bills[index], 0, 0
    for entry in range(bill.uses_from, bill.gives_from):
        use = supply.movements[entry]
        part, amount = supply.parts[use.part], use.amount
        for place in range(part.movements_from, part.movements_to):
            other = supply.movements[supply.part_movements[place]]
            is_waiting = (other.is_given == 0) & (operations[other.operation].is_placed == 0)
            amount += other.amount * (is_waiting & (supply.bills[other.operation].claim < bill.claim))
        time = max(time, available_at(supply, state, use.part, amount))
        counted += part.movements_to - part.movements_from
    return time, counted


@subroutine
def _first_giver(supply: Supply, operations: Records, ranks: Integers, number: int, index: int) -> int:
    """Of the others that are not placed and give a part, the one with the least rank; or else `index`.

    Those before it in the safe order come first, since they cannot be waiting for it.
    """
    first, least = index, NEVER
    for slot in range(supply.parts[number].given_from, supply.parts[number].lots_to):
        giver = supply.lots[slot].operation
        is_later = supply.bills[giver].safe_place > supply.bills[index].safe_place
        rank = ranks[giver] + is_later * (len(ranks) + 1)
        if giver != index and not operations[giver].is_placed and rank < least:
            first, least = giver, rank
    return first


@subroutine
def awaited_giver(
    supply: Supply | None,
    state: DecoderState,
    operations: Records,
    settled: Integers,
    ranks: Integers,
    index: int,
    until: int,
) -> int:
    """What must be placed for an operation to have its parts, if possible by `until`; or NONE.

    The operation itself means that nothing can supply it.
    """
    if supply is None:
        return NONE
    for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_from):
        allowed = _allowed_at(supply, state, operations, settled, entry)
        if allowed > min(until, NEVER - 1):
            giver = _first_giver(supply, operations, ranks, supply.movements[entry].part, index)
            if giver != index or allowed == NEVER:
                return giver
    return NONE


@subroutine
def starved_pin(
    data: ProblemData, supply: Supply | None, state: DecoderState, operations: Records, index: int
) -> int:
    """The first pinned operation whose parts would come late, or later still, if this one took its own."""
    if supply is None:
        return NONE
    for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_from):
        use, reserved = supply.movements[entry], 0
        for pin in data.pins:
            pinned_start = data.operations[pin].pinned_start
            if pinned_start >= data.operations[index].needed_by:
                break
            for other in range(supply.bills[pin].uses_from, supply.bills[pin].gives_from):
                if supply.movements[other].part == use.part and not operations[pin].is_placed:
                    reserved += supply.movements[other].amount
                    in_time = max(pinned_start, available_at(supply, state, use.part, reserved))
                    if available_at(supply, state, use.part, reserved + use.amount) > min(in_time, NEVER - 1):
                        return signed(pin)
    return NONE

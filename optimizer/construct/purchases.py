"""Buy less, by letting operations wait for a delivery or for what others give, where that costs nothing.

The decoder buys whenever that lets an operation start sooner. Here each part's purchases are capped, and the
cap is lowered for as long as the same queues give a schedule that is no worse.
"""

import numpy as np

from optimizer.data.options import option_of
from optimizer.data.records import FOLLOWS, LEADS, NONE, Integers, ProblemData, Supply
from optimizer.data.supply import supply_of, with_parts
from optimizer.decode.decoder import Plan, decode, plan_of, slots_of
from optimizer.decode.state import new_state
from optimizer.jit.compilation import kernel, subroutine
from optimizer.result import Schedule

# The nanoseconds of one try, and more for each operation.
_TRY_WORK, _OPERATION_WORK = 60_000, 60
_LEAST_TRIES = 48
_FULL_EFFORT = 200_000_000
# The rows of `held`: what a postponed operation holds up.
_OPERATION, _JOB, _UNIT, _OPERATOR, _STATION, _PART = range(6)


class Thrift:
    """Lowers the purchases of one schedule after another, until `effort` nanoseconds of work are spent."""

    def __init__(self, data: ProblemData, effort: float = _FULL_EFFORT) -> None:
        self._data, self._state = data, new_state(data)
        each = _TRY_WORK + _OPERATION_WORK * len(data.operations)
        self._tries = max(_LEAST_TRIES, int(min(effort, _FULL_EFFORT) // each))

    def with_fewer_purchases(self, schedule: Schedule) -> Schedule:
        """`schedule`, or one with the same queues and no worse figures that buys less."""
        supply = supply_of(self._data)
        if supply is None or not supply.parts["may_buy"].any():
            return schedule
        plan = plan_of(self._data, schedule)
        slots_of(self._data, plan, self._state)
        caps, least, best = self._state.stores["bought"].copy(), supply.parts["must_buy"], None
        if (caps > least).sum() > 1 and (best := self._try(supply, schedule, plan, least)):
            caps = least
        for part in np.flatnonzero(caps > least).tolist():
            # Most often nothing can be saved, so one less is tried first.
            low, tried = int(least[part]), caps.copy()
            tried[part] -= 1
            while low < caps[part] and self._tries > 0:
                if found := self._try(supply, schedule, plan, tried):
                    best, caps[part] = found, tried[part]
                else:
                    low = tried[part] + 1
                tried[part] = (low + caps[part]) // 2
        return schedule if best is None else decode(with_parts(self._data, supply, "may_buy", caps), *best)

    def _try(self, supply: Supply, schedule: Schedule, plan: Plan, caps: Integers) -> Plan | None:
        """A plan within these caps that is as good as `schedule`, if its queues allow one."""
        self._tries -= 1
        data, (order, units, operators) = with_parts(self._data, supply, "may_buy", caps), plan
        sizes = data.operations, data.jobs, data.units, self._state.operators, supply.parts
        held, postponed = np.zeros((_PART + 1, max(map(len, sizes))), np.int64), np.empty_like(order)
        if not _postpone(data, supply, (order.copy(), units, operators), caps.copy(), held, postponed):
            return None
        slots, makespan, tardiness = slots_of(data, (postponed, units, operators), self._state)
        is_as_good = makespan <= schedule.makespan and tardiness <= schedule.total_tardiness
        keeps_pins = (slots[1, data.pins] <= schedule.start[data.pins]).all()
        return (postponed, units, operators) if is_as_good and keeps_pins else None


@subroutine
def _is_held(
    data: ProblemData, supply: Supply, plan: Plan, levels: Integers, held: Integers, index: int, turn: int
) -> bool:
    """Whether an operation lacks a part, or is behind one that waits in this turn. If so it waits too."""
    operation, bill, unit, operator = (
        data.operations[index],
        supply.bills[index],
        plan[1][index],
        plan[2][index],
    )
    option = data.options[option_of(data, index, unit)]
    waits = (held[_JOB, operation.job] == turn) | (held[_UNIT, unit] == turn)
    waits |= operator != NONE and held[_OPERATOR, operator] == turn
    waits |= option.flow == FOLLOWS and held[_STATION, option.station] == turn
    for link in range(operation.foreign_predecessors_from, operation.predecessors_to):
        waits |= held[_OPERATION, data.links[link]] == turn
    for entry in range(bill.uses_from, bill.gives_from):
        use = supply.movements[entry]
        waits |= (levels[use.part] < use.amount) | (held[_PART, use.part] == turn)
    if waits:
        held[_OPERATION, index] = held[_JOB, operation.job] = held[_UNIT, unit] = turn
        if operator != NONE:
            held[_OPERATOR, operator] = turn
        if option.flow == LEADS:
            held[_STATION, option.station] = turn
        for entry in range(bill.uses_from, bill.gives_from):
            held[_PART, supply.movements[entry].part] = turn
    return bool(waits)


@kernel
def _postpone(
    data: ProblemData, supply: Supply, plan: Plan, levels: Integers, held: Integers, order: Integers
) -> bool:
    """Write an `order` with the plan's queues, in which what lacks a part comes behind what gives it.

    `levels` begins as what may be bought, and the plan's own order is used up. False means there is none.
    """
    for number in range(len(supply.parts)):
        for slot in range(supply.parts[number].lots_from, supply.parts[number].given_from):
            levels[number] += supply.lots[slot].amount
    pending, placed, turn = plan[0], 0, 0
    while placed < len(order):
        count, waiting, turn = len(order) - placed, 0, turn + 1
        for place in range(count):
            index = pending[place]
            if _is_held(data, supply, plan, levels, held, index, turn):
                pending[waiting], waiting = index, waiting + 1
                continue
            order[placed], placed = index, placed + 1
            for entry in range(supply.bills[index].uses_from, supply.bills[index].gives_to):
                movement = supply.movements[entry]
                levels[movement.part] += movement.amount if movement.is_given else -movement.amount
        if waiting == count:
            return False
    return True

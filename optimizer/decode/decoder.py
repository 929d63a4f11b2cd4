"""From one order of all the operations to a schedule.

Each operation starts as early as those before it allow. A single order cannot deadlock, as the paper's
separate route and sequence matrices do. It must already respect precedence, flow and claims, and
put enough of what gives a part before what uses it.
"""

import numpy as np

from optimizer.data.records import NONE, Integers, ProblemData
from optimizer.data.supply import supply_of
from optimizer.data.workforce import no_wishes
from optimizer.decode.attendance import wish_of
from optimizer.decode.state import DecoderState, Slot, new_state
from optimizer.decode.timing import objectives, occupy, reset, run_order, timing
from optimizer.errors import ShortageError
from optimizer.jit.compilation import kernel
from optimizer.result import Schedule

# An order; each operation's unit, numbered across the shop; and its operator, or NONE to let the decoder
# choose. The last is empty in a problem without operators.
Plan = tuple[Integers, Integers, Integers]


@kernel
def evaluate(data: ProblemData, state: DecoderState, order: Integers, units: Integers) -> tuple[int, int]:
    """Makespan and total tardiness."""
    reset(data, state)
    run_order(data, state, order, units, 0)
    return objectives(data, state)


@kernel
def _write_slots(
    data: ProblemData,
    state: DecoderState,
    order: Integers,
    units: Integers,
    operators: Integers,
    slots: Integers,
) -> tuple[int, int]:
    reset(data, state)
    for index in order:
        slot = timing(data, state, index, units[index], wish_of(data, operators, index))
        occupy(data, state, index, units[index], slot)
        for field in range(len(slot)):
            slots[field, index] = slot[field]
    return objectives(data, state)


def slots_of(data: ProblemData, plan: Plan, state: DecoderState | None = None) -> tuple[Integers, int, int]:
    """A row by operation for each field of `Slot`, and both objectives.

    The order may leave some out. A `state` is left as it is after the last.
    """
    slots = np.zeros((len(Slot._fields), len(data.operations)), np.int64)
    return slots, *_write_slots(data, state or new_state(data), *plan, slots)


def decode(
    data: ProblemData, order: Integers, units: Integers, operators: Integers | None = None
) -> Schedule:
    """The schedule of a plan. Its own `order` is the same plan, sorted by start as far as may be.

    Raises ShortageError if the order leaves an operation without its parts.
    """
    wishes = no_wishes(data) if operators is None else np.array(operators, np.int64)
    schedule = _timed(data, (np.array(order, np.int64), np.array(units, np.int64), wishes))
    if schedule is None:
        raise ShortageError("an operation comes before those that give its parts")
    # In order of start an operation may find a part that came sooner, but stood behind it in the order.
    while supply_of(data) and (sooner := _timed(data, plan_of(data, schedule))):
        if (sooner.start > schedule.start).any() or (sooner.start == schedule.start).all():
            break
        schedule = sooner
    return schedule


def _timed(data: ProblemData, plan: Plan) -> Schedule | None:
    """None if the plan is short of a part."""
    (order, units, _), state = plan, new_state(data)
    (setup, start, end, operator, _), makespan, tardiness = slots_of(data, plan, state)
    if data.supply is not None and (state.stores["bought"] > data.supply.parts["may_buy"]).any():
        return None
    return Schedule(
        order=_by_start(order, start, operator),
        unit=units - data.stations["units_from"][data.units["station"][units]],
        station=data.units["station"][units],
        operator=operator,
        setup=setup,
        start=start,
        end=end,
        makespan=makespan,
        total_tardiness=tardiness,
        missed_pins=tuple(np.flatnonzero(start > data.operations["pinned_start"]).tolist()),
    )


def _by_start(order: Integers, start: Integers, operator: Integers) -> Integers:
    """Between a setup that ends as its unit closes and its start, the operator may do other work.

    That work stays behind it in the order, with all that may depend on it.
    """
    queues = order[operator[order] != NONE]
    queues = queues[np.argsort(operator[queues], kind="stable")]
    is_overtaken = (np.diff(operator[queues]) == 0) & (np.diff(start[queues]) < 0)
    if not is_overtaken.any():
        return order[np.argsort(start[order], kind="stable")]
    starts, operators, listed = start.tolist(), operator.tolist(), order.tolist()
    for place, index in enumerate(listed):
        hole = place
        while hole and starts[ahead := listed[hole - 1]] > starts[index]:
            if operators[ahead] == operators[index] != NONE:
                break
            listed[hole], hole = ahead, hole - 1
        listed[hole] = index
    return np.array(listed, np.int64)


def plan_of(data: ProblemData, schedule: Schedule) -> Plan:
    """The plan that decodes to `schedule`."""
    units = schedule.unit + data.stations["units_from"][schedule.station]
    return schedule.order, units, no_wishes(data) if data.workforce is None else schedule.operator

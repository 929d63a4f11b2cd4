"""From one order of all the operations to a schedule.

Each operation starts as early as those before it allow. A single order cannot deadlock, as the paper's
separate route and sequence matrices do. It must already respect precedence, flow and claims.
"""

import numpy as np

from optimizer.data.records import NONE, Integers, ProblemData
from optimizer.decode.timing import DecoderState, new_state, objectives, occupy, reset, run_order, timing
from optimizer.jit.compilation import kernel
from optimizer.result import Schedule


@kernel
def evaluate(data: ProblemData, state: DecoderState, order: Integers, units: Integers) -> tuple[int, int]:
    """Makespan and total tardiness. `units` gives each operation's unit, numbered across the shop."""
    reset(data, state)
    run_order(data, state, order, units, 0)
    return objectives(data, state)


@kernel
def _write_times(
    data: ProblemData, state: DecoderState, order: Integers, units: Integers, times: Integers
) -> tuple[int, int]:
    reset(data, state)
    for index in order:
        setup, start, end = timing(data, state, index, units[index])
        occupy(data, state, index, units[index], setup, start, end)
        times[0, index], times[1, index], times[2, index] = setup, start, end
    return objectives(data, state)


def times_of(data: ProblemData, order: Integers, units: Integers) -> tuple[Integers, int, int]:
    """Rows of setups, starts and ends by operation, and both objectives. `order` may leave some out."""
    times = np.zeros((3, len(data.operations)), np.int64)
    return times, *_write_times(data, new_state(data), order, units, times)


def decode(data: ProblemData, order: Integers, units: Integers) -> Schedule:
    """The schedule of an order. Its own `order` is the same plan, sorted by start."""
    order, units = np.array(order, np.int64), np.array(units, np.int64)
    (setup, start, end), makespan, tardiness = times_of(data, order, units)
    return Schedule(
        order=order[np.argsort(start[order], kind="stable")],
        unit=units - data.stations["units_from"][data.units["station"][units]],
        station=data.units["station"][units],
        operator=np.full(len(units), NONE),
        setup=setup,
        start=start,
        end=end,
        makespan=makespan,
        total_tardiness=tardiness,
        missed_pins=tuple(np.flatnonzero(start > data.operations["pinned_start"]).tolist()),
    )


def plan_of(data: ProblemData, schedule: Schedule) -> tuple[Integers, Integers]:
    """The order and the shop-wide units that decode to `schedule`."""
    return schedule.order, schedule.unit + data.stations["units_from"][schedule.station]

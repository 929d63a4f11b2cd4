"""From one order of all the operations to a schedule.

Each operation starts as early as those before it allow. A single order cannot deadlock, as the paper's
separate route and sequence matrices do. It must already respect precedence, flow and claims.
"""

import numpy as np

from optimizer.data.records import Integers, Tables
from optimizer.decode.timing import Floor, new_floor, objectives, occupy, reset, run, timing
from optimizer.jit.compilation import kernel
from optimizer.result import Schedule


@kernel
def evaluate(tables: Tables, floor: Floor, order: Integers, units: Integers) -> tuple[int, int]:
    """Makespan and total tardiness. `units` gives each operation's unit, numbered across the shop."""
    reset(tables, floor)
    run(tables, floor, order, units, 0)
    return objectives(tables, floor)


@kernel
def _write_times(
    tables: Tables, floor: Floor, order: Integers, units: Integers, times: Integers
) -> tuple[int, int]:
    reset(tables, floor)
    for index in order:
        setup, start, end = timing(tables, floor, index, units[index])
        occupy(tables, floor, index, units[index], setup, start, end)
        times[0, index], times[1, index], times[2, index] = setup, start, end
    return objectives(tables, floor)


def times_of(tables: Tables, order: Integers, units: Integers) -> tuple[Integers, int, int]:
    """Rows of setups, starts and ends by operation, and both objectives. `order` may leave some out."""
    times = np.zeros((3, len(tables.operations)), np.int64)
    return times, *_write_times(tables, new_floor(tables), order, units, times)


def decode(tables: Tables, order: Integers, units: Integers) -> Schedule:
    """The schedule of an order. Its own `order` is the same plan, sorted by start."""
    order, units = np.array(order, np.int64), np.array(units, np.int64)
    (setup, start, end), makespan, tardiness = times_of(tables, order, units)
    return Schedule(
        order=order[np.argsort(start[order], kind="stable")],
        unit=units - tables.stations["units_from"][tables.operations["station"]],
        setup=setup,
        start=start,
        end=end,
        makespan=makespan,
        total_tardiness=tardiness,
        missed_pins=tuple(np.flatnonzero(start > tables.operations["pinned_start"]).tolist()),
    )


def plan_of(tables: Tables, schedule: Schedule) -> tuple[Integers, Integers]:
    """The order and the shop-wide units that decode to `schedule`."""
    return schedule.order, schedule.unit + tables.stations["units_from"][tables.operations["station"]]

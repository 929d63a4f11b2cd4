"""Deal a pool's work, whose times are settled, among its members so that they stay at their stations."""

import numpy as np

from optimizer.data.records import NEVER, NONE, Integers, ProblemData, Records, Workforce, record
from optimizer.data.workforce import list_pools, workforce_of
from optimizer.decode.decoder import decode, plan_of, slots_of
from optimizer.decode.open_time import retreat_jointly
from optimizer.jit.compilation import kernel, subroutine
from optimizer.result import Schedule

# The time for which an operation holds an operator. `operator` is any member of the pool.
HOLD = record(operation="i8", station="i8", operator="i8", begin="i8", released="i8", next_here="i8")


def with_fewer_moves(data: ProblemData, schedule: Schedule) -> Schedule:
    """`schedule`, or one no later in which more keep their warm operator, or else fewer change stations."""
    workforce = workforce_of(data)
    if workforce is None or len(list_pools(workforce)) == len(workforce.operators):
        return schedule
    order, units, operators = plan = plan_of(data, schedule)
    attended = order[operators[order] != NONE]
    holds = np.zeros(len(attended), HOLD)
    holds["operation"], holds["station"], holds["operator"] = (
        attended,
        schedule.station[attended],
        operators[attended],
    )
    holds["begin"], holds["released"] = schedule.start[attended], slots_of(data, plan)[0][-1, attended]
    hours = data.units["first_span"][units[attended]]
    _write_begins(data.closed, np.arange(len(data.closed)), workforce, holds, hours, schedule.setup[attended])
    seated = decode(data, order, units, seat(data, workforce, holds))
    is_better = _unrest(workforce, seated) < _unrest(workforce, schedule)
    return seated if is_better and (seated.end <= schedule.end).all() else schedule


def seat(data: ProblemData, workforce: Workforce, holds: Records) -> Integers:
    """By operation, its operator, or NONE if it has no hold. Ties keep the order of `holds`."""
    pools = workforce.operators["pool_from"][holds["operator"]]
    holds = holds[np.lexsort((holds["released"], holds["begin"], pools))]
    _seat(workforce, holds, workforce.operators.copy(), np.full(len(data.stations), NEVER))
    operators = np.full(len(data.operations), NONE)
    operators[holds["operation"]] = holds["operator"]
    return operators


def _unrest(workforce: Workforce, schedule: Schedule) -> tuple[int, int]:
    """How many operations have lost their warm operator, and how often someone moves to another station."""
    warm, attended = (
        workforce.duties["warm_operator"],
        schedule.order[schedule.operator[schedule.order] != NONE],
    )
    known = np.flatnonzero(workforce.operators["last_station"] != NONE)
    operators = np.concatenate([known, schedule.operator[attended]])
    stations = np.concatenate([workforce.operators["last_station"][known], schedule.station[attended]])
    queues = np.argsort(operators, kind="stable")
    moves = (np.diff(operators[queues]) == 0) & (np.diff(stations[queues]) != 0)
    return int(((warm != NONE) & (warm != schedule.operator))[attended].sum()), int(moves.sum())


@kernel
def _write_begins(
    closed: Records,
    cursors: Integers,
    workforce: Workforce,
    holds: Records,
    hours: Integers,
    setups: Integers,
) -> None:
    """Move each hold's begin back from its operation's start, over the setup."""
    for place in range(len(holds)):
        hold = holds[place]
        presence = workforce.operators[hold.operator].first_span
        hold.begin = retreat_jointly(closed, cursors, hours[place], presence, hold.begin, setups[place])


@subroutine
def _claim(people: Records, upcoming: Integers, holds: Records, place: int, operator: int, warm: int) -> int:
    """How good a claim an operator has on a hold.

    Of those who must move, it is the one whose station waits longest for its next work (Bélády's rule).
    """
    hold, station = holds[place], people[operator].last_station
    if people[operator].ready > hold.begin:
        return int(hold.begin - people[operator].ready)
    if operator == warm:
        return NEVER + 3
    if station == hold.station:
        return NEVER + 2
    return NEVER + 1 if station == NONE else int(upcoming[station])


@kernel
def _seat(workforce: Workforce, holds: Records, people: Records, upcoming: Integers) -> None:
    """`holds` is sorted by pool and begin. In that order each finds someone free, if any dealing does."""
    for place in range(len(holds) - 1, -1, -1):
        holds[place].next_here, upcoming[holds[place].station] = upcoming[holds[place].station], place
    for place in range(len(holds)):
        hold, best = holds[place], -NEVER
        pool, warm = workforce.operators[hold.operator], workforce.duties[hold.operation].warm_operator
        for member in range(pool.pool_from, pool.pool_to):
            claim = _claim(people, upcoming, holds, place, workforce.members[member], warm)
            if claim > best:
                best, hold.operator = claim, workforce.members[member]
        people[hold.operator].ready, people[hold.operator].last_station = hold.released, hold.station
        upcoming[hold.station] = hold.next_here

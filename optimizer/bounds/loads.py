"""The earliest that a station can get through its load, and a job through its operations."""

from optimizer.data.records import ANTICIPATORY, ATTACHED, NEVER, Integers, Records, Tables
from optimizer.decode.open_time import finish, next_open
from optimizer.jit.compilation import kernel, subroutine


@subroutine
def _open_time(tables: Tables, unit: int, since: int, until: int) -> int:
    since, span = next_open(
        tables.closed, tables.units[unit].first_span, max(since, tables.units[unit].ready)
    )
    length = max(0, until - since)
    while tables.closed[span].closes < until:
        length -= min(until, tables.closed[span].opens) - tables.closed[span].closes
        span += 1
    return length


@subroutine
def _load_end(tables: Tables, station: int, since: int, load: int) -> int:
    """When the station's units, sharing `load` perfectly from `since` on, would be done."""
    given, early, late = tables.stations[station], since, NEVER
    if load <= 0:
        return since
    for unit in range(given.units_from, given.units_to):
        bench = tables.units[unit]
        late = min(late, finish(tables.closed, bench.first_span, max(since, bench.ready), load))
    while given.units_to - given.units_from > 1 and early < late:
        middle, capacity = (early + late) // 2, 0
        for unit in range(given.units_from, given.units_to):
            capacity += _open_time(tables, unit, since, middle)
        early, late = (early, middle) if capacity >= load else (middle + 1, late)
    return late


@kernel
def station_end(tables: Tables, station: int, setups: int) -> int:
    """The earliest end of a station that has `setups` to do besides its work."""
    given, since = tables.stations[station], NEVER
    for visit in range(given.visits_from, given.visits_to):
        since = min(since, tables.jobs[tables.operations[tables.visits[visit]].job].release)
    for unit in range(given.units_from, given.units_to):
        if tables.setup_rule == ANTICIPATORY and tables.units[unit].setup_row != 0 and setups > 0:
            since = 0
    return _load_end(tables, station, since, given.work + setups)


@kernel
def late_work_end(tables: Tables, heads: Integers, latest_first: Integers, loads: Integers) -> int:
    """No station can end before an operation's head plus the work of all that start no sooner."""
    bound = 0
    for index in latest_first:
        operation = tables.operations[index]
        loads[operation.station] += operation.duration
        bound = max(bound, _load_end(tables, operation.station, heads[index], loads[operation.station]))
    return bound


@kernel
def write_earliest_times(tables: Tables, visits: Records, heads: Integers, job_ends: Integers) -> None:
    """The earliest start of each operation and end of each job, were the job alone in the shop."""
    for job in range(len(tables.jobs)):
        given, since, held = tables.jobs[job], NEVER, 0
        for visit in range(given.visits_from, given.visits_to):
            index = tables.visits[visit]
            operation, heads[index], end = tables.operations[index], NEVER, NEVER
            setup = visits[index].least if tables.setup_rule == ATTACHED else 0
            station = tables.stations[operation.station]
            for unit in range(station.units_from, station.units_to):
                bench = tables.units[unit]
                since = min(since, max(given.release, bench.ready))
                start = max(max(given.release, bench.ready) + setup, operation.earliest)
                heads[index] = min(heads[index], next_open(tables.closed, bench.first_span, start)[0])
                end = min(end, finish(tables.closed, bench.first_span, start, operation.duration))
            held += setup + operation.duration
            job_ends[job] = max(job_ends[job], end)
        if since < NEVER:
            job_ends[job] = max(job_ends[job], since + held)

"""The earliest that a station can get through its load, and a job through its operations."""

from optimizer.data.records import ANTICIPATORY, ATTACHED, NEVER, Integers, ProblemData, Records
from optimizer.decode.open_time import finish, next_open
from optimizer.jit.compilation import kernel, subroutine


@subroutine
def _open_time(data: ProblemData, unit: int, since: int, until: int) -> int:
    since, span = next_open(data.closed, data.units[unit].first_span, max(since, data.units[unit].ready))
    length = max(0, until - since)
    while data.closed[span].closes < until:
        length -= min(until, data.closed[span].opens) - data.closed[span].closes
        span += 1
    return length


@subroutine
def _load_end(data: ProblemData, station: int, since: int, load: int) -> int:
    """When the station's units, sharing `load` perfectly from `since` on, would be done."""
    station_data, early, late = data.stations[station], since, NEVER
    if load <= 0:
        return since
    for unit in range(station_data.units_from, station_data.units_to):
        unit_data = data.units[unit]
        late = min(late, finish(data.closed, unit_data.first_span, max(since, unit_data.ready), load))
    while station_data.units_to - station_data.units_from > 1 and early < late:
        middle, capacity = (early + late) // 2, 0
        for unit in range(station_data.units_from, station_data.units_to):
            capacity += _open_time(data, unit, since, middle)
        early, late = (early, middle) if capacity >= load else (middle + 1, late)
    return late


@kernel
def station_end(data: ProblemData, station: int, setups: int) -> int:
    """The earliest end of a station that has `setups` to do besides its work."""
    station_data, since = data.stations[station], NEVER
    for visit in range(station_data.visits_from, station_data.visits_to):
        since = min(since, data.jobs[data.operations[data.visits[visit]].job].release)
    for unit in range(station_data.units_from, station_data.units_to):
        if data.setup_rule == ANTICIPATORY and data.units[unit].setup_row != 0 and setups > 0:
            since = 0
    return _load_end(data, station, since, station_data.work + setups)


@kernel
def late_work_end(data: ProblemData, heads: Integers, latest_first: Integers, loads: Integers) -> int:
    """No station can end before an operation's head plus the work of all that start no sooner."""
    bound = 0
    for index in latest_first:
        operation = data.operations[index]
        loads[operation.station] += operation.duration
        bound = max(bound, _load_end(data, operation.station, heads[index], loads[operation.station]))
    return bound


@kernel
def write_earliest_times(data: ProblemData, visits: Records, heads: Integers, job_ends: Integers) -> None:
    """The earliest start of each operation and end of each job, were the job alone in the shop."""
    for job in range(len(data.jobs)):
        job_data, since, held = data.jobs[job], NEVER, 0
        for visit in range(job_data.visits_from, job_data.visits_to):
            index = data.visits[visit]
            operation, heads[index], end = data.operations[index], NEVER, NEVER
            setup = visits[index].least if data.setup_rule == ATTACHED else 0
            station = data.stations[operation.station]
            for unit in range(station.units_from, station.units_to):
                unit_data = data.units[unit]
                since = min(since, max(job_data.release, unit_data.ready))
                start = max(max(job_data.release, unit_data.ready) + setup, operation.earliest)
                heads[index] = min(heads[index], next_open(data.closed, unit_data.first_span, start)[0])
                end = min(end, finish(data.closed, unit_data.first_span, start, operation.duration))
            held += setup + operation.duration
            job_ends[job] = max(job_ends[job], end)
        if since < NEVER:
            job_ends[job] = max(job_ends[job], since + held)

"""The earliest that a station can get through the work that only it can do."""

from optimizer.data.records import ANTICIPATORY, NEVER, Integers, ProblemData, Records
from optimizer.decode.open_time import finish, next_open
from optimizer.jit.compilation import kernel, subroutine


@subroutine
def time_open(data: ProblemData, unit: int, since: int, until: int) -> int:
    """For how long a unit is ready and open between two times."""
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
            capacity += time_open(data, unit, since, middle)
        early, late = (early, middle) if capacity >= load else (middle + 1, late)
    return late


@kernel
def station_end(data: ProblemData, station: int, setups: int) -> int:
    """The earliest end of a station that has `setups` to do besides its work."""
    station_data, since = data.stations[station], NEVER
    for place in range(station_data.options_from, station_data.options_to):
        operation = data.operations[data.options[data.station_options[place]].operation]
        since = min(since, data.jobs[operation.job].release)
    for unit in range(station_data.units_from, station_data.units_to):
        if data.setup_rule == ANTICIPATORY and data.units[unit].setup_row != 0 and setups > 0:
            since = 0
    return _load_end(data, station, since, station_data.sole_work + setups)


@kernel
def late_work_end(
    data: ProblemData, paths: Records, latest_first: Integers, loads: Integers, tails: Integers
) -> int:
    """No plan ends before a head, plus the station's work that starts no sooner, plus that work's least tail.

    `latest_first` lists options. `loads` and `tails` are by station, and are updated from 0 and NEVER.
    """
    bound = 0
    for number in latest_first:
        option = data.options[number]
        path, station = paths[option.operation], option.station
        loads[station] += option.duration
        tails[station] = min(tails[station], path.tail)
        bound = max(bound, _load_end(data, station, path.head, loads[station]) + tails[station])
    return bound

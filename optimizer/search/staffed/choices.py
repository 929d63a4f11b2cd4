"""On which units a removed operation may go back, and between which places of the trial."""

from optimizer.data.records import FOLLOWS, LEADS, NONE, ProblemData, Records, signed
from optimizer.jit.compilation import subroutine
from optimizer.search.graph.disjunctive_graph import REMOVED
from optimizer.search.staffed.workspace import Workspace


@subroutine
def _nearest_by_arcs(data: ProblemData, space: Workspace, index: int, forward: bool) -> int:
    """The last place that successors leave an operation if `forward`, or else the first that predecessors do.

    An operation that is out passes its arcs on.
    """
    window, pending, count = space.window[0], space.keys, 1
    limit: int = window.filled if forward else window.since
    window.stamp, pending[0] = window.stamp + 1, index
    while count:
        count -= 1
        operation = data.operations[pending[count]]
        since = operation.successors_from if forward else operation.predecessors_from
        for link in range(since, operation.successors_to if forward else operation.predecessors_to):
            other = data.links[link]
            if space.places[other] != REMOVED:
                limit = min(limit, space.places[other]) if forward else max(limit, space.places[other] + 1)
            elif space.marks[other] != window.stamp:
                space.marks[other], pending[count] = window.stamp, other
                count += 1
    return limit


@subroutine
def _ranked_limits(
    data: ProblemData, space: Workspace, ranks: Records, option: int, unit: int
) -> tuple[int, int]:
    """The first and last place that the flow rule, claims and a locked order leave an option on a unit."""
    own, flow, number = ranks[option], data.options[option].flow, data.options[option].station
    station, first, last = data.stations[number], 0, len(space.order)
    for entry in range(station.options_from, station.options_to):
        other, theirs = data.options[data.station_options[entry]], ranks[data.station_options[entry]]
        place, other_unit = space.places[other.operation], space.trial_units[other.operation]
        if place != REMOVED and data.units[other_unit].station == number:
            is_here = other_unit == unit
            if ((other.flow == LEADS) & (flow == FOLLOWS)) | (is_here & (theirs.greatest < own.least)):
                first = max(first, place + 1)
            if ((flow == LEADS) & (other.flow == FOLLOWS)) | (is_here & (own.greatest < theirs.least)):
                last = min(last, place)
    return first, last


@subroutine
def list_choices(data: ProblemData, space: Workspace, ranks: Records, index: int) -> tuple[int, int, int]:
    """Fill `space.choices`. Returns their number, and the first and last place of any."""
    since, until = _nearest_by_arcs(data, space, index, False), _nearest_by_arcs(data, space, index, True)
    operation, count, earliest, latest = data.operations[index], 0, until, since
    for option in range(operation.options_from, operation.options_to):
        station = data.stations[data.options[option].station]
        for unit in range(station.units_from, station.units_to):
            if operation.fixed_unit != NONE and operation.fixed_unit != unit:
                continue
            first, last = _ranked_limits(data, space, ranks, signed(option), unit)
            first, last = max(first, since), min(last, until)
            if first <= last:
                choice = space.choices[count]
                choice.unit, choice.first, choice.last = unit, first, last
                count, earliest, latest = count + 1, min(earliest, first), max(latest, last)
    return count, earliest, latest

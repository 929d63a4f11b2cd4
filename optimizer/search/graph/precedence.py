"""Between which places of the order a removed operation may go back.

An operation that is out passes its arcs on: what must precede it still precedes what must follow it.
"""

from optimizer.data.options import has_routings, must_lead, option_of
from optimizer.data.records import FREE, ProblemData
from optimizer.jit.compilation import subroutine
from optimizer.search.graph.disjunctive_graph import REMOVED, DisjunctiveGraph


@subroutine
def _nearest_by_arcs(
    data: ProblemData, graph: DisjunctiveGraph, index: int, forward: bool, marks_all: bool
) -> int:
    """The last place that successors leave an operation if `forward`, or else the first that predecessors do.

    What is met is marked with a new `window.stamp`: with `marks_all`, all that the arcs reach in the window.
    """
    window, pending = graph.window[0], 1
    limit: int = window.filled if forward else window.since
    window.stamp, graph.pending[0] = window.stamp + 1, index
    while pending:
        pending -= 1
        operation = data.operations[graph.pending[pending]]
        since = operation.successors_from if forward else operation.predecessors_from
        for link in range(since, operation.successors_to if forward else operation.predecessors_to):
            other = data.links[link]
            place = graph.nodes[other].place
            if place != REMOVED:
                limit = min(limit, place) if forward else max(limit, place + 1)
            goes_on = place == REMOVED or (marks_all and window.since <= place < window.filled)
            if goes_on and graph.traits[other].mark != window.stamp:
                graph.traits[other].mark, graph.pending[pending] = window.stamp, other
                pending += 1
    return limit


@subroutine
def arc_limits(data: ProblemData, graph: DisjunctiveGraph, index: int) -> tuple[int, int]:
    """The first and last place that precedence leaves. It marks the predecessors that a sweep needs."""
    if not len(data.links):
        return graph.window[0].since, graph.window[0].filled
    last = _nearest_by_arcs(data, graph, index, True, False)
    marks_all = not (has_routings(data) or graph.traits[index].is_in_order)
    return _nearest_by_arcs(data, graph, index, False, marks_all), last


@subroutine
def flow_limits(data: ProblemData, graph: DisjunctiveGraph, index: int, has_moved: bool) -> tuple[int, int]:
    """The first and last place that the flow rule leaves an operation on the unit that it is assigned.

    At the station that it was taken from only the window can matter, and ranks keep that on a single unit,
    except for a claimed operation, whose rank is its claim.
    """
    window, option = graph.window[0], data.options[option_of(data, index, graph.units[index])]
    first, last, station = window.since, window.filled, data.stations[option.station]
    is_ranked = station.units_to - station.units_from == 1 and data.units[station.units_from].claimed != index
    if option.flow != FREE and (has_moved or not is_ranked):
        since, until = (station.options_from, station.options_to) if has_moved else (first, last)
        for entry in range(since, until):
            other = data.options[data.station_options[entry]].operation if has_moved else graph.order[entry]
            place = graph.nodes[other].place
            if place != REMOVED and must_lead(data, graph.units, other, index):
                first = max(first, place + 1)
            elif place != REMOVED and must_lead(data, graph.units, index, other):
                last = min(last, place)
    return first, last

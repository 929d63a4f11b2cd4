"""A station's cheapest way through its setups, posed as a tour.

A node is a setup class on one side of the flow rule. Each unit adds a depot, which a path leaves in the
unit's present setup and re-enters for free. Every operation is first charged the least setup that could
precede it, and the tour is over what remains.
"""

from typing import NamedTuple

import numpy as np

from optimizer.bounds.tour import BANNED
from optimizer.data.records import FOLLOWS, FREE, LEADS, NONE, Integers, ProblemData, Records, record
from optimizer.jit.compilation import kernel, subroutine

_NODE = record(setup_class="i8", setup_row="i8", flow="i8", operations="i8", least="i8")
_OPTION = record(node="i8", least_after_another="i8", least="i8")


class SetupGraph(NamedTuple):
    nodes: Records
    node_of_kind: Integers
    options: Records  # for each its node, and the least setups that it can have


def new_setup_graph(data: ProblemData) -> SetupGraph:
    kinds = 3 * int(data.stations["classes"].max())
    return SetupGraph(np.empty(kinds, _NODE), np.full(kinds, NONE), np.zeros(len(data.options), _OPTION))


@subroutine
def _list_nodes(data: ProblemData, graph: SetupGraph, station: int) -> int:
    station_data, count = data.stations[station], 0
    has_sides = station_data.units_to - station_data.units_from == 1
    for place in range(station_data.options_from, station_data.options_to):
        option = data.options[data.station_options[place]]
        flow = option.flow if has_sides else FREE
        kind = 3 * option.setup_class + flow
        if graph.node_of_kind[kind] == NONE:
            node = graph.nodes[count]
            node.setup_class, node.setup_row, node.flow = option.setup_class, option.setup_row, flow
            node.operations, node.least = 0, data.longest_setup
            graph.node_of_kind[kind] = count
            count += 1
        graph.nodes[graph.node_of_kind[kind]].operations += 1
        graph.options[data.station_options[place]].node = graph.node_of_kind[kind]
    for index in range(count):
        graph.node_of_kind[3 * graph.nodes[index].setup_class + graph.nodes[index].flow] = NONE
    return count


@subroutine
def _changeover(data: ProblemData, graph: SetupGraph, tail: int, head: int) -> int:
    before, after = graph.nodes[tail], graph.nodes[head]
    if (before.flow == FOLLOWS and after.flow == LEADS) or (tail == head and before.operations == 1):
        return BANNED
    setup: int = data.setups[before.setup_row + after.setup_class]
    return setup


@kernel
def build_nodes(data: ProblemData, graph: SetupGraph, station: int) -> tuple[int, int]:
    """List a station's nodes. Returns their number, and the sum of the least setups charged to them."""
    station_data, count, charged = data.stations[station], _list_nodes(data, graph, station), 0
    for tail in range(count):
        for head in range(count):
            graph.nodes[head].least = min(graph.nodes[head].least, _changeover(data, graph, tail, head))
    for place in range(station_data.options_from, station_data.options_to):
        entry = graph.options[data.station_options[place]]
        node = graph.nodes[entry.node]
        entry.least = entry.least_after_another = node.least
        for unit in range(station_data.units_from, station_data.units_to):
            entry.least = min(entry.least, data.setups[data.units[unit].setup_row + node.setup_class])
    for place in range(station_data.options_from, station_data.options_to):
        entry = graph.options[data.station_options[place]]
        # On several units, one class can be the first more than once.
        if station_data.units_to - station_data.units_from > 1:
            graph.nodes[entry.node].least = entry.least
        charged += graph.nodes[entry.node].least
    return count, charged


@subroutine
def _link_depots(data: ProblemData, graph: SetupGraph, station: int, count: int, costs: Integers) -> None:
    station_data = data.stations[station]
    depots = station_data.units_to - station_data.units_from
    for depot in range(depots):
        unit = data.units[station_data.units_from + depot]
        first = (
            graph.options[data.operations[unit.claimed].options_from].node
            if unit.claimed != NONE and depots == 1
            else NONE
        )
        for node in range(count):
            setup = data.setups[unit.setup_row + graph.nodes[node].setup_class] - graph.nodes[node].least
            costs[count + depot, node] = BANNED if first >= 0 and first != node else setup
            costs[node, count + depot] = 0
        for other in range(depots):
            costs[count + depot, count + other] = BANNED if other == depot else 0


@kernel
def write_costs(data: ProblemData, graph: SetupGraph, station: int, count: int, costs: Integers) -> int:
    """Fill `costs` for the station whose nodes were last built, and return the size of its tour."""
    for tail in range(count):
        for head in range(count):
            costs[tail, head] = _changeover(data, graph, tail, head) - graph.nodes[head].least
    _link_depots(data, graph, station, count, costs)
    size: int = count + data.stations[station].units_to - data.stations[station].units_from
    # A class with several operations can be passed through again, where that is a short cut.
    for via in range(count):
        if graph.nodes[via].operations > 1:
            for tail in range(count if size == count + 1 else size):
                for head in range(count):
                    costs[tail, head] = min(costs[tail, head], costs[tail, via] + costs[via, head])
    for node in range(count):
        costs[node, node] = BANNED
    return size


@kernel
def least_cumulative_setup(data: ProblemData, graph: SetupGraph, count: int) -> int:
    """Under the cumulative rule every pair pays one way or the other, bar those with the last operation."""
    doubled, most_for_one = 0, 0
    for head in range(count):
        paid = 0
        for tail in range(count):
            cheaper = min(_changeover(data, graph, tail, head), _changeover(data, graph, head, tail))
            paid += cheaper * (graph.nodes[tail].operations - (tail == head))
        doubled += paid * graph.nodes[head].operations
        most_for_one = max(most_for_one, paid)
    return doubled // 2 - most_for_one

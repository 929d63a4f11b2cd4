"""A schedule as a disjunctive graph with heads and tails, which price any insertion in constant time.

The nodes are the operations, then a sentinel for each job and one for each unit. A sentinel closes its
job's or unit's circular list of operations, and holds its release and its deadline. Precedence within a job
is kept by the order of its list. Precedence between jobs adds explicit arcs. A wait is a lag on both kinds.

The graph only proposes: it is a relaxation (see `static_graph`), and the decoder times each proposal.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.options import option_of
from optimizer.data.records import (
    Integers,
    ProblemData,
    Records,
    record,
    unsigned,
)
from optimizer.jit.compilation import subroutine
from optimizer.search.graph.static_graph import NODE, StaticGraph

REMOVED = -1
MOST_REMOVED = 64

_REMOVAL = record(index="i8", unit="i8", unit_anchor="i8", job_before="i8", unit_before="i8", key="f8")
_WINDOW = record(since="i8", filled="i8", until="i8", removed="i8", journalled="i8", stamp="i8")


class DisjunctiveGraph(NamedTuple):
    """The graph of one order of operations.

    One ruin and recreate works within the window's places `since` to `until`, and those before `filled`
    are in use.
    """

    order: Integers
    units: Integers
    nodes: Records
    traits: Records
    ranks: Records
    window: Records
    removals: Records
    journal: Records  # nodes as they were, to undo a ruin and recreate
    journalled: Integers  # which node each entry is; the window's come first, in order
    pending: Integers  # scratch for a search along arcs


def new_graph(static: StaticGraph, order: Integers, units: Integers) -> DisjunctiveGraph:
    nodes, entries = _aligned_nodes(len(static.nodes)), len(order) + 8 * MOST_REMOVED + 1
    nodes[:] = static.nodes
    return DisjunctiveGraph(
        order,
        units,
        nodes,
        static.traits.copy(),
        static.ranks,
        np.zeros(1, _WINDOW),
        np.empty(MOST_REMOVED, _REMOVAL),
        _aligned_nodes(entries),
        np.empty(entries, np.int64),
        np.empty(len(order), np.int64),
    )


def _aligned_nodes(count: int) -> Records:
    """Nodes that each lie in one cache line."""
    memory = np.empty((count + 1) * NODE.itemsize, np.uint8)
    return np.frombuffer(memory.data, NODE, count, -memory.ctypes.data % NODE.itemsize)


@subroutine
def job_node(data: ProblemData, job: int) -> int:
    return len(data.operations) + job


@subroutine
def unit_node(data: ProblemData, unit: int) -> int:
    return len(data.operations) + len(data.jobs) + unit


@subroutine
def setup_between(data: ProblemData, graph: DisjunctiveGraph, before: int, after: int) -> int:
    setup: int = data.setups[graph.traits[before].setup_row + graph.traits[after].setup_class]
    return setup if after < len(data.operations) else 0


@subroutine
def _take_option(data: ProblemData, graph: DisjunctiveGraph, index: int) -> None:
    number, traits = option_of(data, index, graph.units[index]), graph.traits[index]
    option, ranks = data.options[number], graph.ranks[number]
    graph.nodes[index].duration = option.duration
    traits.setup_row, traits.setup_class = option.setup_row, option.setup_class
    traits.least_rank, traits.greatest_rank = ranks.least, ranks.greatest


@subroutine
def assign(data: ProblemData, graph: DisjunctiveGraph, index: int, unit: int) -> None:
    """Give an operation a unit, and the option that goes with it."""
    graph.units[index] = unit
    if data.has_alternatives:
        _take_option(data, graph, index)


@subroutine
def link(data: ProblemData, graph: DisjunctiveGraph, index: int, job_before: int, unit_before: int) -> None:
    nodes, node = graph.nodes, graph.nodes[index]
    node.job_before, node.job_after = job_before, nodes[job_before].job_after
    node.unit_before, node.unit_after = unit_before, nodes[unit_before].unit_after
    nodes[job_before].job_after = nodes[unit_before].unit_after = index
    nodes[node.job_after].job_before = nodes[node.unit_after].unit_before = index
    node.setup = setup_between(data, graph, unit_before, index)
    nodes[node.unit_after].setup = setup_between(data, graph, index, node.unit_after)


@subroutine
def unlink(data: ProblemData, graph: DisjunctiveGraph, index: int) -> None:
    nodes, node = graph.nodes, graph.nodes[index]
    nodes[node.job_before].job_after, nodes[node.job_after].job_before = node.job_after, node.job_before
    nodes[node.unit_before].unit_after, nodes[node.unit_after].unit_before = node.unit_after, node.unit_before
    nodes[node.unit_after].setup = setup_between(data, graph, node.unit_before, node.unit_after)


@subroutine
def link_all(data: ProblemData, graph: DisjunctiveGraph) -> None:
    """Make the links follow `order` and `units`."""
    nodes = graph.nodes
    for sentinel in range(len(data.operations), len(nodes)):
        node = nodes[sentinel]
        node.job_before = node.job_after = node.unit_before = node.unit_after = sentinel
    for index in graph.order:
        _take_option(data, graph, index)
        job, unit = job_node(data, data.operations[index].job), unit_node(data, graph.units[index])
        link(data, graph, index, nodes[job].job_before, nodes[unit].unit_before)


@subroutine
def remember(graph: DisjunctiveGraph, index: int) -> None:
    window = graph.window[0]
    entry = unsigned(window.journalled)
    graph.journal[entry], graph.journalled[entry] = graph.nodes[index], index
    window.journalled += 1


@subroutine
def remember_neighbours(
    graph: DisjunctiveGraph, job_before: int, job_after: int, unit_before: int, unit_after: int
) -> None:
    remember(graph, job_before)
    remember(graph, job_after)
    remember(graph, unit_before)
    remember(graph, unit_after)


@subroutine
def undo(data: ProblemData, graph: DisjunctiveGraph) -> None:
    window = graph.window[0]
    for entry in range(window.journalled - 1, -1, -1):
        graph.nodes[unsigned(graph.journalled[unsigned(entry)])] = graph.journal[unsigned(entry)]
    for entry in range(window.until - window.since):
        graph.order[unsigned(window.since + entry)] = graph.journalled[entry]
    for taken in range(window.removed):
        assign(data, graph, graph.removals[taken].index, graph.removals[taken].unit)

"""A schedule as a disjunctive graph with heads and tails, which price any insertion in constant time.

The nodes are the operations, then a sentinel for each job and one for each unit. A sentinel closes its
job's or unit's circular list of operations, and holds its release and its deadline. Precedence within a job
is kept by the order of its list. Precedence between jobs adds explicit arcs. A wait is a lag on both kinds.

The graph only proposes: it is a relaxation (see `static_graph`), and the decoder times each proposal.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.options import must_lead, option_of
from optimizer.data.records import (
    ATTACHED,
    NONE,
    Integers,
    ProblemData,
    Records,
    record,
    signed,
    unsigned,
)
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar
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
def job_free(data: ProblemData, graph: DisjunctiveGraph, index: int, job_before: int) -> int:
    """When a node's job is free for it, if it follows `job_before` there."""
    free: int = graph.nodes[job_before].end
    if data.has_lags:
        free += graph.traits[job_before].wait
        for link in range(graph.traits[index].foreign_predecessors_from, graph.traits[index].predecessors_to):
            other = data.links[link]
            if graph.nodes[other].place != REMOVED:
                free = max(free, graph.nodes[other].end + graph.traits[other].wait)
    return free


@subroutine
def job_tail(
    data: ProblemData, graph: DisjunctiveGraph, index: int, job_after: int, changed: int, setup: int
) -> int:
    """The tail from an operation's end by way of its job and its arcs, if `job_after` follows it.

    Node `changed`, which may be NONE, is taken to have this `setup`.
    """
    holds_job, after = -signed(data.setup_rule == ATTACHED), graph.nodes[job_after]
    tail: int = after.tail + ((setup if job_after == changed else after.setup) & holds_job)
    if data.has_lags:
        for link in range(graph.traits[index].foreign_successors_from, graph.traits[index].successors_to):
            after = graph.nodes[data.links[link]]
            if after.place != REMOVED:
                tail = max(
                    tail, after.tail + ((setup if data.links[link] == changed else after.setup) & holds_job)
                )
        tail += graph.traits[index].wait
    return tail


@subroutine
def update_heads(data: ProblemData, graph: DisjunctiveGraph, since: int, until: int) -> None:
    nodes, holds_job = graph.nodes, -signed(data.setup_rule == ATTACHED)
    for place in range(max(since, 0), until):
        index = unsigned(graph.order[place])
        node = nodes[index]
        by_job = max(job_free(data, graph, index, node.job_before) + (node.setup & holds_job), node.earliest)
        node.end = max(nodes[node.unit_before].end + node.setup, by_job) + node.duration
        node.place = place


@subroutine
def update_tails(data: ProblemData, graph: DisjunctiveGraph, since: int, until: int) -> None:
    for place in range(until - 1, max(since, 0) - 1, -1):
        index = unsigned(graph.order[unsigned(place)])
        node = graph.nodes[index]
        on_unit = graph.nodes[node.unit_after]
        by_job = max(job_tail(data, graph, index, node.job_after, NONE, 0), node.least_tail)
        node.tail = max(on_unit.tail + on_unit.setup, by_job) + node.duration


@subroutine
def overrun_through(graph: DisjunctiveGraph, index: int) -> int:
    """How far the longest path through an operation runs past its deadline: 0 on a critical path."""
    node = graph.nodes[index]
    overrun: int = node.end + node.tail - node.duration
    return overrun


@subroutine
def _completion(data: ProblemData, graph: DisjunctiveGraph, job: int) -> int:
    return job_free(data, graph, job_node(data, job), graph.nodes[job_node(data, job)].job_before)


@subroutine
def set_deadlines(data: ProblemData, graph: DisjunctiveGraph, leeway: float, spare_makespan: int) -> None:
    """A job may end when it does or is due, or `leeway` of the way from there to the makespan."""
    nodes, makespan = graph.nodes, 0
    for job in range(len(data.jobs)):
        keep_scalar()
        makespan = max(makespan, _completion(data, graph, job))
    makespan += spare_makespan
    for job in range(len(data.jobs)):
        keep_scalar()
        sentinel = job_node(data, job)
        deadline = min(makespan, max(_completion(data, graph, job), graph.traits[sentinel].due))
        nodes[sentinel].tail = -deadline - int(leeway * (makespan - deadline))


@subroutine
def _middle(graph: DisjunctiveGraph, index: int, head_share: int) -> int:
    node = graph.nodes[index]
    middle: int = head_share * (2 * node.end - node.duration) - (8 - head_share) * (
        2 * node.tail - node.duration
    )
    return middle


@subroutine
def sort_order(data: ProblemData, graph: DisjunctiveGraph, head_share: int) -> None:
    """Sort by a time between each operation's earliest and latest, which keeps the schedule.

    An insertion tries only the pairs of neighbours that this order brings together.
    """
    order, keys = graph.order, graph.journalled
    for place in range(len(order)):
        index, hole = order[place], place
        key = _middle(graph, index, head_share)
        while hole > 0 and keys[hole - 1] > key:
            if not data.is_plain and must_lead(data, graph.units, order[hole - 1], index):
                break
            order[hole], keys[hole] = order[hole - 1], keys[hole - 1]
            hole -= 1
        order[hole], keys[hole] = index, key
    for place in range(len(order)):
        keep_scalar()
        graph.nodes[unsigned(order[place])].place = place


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

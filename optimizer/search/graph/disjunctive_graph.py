"""A schedule as a disjunctive graph with heads and tails, which price any insertion in constant time.

The nodes are the operations, then a sentinel for each job and one for each unit. A sentinel closes its
job's or unit's circular list of operations, and holds its release and its deadline.

The graph only proposes: it is a relaxation (see `static_graph`), and the decoder times each proposal.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import (
    ATTACHED,
    FOLLOWS,
    LEADS,
    NEVER,
    Integers,
    ProblemData,
    Records,
    record,
    signed,
    unsigned,
)
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar
from optimizer.search.graph.static_graph import StaticGraph

OUTSIDE = 2**30  # the place of the sentinels
REMOVED = -1
MOST_REMOVED = 64

_NODE = record(
    end="i8",  # its head plus its duration
    tail="i8",  # the longest path from its start to a deadline, less that deadline
    duration="i8",
    earliest="i8",
    least_tail="i8",  # from a pin
    setup="i4",
    place="i4",
    job_before="u4",
    job_after="u4",
    unit_before="u4",
    unit_after="u4",
)
_REMOVAL = record(index="i8", unit="i8", unit_anchor="i8", job_before="i8", unit_before="i8", key="f8")
_WINDOW = record(since="i8", filled="i8", until="i8", removed="i8", journalled="i8")


class DisjunctiveGraph(NamedTuple):
    """The graph of one order of operations.

    One ruin and recreate works within the window's places `since` to `until`, and those before `filled`
    are in use.
    """

    order: Integers
    units: Integers
    nodes: Records
    window: Records
    removals: Records
    journal: Records  # nodes as they were, to undo a ruin and recreate
    journalled: Integers  # which node each entry is; the window's come first, in order


def new_graph(static: StaticGraph, order: Integers, units: Integers) -> DisjunctiveGraph:
    nodes = np.zeros(len(static.nodes), _NODE)
    for field in ("end", "duration", "earliest", "least_tail"):
        nodes[field] = static.nodes[field]
    nodes["tail"], nodes["place"] = -NEVER, OUTSIDE
    entries = len(order) + 8 * MOST_REMOVED + 1
    journal, journalled = np.empty(entries, _NODE), np.empty(entries, np.int64)
    return DisjunctiveGraph(
        order, units, nodes, np.zeros(1, _WINDOW), np.empty(MOST_REMOVED, _REMOVAL), journal, journalled
    )


@subroutine
def job_node(data: ProblemData, job: int) -> int:
    return len(data.operations) + job


@subroutine
def unit_node(data: ProblemData, unit: int) -> int:
    return len(data.operations) + len(data.jobs) + unit


@subroutine
def setup_between(data: ProblemData, static: StaticGraph, before: int, after: int) -> int:
    setup: int = data.setups[static.nodes[before].setup_row + static.nodes[after].setup_class]
    return setup if after < len(data.operations) else 0


@subroutine
def link(
    data: ProblemData,
    static: StaticGraph,
    graph: DisjunctiveGraph,
    index: int,
    job_before: int,
    unit_before: int,
) -> None:
    nodes, node = graph.nodes, graph.nodes[index]
    node.job_before, node.job_after = job_before, nodes[job_before].job_after
    node.unit_before, node.unit_after = unit_before, nodes[unit_before].unit_after
    nodes[job_before].job_after = nodes[unit_before].unit_after = index
    nodes[node.job_after].job_before = nodes[node.unit_after].unit_before = index
    node.setup = setup_between(data, static, unit_before, index)
    nodes[node.unit_after].setup = setup_between(data, static, index, node.unit_after)


@subroutine
def unlink(data: ProblemData, static: StaticGraph, graph: DisjunctiveGraph, index: int) -> None:
    nodes, node = graph.nodes, graph.nodes[index]
    nodes[node.job_before].job_after, nodes[node.job_after].job_before = node.job_after, node.job_before
    nodes[node.unit_before].unit_after, nodes[node.unit_after].unit_before = node.unit_after, node.unit_before
    nodes[node.unit_after].setup = setup_between(data, static, node.unit_before, node.unit_after)


@subroutine
def link_all(data: ProblemData, static: StaticGraph, graph: DisjunctiveGraph) -> None:
    """Make the links follow `order` and `units`."""
    nodes = graph.nodes
    for sentinel in range(len(data.operations), len(nodes)):
        nodes[sentinel].job_before = nodes[sentinel].job_after = nodes[sentinel].unit_before = nodes[
            sentinel
        ].unit_after = sentinel
    for index in graph.order:
        job, unit = job_node(data, data.operations[index].job), unit_node(data, graph.units[index])
        link(data, static, graph, index, nodes[job].job_before, nodes[unit].unit_before)


@subroutine
def update_heads(data: ProblemData, graph: DisjunctiveGraph, since: int, until: int) -> None:
    nodes, holds_job = graph.nodes, -signed(data.setup_rule == ATTACHED)
    for place in range(max(since, 0), until):
        node = nodes[unsigned(graph.order[place])]
        job_free = max(nodes[node.job_before].end + (node.setup & holds_job), node.earliest)
        node.end = max(nodes[node.unit_before].end + node.setup, job_free) + node.duration
        node.place = place


@subroutine
def update_tails(data: ProblemData, graph: DisjunctiveGraph, since: int, until: int) -> None:
    nodes, holds_job = graph.nodes, -signed(data.setup_rule == ATTACHED)
    for place in range(until - 1, max(since, 0) - 1, -1):
        node = nodes[unsigned(graph.order[unsigned(place)])]
        on_unit, in_job = nodes[node.unit_after], nodes[node.job_after]
        beyond = max(in_job.tail + (in_job.setup & holds_job), node.least_tail)
        node.tail = max(on_unit.tail + on_unit.setup, beyond) + node.duration


@subroutine
def overrun_through(graph: DisjunctiveGraph, index: int) -> int:
    """How far the longest path through an operation runs past its deadline: 0 on a critical path."""
    node = graph.nodes[index]
    overrun: int = node.end + node.tail - node.duration
    return overrun


@subroutine
def set_deadlines(
    data: ProblemData, static: StaticGraph, graph: DisjunctiveGraph, leeway: float, spare_makespan: int
) -> None:
    """A job may end when it does or is due, or `leeway` of the way from there to the makespan."""
    nodes, makespan = graph.nodes, 0
    for job in range(len(data.jobs)):
        keep_scalar()
        makespan = max(makespan, nodes[nodes[job_node(data, job)].job_before].end)
    makespan += spare_makespan
    for job in range(len(data.jobs)):
        keep_scalar()
        sentinel = job_node(data, job)
        deadline = min(makespan, max(nodes[nodes[sentinel].job_before].end, static.nodes[sentinel].due))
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
        key, operation = _middle(graph, index, head_share), data.operations[index]
        while hole > 0 and keys[hole - 1] > key:
            if not data.is_plain and operation.flow == FOLLOWS:
                other = data.operations[order[hole - 1]]
                if other.flow == LEADS and other.station == operation.station:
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
def undo(graph: DisjunctiveGraph) -> None:
    window = graph.window[0]
    for entry in range(window.journalled - 1, -1, -1):
        graph.nodes[unsigned(graph.journalled[unsigned(entry)])] = graph.journal[unsigned(entry)]
    for entry in range(window.until - window.since):
        graph.order[unsigned(window.since + entry)] = graph.journalled[entry]
    for taken in range(window.removed):
        graph.units[graph.removals[taken].index] = graph.removals[taken].unit

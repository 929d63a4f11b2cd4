"""A schedule as a network with heads and tails, in which putting an operation anywhere is priced at once.

The nodes are the operations, then one for each job and one for each unit. Those two kinds close their
job's or unit's ring of links, and hold its release and its deadline.

The network only proposes: it leaves out what its `Facts` do, and the floor times each proposal exactly.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import (
    ATTACHED,
    FOLLOWS,
    LEADS,
    NEVER,
    Integers,
    Records,
    Tables,
    record,
    signed,
    unsigned,
)
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar
from optimizer.search.graph.graph_data import Facts

OUTSIDE = 2**30  # the place of the nodes that close the rings
REMOVED = -1
MOST_REMOVED = 64

_NODE = record(
    end="i8",
    tail="i8",  # the most by which starting at time 0 would overrun a deadline downstream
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


class Network(NamedTuple):
    """One rebuild works within places `since` to `until`, of which those before `filled` are in use."""

    order: Integers
    units: Integers
    nodes: Records
    window: Records
    removals: Records
    journal: Records  # nodes as they were, to undo a rebuild
    journalled: Integers  # which node each entry is; the window's come first, in order


def new_network(facts: Facts, order: Integers, units: Integers) -> Network:
    nodes = np.zeros(len(facts.nodes), _NODE)
    for field in ("end", "duration", "earliest", "least_tail"):
        nodes[field] = facts.nodes[field]
    nodes["tail"], nodes["place"] = -NEVER, OUTSIDE
    entries = len(order) + 8 * MOST_REMOVED + 1
    journal, journalled = np.empty(entries, _NODE), np.empty(entries, np.int64)
    return Network(
        order, units, nodes, np.zeros(1, _WINDOW), np.empty(MOST_REMOVED, _REMOVAL), journal, journalled
    )


@subroutine
def job_node(tables: Tables, job: int) -> int:
    return len(tables.operations) + job


@subroutine
def unit_node(tables: Tables, unit: int) -> int:
    return len(tables.operations) + len(tables.jobs) + unit


@subroutine
def setup_between(tables: Tables, facts: Facts, before: int, after: int) -> int:
    setup: int = tables.setups[facts.nodes[before].setup_row + facts.nodes[after].setup_class]
    return setup if after < len(tables.operations) else 0


@subroutine
def link(
    tables: Tables, facts: Facts, network: Network, index: int, job_before: int, unit_before: int
) -> None:
    nodes, node = network.nodes, network.nodes[index]
    node.job_before, node.job_after = job_before, nodes[job_before].job_after
    node.unit_before, node.unit_after = unit_before, nodes[unit_before].unit_after
    nodes[job_before].job_after = nodes[unit_before].unit_after = index
    nodes[node.job_after].job_before = nodes[node.unit_after].unit_before = index
    node.setup = setup_between(tables, facts, unit_before, index)
    nodes[node.unit_after].setup = setup_between(tables, facts, index, node.unit_after)


@subroutine
def unlink(tables: Tables, facts: Facts, network: Network, index: int) -> None:
    nodes, node = network.nodes, network.nodes[index]
    nodes[node.job_before].job_after, nodes[node.job_after].job_before = node.job_after, node.job_before
    nodes[node.unit_before].unit_after, nodes[node.unit_after].unit_before = node.unit_after, node.unit_before
    nodes[node.unit_after].setup = setup_between(tables, facts, node.unit_before, node.unit_after)


@subroutine
def link_all(tables: Tables, facts: Facts, network: Network) -> None:
    """Make the links follow `order` and `units`."""
    nodes = network.nodes
    for ring in range(len(tables.operations), len(nodes)):
        nodes[ring].job_before = nodes[ring].job_after = nodes[ring].unit_before = nodes[ring].unit_after = (
            ring
        )
    for index in network.order:
        job, unit = job_node(tables, tables.operations[index].job), unit_node(tables, network.units[index])
        link(tables, facts, network, index, nodes[job].job_before, nodes[unit].unit_before)


@subroutine
def update_heads(tables: Tables, network: Network, since: int, until: int) -> None:
    nodes, holds_job = network.nodes, -signed(tables.setup_rule == ATTACHED)
    for place in range(max(since, 0), until):
        node = nodes[unsigned(network.order[place])]
        job_free = max(nodes[node.job_before].end + (node.setup & holds_job), node.earliest)
        node.end = max(nodes[node.unit_before].end + node.setup, job_free) + node.duration
        node.place = place


@subroutine
def update_tails(tables: Tables, network: Network, since: int, until: int) -> None:
    nodes, holds_job = network.nodes, -signed(tables.setup_rule == ATTACHED)
    for place in range(until - 1, max(since, 0) - 1, -1):
        node = nodes[unsigned(network.order[unsigned(place)])]
        on_unit, in_job = nodes[node.unit_after], nodes[node.job_after]
        beyond = max(in_job.tail + (in_job.setup & holds_job), node.least_tail)
        node.tail = max(on_unit.tail + on_unit.setup, beyond) + node.duration


@subroutine
def overrun_through(network: Network, index: int) -> int:
    """How far the longest path through an operation runs past its deadline: 0 on a critical path."""
    node = network.nodes[index]
    overrun: int = node.end + node.tail - node.duration
    return overrun


@subroutine
def set_deadlines(tables: Tables, facts: Facts, network: Network, leeway: float, spare_makespan: int) -> None:
    """A job may end when it does or is due, or `leeway` of the way from there to the makespan."""
    nodes, makespan = network.nodes, 0
    for job in range(len(tables.jobs)):
        keep_scalar()
        makespan = max(makespan, nodes[nodes[job_node(tables, job)].job_before].end)
    makespan += spare_makespan
    for job in range(len(tables.jobs)):
        keep_scalar()
        ring = job_node(tables, job)
        deadline = min(makespan, max(nodes[nodes[ring].job_before].end, facts.nodes[ring].due))
        nodes[ring].tail = -deadline - int(leeway * (makespan - deadline))


@subroutine
def _middle(network: Network, index: int, head_share: int) -> int:
    node = network.nodes[index]
    middle: int = head_share * (2 * node.end - node.duration) - (8 - head_share) * (
        2 * node.tail - node.duration
    )
    return middle


@subroutine
def sort_order(tables: Tables, network: Network, head_share: int) -> None:
    """Sort by a time between each operation's earliest and latest, which keeps the schedule.

    An insertion tries only the pairs of neighbours that this order brings together.
    """
    order, keys = network.order, network.journalled
    for place in range(len(order)):
        index, hole = order[place], place
        key, operation = _middle(network, index, head_share), tables.operations[index]
        while hole > 0 and keys[hole - 1] > key:
            if not tables.is_plain and operation.flow == FOLLOWS:
                other = tables.operations[order[hole - 1]]
                if other.flow == LEADS and other.station == operation.station:
                    break
            order[hole], keys[hole] = order[hole - 1], keys[hole - 1]
            hole -= 1
        order[hole], keys[hole] = index, key
    for place in range(len(order)):
        keep_scalar()
        network.nodes[unsigned(order[place])].place = place


@subroutine
def remember(network: Network, index: int) -> None:
    window = network.window[0]
    entry = unsigned(window.journalled)
    network.journal[entry], network.journalled[entry] = network.nodes[index], index
    window.journalled += 1


@subroutine
def remember_neighbours(
    network: Network, job_before: int, job_after: int, unit_before: int, unit_after: int
) -> None:
    remember(network, job_before)
    remember(network, job_after)
    remember(network, unit_before)
    remember(network, unit_after)


@subroutine
def undo(network: Network) -> None:
    window = network.window[0]
    for entry in range(window.journalled - 1, -1, -1):
        network.nodes[unsigned(network.journalled[unsigned(entry)])] = network.journal[unsigned(entry)]
    for entry in range(window.until - window.since):
        network.order[unsigned(window.since + entry)] = network.journalled[entry]
    for taken in range(window.removed):
        network.units[network.removals[taken].index] = network.removals[taken].unit

"""Greedy insertion, the recreate step: put a removed operation back where it costs least.

Cutting the order anywhere gives it neighbours on a unit and in its job, with no risk of a cycle. Their
heads and tails give the longest path through it.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import ATTACHED, FOLLOWS, FREE, LEADS, NONE, ProblemData, signed, unsigned
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Rng, randint, uniform
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import (
    OUTSIDE,
    DisjunctiveGraph,
    job_node,
    link,
    remember_neighbours,
    setup_between,
    unit_node,
    update_heads,
    update_tails,
)
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.graph.static_graph import StaticGraph


class Cut(NamedTuple):
    """A place for an operation: after these two nodes, in its job and on this unit."""

    cost: float
    unit: int
    job_before: int
    unit_before: int


@subroutine
def price(
    data: ProblemData,
    static: StaticGraph,
    graph: DisjunctiveGraph,
    index: int,
    job_before: int,
    unit_before: int,
) -> tuple[int, int]:
    """The overrun through an operation put after these two, or through its follower; and the setup added."""
    nodes, node, holds_job = graph.nodes, graph.nodes[index], -signed(data.setup_rule == ATTACHED)
    unit_after, in_job = nodes[unit_before].unit_after, nodes[nodes[job_before].job_after]
    setup = data.setups[static.nodes[unit_before].setup_row + static.nodes[index].setup_class]
    next_setup, on_unit = setup_between(data, static, index, unit_after), nodes[unit_after]
    job_free = max(nodes[job_before].end + (setup & holds_job), node.earliest)
    end = max(nodes[unit_before].end + setup, job_free) + node.duration
    along_job = end + max(in_job.tail + (in_job.setup & holds_job), node.least_tail)
    along_unit = max(end, nodes[on_unit.job_before].end & holds_job) + next_setup + on_unit.tail
    return max(along_job, along_unit), setup + next_setup - on_unit.setup


@subroutine
def _changes_added(data: ProblemData, graph: DisjunctiveGraph, index: int, unit: int, before: int) -> int:
    operation, count, after = (
        data.operations[index],
        len(data.operations),
        graph.nodes[before].unit_after,
    )
    if operation.warm_unit == NONE:
        return 0
    previous = before if before < count else NONE
    added: int = (operation.warm_previous != previous) | (operation.warm_unit != unit)
    if after < count and data.operations[after].warm_unit == unit:
        added += signed(data.operations[after].warm_previous == previous)
        added -= signed(data.operations[after].warm_previous == index)
    return added


@subroutine
def _flow_limits(data: ProblemData, graph: DisjunctiveGraph, index: int) -> tuple[int, int]:
    """The first and last place that the flow rule leaves. Ranks see to it on a station of one unit."""
    window, operation = graph.window[0], data.operations[index]
    first, last, station = window.since, window.filled, data.stations[operation.station]
    if operation.flow != FREE and station.units_to - station.units_from > 1:
        for place in range(window.since, window.filled):
            other = data.operations[graph.order[place]]
            if other.station == operation.station and other.flow == LEADS and operation.flow == FOLLOWS:
                first = place + 1
            if other.station == operation.station and other.flow == FOLLOWS and operation.flow == LEADS:
                last = min(last, place)
    return first, last


@subroutine
def _best_cut(
    data: ProblemData,
    static: StaticGraph,
    graph: DisjunctiveGraph,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    index: int,
    start: Cut,
    first: int,
    last: int,
) -> Cut:
    """Sweep one unit and the job together from `start`, over the cuts from place `first` to `last`."""
    nodes, own, unit = graph.nodes, static.nodes[index], start.unit
    job_before, unit_before = unsigned(start.job_before), unsigned(start.unit_before)
    least, best_in_job, best_on_unit = np.inf, job_before, unit_before
    setup_price = params.setup_value * weights.setup_prices[unit]
    while True:
        job_after, unit_after = nodes[job_before].job_after, nodes[unit_before].unit_after
        next_place = min(nodes[job_after].place, nodes[unit_after].place)
        is_too_early = (static.nodes[unit_after].greatest_rank < own.least_rank) & (
            nodes[unit_after].place < OUTSIDE
        )
        if (next_place >= first) & ~is_too_early:
            overrun, added = price(data, static, graph, index, job_before, unit_before)
            cost = max(overrun, params.slack_value * overrun) + setup_price * added
            if data.has_warm_start:
                cost += params.change_value * _changes_added(data, graph, index, unit, unit_before)
            if cost < least:
                cost += params.noise * uniform(rng)
                if cost < least:
                    least, best_in_job, best_on_unit = cost, job_before, unit_before
        if next_place >= last:
            break
        if nodes[unit_after].place == next_place:
            if own.greatest_rank < static.nodes[unit_after].least_rank:
                break
            unit_before = unit_after
            least = np.inf if is_too_early else least
        if nodes[job_after].place == next_place:
            if own.precedes & static.nodes[job_after].bit:
                break
            job_before = job_after
            least = np.inf if static.nodes[job_after].precedes & own.bit else least
    return Cut(least, unit, signed(best_in_job), signed(best_on_unit))


@subroutine
def _is_premature(static: StaticGraph, graph: DisjunctiveGraph, index: int, cut: Cut) -> bool:
    """Whether the sweep was stopped while something that must come first still lay ahead."""
    nodes, own, until = graph.nodes, static.nodes[index], graph.window[0].filled
    ahead = nodes[cut.job_before].job_after
    while nodes[ahead].place < until:
        if static.nodes[ahead].precedes & own.bit:
            return True
        ahead = nodes[ahead].job_after
    ahead = nodes[cut.unit_before].unit_after
    while own.least_rank > 1 and nodes[ahead].place < until:
        if static.nodes[ahead].greatest_rank < own.least_rank:
            return True
        ahead = nodes[ahead].unit_after
    return False


@subroutine
def _splice(
    data: ProblemData,
    static: StaticGraph,
    graph: DisjunctiveGraph,
    rng: Rng,
    index: int,
    cut: Cut,
    first: int,
    last: int,
) -> None:
    nodes, window = graph.nodes, graph.window[0]
    job_after, unit_after = nodes[cut.job_before].job_after, nodes[cut.unit_before].unit_after
    for before in (cut.job_before, cut.unit_before):
        first = first if nodes[before].place == OUTSIDE else max(first, nodes[before].place + 1)
    last = min(last, min(nodes[job_after].place, nodes[unit_after].place))
    place = first + randint(rng, last - first + 1)
    remember_neighbours(graph, cut.job_before, job_after, cut.unit_before, unit_after)
    link(data, static, graph, index, cut.job_before, cut.unit_before)
    graph.units[index], window.filled = cut.unit, window.filled + 1
    for shifted in range(max(place, 0), window.filled):
        graph.order[shifted], index = index, graph.order[shifted]
    update_heads(data, graph, place, window.filled)
    # An attached setup that changes on the unit also lengthens the tail of that job's previous operation.
    reach = (
        nodes[unit_after].place if data.setup_rule == ATTACHED and unit_after < len(graph.order) else place
    )
    update_tails(data, graph, window.since, min(reach + 1, window.filled))


@subroutine
def insert(
    data: ProblemData,
    static: StaticGraph,
    graph: DisjunctiveGraph,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    taken: int,
) -> bool:
    """Put back one removal. False means that those put back before it have left it no place."""
    nodes, removal, since = graph.nodes, graph.removals[taken], graph.window[0].since
    operation, (first, last) = data.operations[removal.index], _flow_limits(data, graph, removal.index)
    job_before = job_node(data, operation.job)
    while nodes[nodes[job_before].job_after].place < since:
        job_before = nodes[job_before].job_after
    best, station = Cut(np.inf, 0, 0, 0), data.stations[operation.station]
    for unit in range(station.units_from, station.units_to):
        if operation.fixed_unit != NONE and operation.fixed_unit != unit:
            continue
        anchor = removal.unit_anchor if unit == removal.unit else unit_node(data, unit)
        while nodes[nodes[anchor].unit_after].place < since:
            anchor = nodes[anchor].unit_after
        start = Cut(np.inf, unit, job_before, anchor)
        cut = _best_cut(data, static, graph, rng, weights, params, removal.index, start, first, last)
        best = cut if cut.cost < best.cost else best
    if best.cost == np.inf or (data.is_constrained and _is_premature(static, graph, removal.index, best)):
        return False
    _splice(data, static, graph, rng, removal.index, best, first, last)
    return True

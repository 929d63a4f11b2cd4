"""Greedy insertion, the recreate step: put a removed operation back where it costs least.

Cutting the order anywhere gives it neighbours on a unit and in its job, with no risk of a cycle. Their
heads and tails give the longest path through it.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.options import has_routings
from optimizer.data.records import ATTACHED, NONE, ProblemData, signed, unsigned
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Rng, randint, uniform
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import (
    DisjunctiveGraph,
    assign,
    job_node,
    link,
    remember_neighbours,
    setup_between,
    unit_node,
)
from optimizer.search.graph.longest_paths import job_free, job_tail, update_heads, update_tails
from optimizer.search.graph.precedence import arc_limits, flow_limits
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.graph.static_graph import OUTSIDE


class Cut(NamedTuple):
    """A place for an operation: after these two nodes, in its job and on this unit."""

    cost: float
    unit: int
    job_before: int
    unit_before: int


@subroutine
def price(
    data: ProblemData, graph: DisjunctiveGraph, index: int, job_before: int, unit_before: int
) -> tuple[int, int]:
    """The overrun through an operation put after these two, or through its follower; and the setup added."""
    nodes, node, holds_job = graph.nodes, graph.nodes[index], -signed(data.setup_rule == ATTACHED)
    unit_after = nodes[unit_before].unit_after
    setup = data.setups[graph.traits[unit_before].setup_row + graph.traits[index].setup_class]
    next_setup, on_unit = setup_between(data, graph, index, unit_after), nodes[unit_after]
    by_job = max(job_free(data, graph, index, job_before) + (setup & holds_job), node.earliest)
    end = max(nodes[unit_before].end + setup, by_job) + node.duration
    # The follower on the unit may follow in the job too, or by an arc, and would have its new setup there.
    beyond = job_tail(data, graph, index, nodes[job_before].job_after, unit_after, next_setup)
    along_job = end + max(beyond, node.least_tail)
    follower_free = job_free(data, graph, unit_after, on_unit.job_before) & holds_job
    along_unit = max(end, follower_free) + next_setup + on_unit.tail
    return max(along_job, along_unit), setup + next_setup - on_unit.setup


@subroutine
def _changes_added(data: ProblemData, graph: DisjunctiveGraph, index: int, unit: int, before: int) -> int:
    operation, count, after = data.operations[index], len(data.operations), graph.nodes[before].unit_after
    if operation.warm_unit == NONE:
        return 0
    previous = before if before < count else NONE
    added: int = (operation.warm_previous != previous) | (operation.warm_unit != unit)
    if after < count and data.operations[after].warm_unit == unit:
        added += signed(data.operations[after].warm_previous == previous)
        added -= signed(data.operations[after].warm_previous == index)
    return added


@subroutine
def _best_cut(
    data: ProblemData,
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
    nodes, own, unit = graph.nodes, graph.traits[index], start.unit
    job_before, unit_before = unsigned(start.job_before), unsigned(start.unit_before)
    least, best_in_job, best_on_unit = np.inf, job_before, unit_before
    setup_price = params.setup_value * weights.setup_prices[unit]
    while True:
        job_after, unit_after = nodes[job_before].job_after, nodes[unit_before].unit_after
        next_place = min(nodes[job_after].place, nodes[unit_after].place)
        is_too_early = (graph.traits[unit_after].greatest_rank < own.least_rank) & (
            nodes[unit_after].place < OUTSIDE
        )
        if (next_place >= first) & ~is_too_early:
            overrun, added = price(data, graph, index, job_before, unit_before)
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
            if own.greatest_rank < graph.traits[unit_after].least_rank:
                break
            unit_before = unit_after
            least = np.inf if is_too_early else least
        if nodes[job_after].place == next_place:
            job_before = job_after
            is_predecessor = own.is_in_order or graph.traits[job_after].mark == graph.window[0].stamp
            least = np.inf if is_predecessor else least
    if data.has_alternatives:
        least += params.work_value * weights.work_prices[unit] * nodes[index].duration
    return Cut(least, unit, signed(best_in_job), signed(best_on_unit))


@subroutine
def _is_premature(graph: DisjunctiveGraph, index: int, cut: Cut, ready: int) -> bool:
    """Whether the sweep was stopped while something that must come first still lay ahead.

    `ready` is the first place behind all the operation's predecessors.
    """
    nodes, own, window = graph.nodes, graph.traits[index], graph.window[0]
    if nodes[nodes[cut.job_before].job_after].place < ready:
        return True
    ahead = nodes[cut.unit_before].unit_after
    while own.least_rank > 1 and nodes[ahead].place < window.filled:
        if graph.traits[ahead].greatest_rank < own.least_rank:
            return True
        ahead = nodes[ahead].unit_after
    return False


@subroutine
def _splice(
    data: ProblemData, graph: DisjunctiveGraph, rng: Rng, index: int, cut: Cut, first: int, last: int
) -> None:
    nodes, window = graph.nodes, graph.window[0]
    job_after, unit_after = nodes[cut.job_before].job_after, nodes[cut.unit_before].unit_after
    for before in (cut.job_before, cut.unit_before):
        first = first if nodes[before].place == OUTSIDE else max(first, nodes[before].place + 1)
    last = min(last, min(nodes[job_after].place, nodes[unit_after].place))
    place = first + randint(rng, last - first + 1)
    remember_neighbours(graph, cut.job_before, job_after, cut.unit_before, unit_after)
    link(data, graph, index, cut.job_before, cut.unit_before)
    window.filled += 1
    for shifted in range(max(place, 0), window.filled):
        graph.order[shifted], index = index, graph.order[shifted]
    update_heads(data, graph, place, window.filled)
    # An attached setup that changes on the unit also lengthens the tail of that job's previous operation.
    reach = (
        nodes[unit_after].place if data.setup_rule == ATTACHED and unit_after < len(graph.order) else place
    )
    update_tails(data, graph, window.since, min(reach + 1, window.filled))


@subroutine
def _last_before_window(data: ProblemData, graph: DisjunctiveGraph, unit: int) -> int:
    """A unit's last node before the window. It is sought along the unit and back along the order, in turn."""
    nodes, since, node = graph.nodes, graph.window[0].since, unit_node(data, unit)
    place = since - 1
    while nodes[nodes[node].unit_after].place < since:
        if graph.units[graph.order[place]] == unit:
            return signed(graph.order[place])
        node, place = nodes[node].unit_after, place - 1
    return node


@subroutine
def insert(
    data: ProblemData,
    graph: DisjunctiveGraph,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    taken: int,
) -> bool:
    """Put back one removal, at any of its stations. False means that earlier ones left it no place."""
    nodes, removal, window = graph.nodes, graph.removals[taken], graph.window[0]
    index, operation = removal.index, data.operations[removal.index]
    ready, until = arc_limits(data, graph, index)
    # Without routings a sweep begins before the predecessors, which are marked for it to pass. To skip them
    # is quicker, but draws other random numbers, and so would change the seeded results of such problems.
    since = ready if has_routings(data) else window.since
    job_before = job_node(data, operation.job)
    while nodes[nodes[job_before].job_after].place < since:
        job_before = nodes[job_before].job_after
    best, best_first, best_last = Cut(np.inf, 0, 0, 0), 0, 0
    for option in range(operation.options_from, operation.options_to):
        station = data.stations[data.options[option].station]
        assign(data, graph, index, station.units_from)
        has_moved = not station.units_from <= removal.unit < station.units_to
        first, last = flow_limits(data, graph, index, has_moved)
        first, last = max(first, since), min(last, until)
        for unit in range(station.units_from, station.units_to):
            if first > last or (operation.fixed_unit != NONE and operation.fixed_unit != unit):
                continue
            anchor = removal.unit_anchor if unit == removal.unit else _last_before_window(data, graph, unit)
            start = Cut(np.inf, unit, job_before, anchor)
            cut = _best_cut(data, graph, rng, weights, params, index, start, first, last)
            if cut.cost < best.cost:
                best, best_first, best_last = cut, first, last
    if best.cost == np.inf:
        return False
    assign(data, graph, index, best.unit)
    if data.is_constrained and _is_premature(graph, index, best, ready):
        return False
    _splice(data, graph, rng, index, best, best_first, best_last)
    return True

"""Ruin and recreate (large neighbourhood search) under simulated annealing, at one temperature."""

import numpy as np

from optimizer.data.options import has_routings, without_routings
from optimizer.data.records import ProblemData
from optimizer.decode.state import DecoderState
from optimizer.decode.timing import reset, run_order
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Rng, acceptance_threshold
from optimizer.search.archive import Archive, offer
from optimizer.search.cost import CostWeights, measure, scalarise
from optimizer.search.graph.disjunctive_graph import DisjunctiveGraph, link_all, undo
from optimizer.search.graph.insertion import insert
from optimizer.search.graph.longest_paths import (
    overrun_through,
    set_deadlines,
    sort_order,
    update_heads,
    update_tails,
)
from optimizer.search.graph.ruin import ruin
from optimizer.search.graph.ruin_params import RuinRecreateParams


@subroutine
def _recreate(
    data: ProblemData,
    graph: DisjunctiveGraph,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    margin: float,
) -> tuple[bool, int]:
    """Put the removals back. Returns whether that gave a new schedule worth timing, and how many went in."""
    removed = graph.window[0].removed
    for taken in range(removed):
        if not insert(data, graph, rng, weights, params, taken):
            return False, taken + 1
        if overrun_through(graph, graph.removals[taken].index) > margin:
            return False, taken + 1
    for taken in range(removed):
        removal = graph.removals[taken]
        node = graph.nodes[removal.index]
        if node.job_before != removal.job_before or node.unit_before != removal.unit_before:
            return True, removed
    return False, removed


@subroutine
def _settle(
    data: ProblemData, graph: DisjunctiveGraph, params: RuinRecreateParams, spare_makespan: int
) -> None:
    """Bring the whole graph up to date with an accepted schedule."""
    update_heads(data, graph, graph.window[0].since, len(graph.order))
    set_deadlines(data, graph, params.leeway, spare_makespan)
    update_tails(data, graph, 0, len(graph.order))
    sort_order(data, graph, params.head_share)


@subroutine
def _search(
    data: ProblemData,
    graph: DisjunctiveGraph,
    state: DecoderState,
    archive: Archive,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    amplitude: float,
    work: int,
) -> tuple[int, float]:
    link_all(data, graph)
    window, count = graph.window[0], len(graph.order)
    window.since, alternatives_work = 0, 70 * (len(data.options) - count) // count
    done, current, threshold, is_new, late_pins = 0, np.inf, 0.0, True, 0
    while True:
        is_accepted = False
        if is_new:
            reset(data, state)
            run_order(data, state, graph.order, graph.units, 0)
            measures = measure(data, state, weights)
            offer(archive, measures, graph.order, graph.units, graph.units[:0])
            done += 100 + (4 if data.is_plain else 8) * count
            is_accepted = scalarise(measures, weights) <= current + threshold
            if is_accepted:
                current, late_pins = scalarise(measures, weights), measures.pin_lateness
                _settle(data, graph, params, max(0, weights.target - measures.makespan))
                done += 12 * count
        if not is_accepted:
            undo(data, graph)
        if done >= work:
            return done, current
        threshold = acceptance_threshold(rng, amplitude)
        ruin(data, graph, rng, weights, params)
        margin = params.margin + params.margin_per_threshold * threshold + late_pins
        is_new, inserted = _recreate(data, graph, rng, weights, params, margin)
        width = window.until - window.since
        done += 350 + 6 * width + inserted * (130 + 3 * width + alternatives_work)


@kernel
def ruin_and_recreate(
    data: ProblemData,
    graph: DisjunctiveGraph,
    state: DecoderState,
    archive: Archive,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    amplitude: float,
    work: int,
) -> tuple[int, float]:
    """Search on from `graph.order` for about `work` nanoseconds. Returns the work done and the score."""
    arguments = graph, state, archive, rng, weights, params, amplitude, work
    if has_routings(data):
        return _search(data, *arguments)
    return _search(without_routings(data), *arguments)

"""A particle's walk at one amplitude, by ruin and rebuild. Worse schedules pass by Rayleigh acceptance."""

import numpy as np

from optimizer.data.records import Tables
from optimizer.decode.timing import Floor, reset, run
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Stream, rayleigh_energy
from optimizer.search.archive import Archive, offer
from optimizer.search.cost import Aim, measure, score
from optimizer.search.graph.disjunctive_graph import (
    Network,
    link_all,
    overrun_through,
    set_deadlines,
    sort_order,
    undo,
    update_heads,
    update_tails,
)
from optimizer.search.graph.graph_data import Facts
from optimizer.search.graph.insertion import insert
from optimizer.search.graph.ruin import ruin
from optimizer.search.graph.ruin_params import Style


@subroutine
def _refill(
    tables: Tables, facts: Facts, network: Network, stream: Stream, aim: Aim, style: Style, margin: float
) -> tuple[bool, int]:
    """Put the removals back. Returns whether that gave a new schedule worth timing, and how many went in."""
    removed = network.window[0].removed
    for taken in range(removed):
        if not insert(tables, facts, network, stream, aim, style, taken):
            return False, taken + 1
        if overrun_through(network, network.removals[taken].index) > margin:
            return False, taken + 1
    for taken in range(removed):
        removal = network.removals[taken]
        node = network.nodes[removal.index]
        if node.job_before != removal.job_before or node.unit_before != removal.unit_before:
            return True, removed
    return False, removed


@subroutine
def _settle(tables: Tables, facts: Facts, network: Network, style: Style, spare_makespan: int) -> None:
    """Bring the whole network up to date with an accepted schedule."""
    update_heads(tables, network, network.window[0].since, len(network.order))
    set_deadlines(tables, facts, network, style.leeway, spare_makespan)
    update_tails(tables, network, 0, len(network.order))
    sort_order(tables, network, style.head_share)


@kernel
def rebuild(
    tables: Tables,
    facts: Facts,
    network: Network,
    floor: Floor,
    archive: Archive,
    stream: Stream,
    aim: Aim,
    style: Style,
    amplitude: float,
    work: int,
) -> tuple[int, float]:
    """Walk on from `network.order` for about `work` nanoseconds. Returns the work done and the score."""
    link_all(tables, facts, network)
    window, count = network.window[0], len(network.order)
    window.since = 0
    done, current, energy, is_new, late_pins = 0, np.inf, 0.0, True, 0
    while True:
        is_accepted = False
        if is_new:
            reset(tables, floor)
            run(tables, floor, network.order, network.units, 0)
            outcome = measure(tables, floor, aim)
            offer(archive, outcome, network.order, network.units)
            done += 100 + (4 if tables.is_plain else 8) * count
            is_accepted = score(outcome, aim) <= current + energy
            if is_accepted:
                current, late_pins = score(outcome, aim), outcome.pin_lateness
                _settle(tables, facts, network, style, max(0, aim.target - outcome.makespan))
                done += 12 * count
        if not is_accepted:
            undo(network)
        if done >= work:
            return done, current
        energy = rayleigh_energy(stream, amplitude)
        ruin(tables, facts, network, stream, aim, style)
        margin = style.margin + style.margin_per_energy * energy + late_pins
        is_new, inserted = _refill(tables, facts, network, stream, aim, style, margin)
        width = window.until - window.since
        done += 350 + 6 * width + inserted * (130 + 3 * width)

"""Ruin and recreate with operators or parts under simulated annealing, at one temperature."""

import numpy as np

from optimizer.data.records import NEVER, NONE, ProblemData, Records, Workforce, unsigned
from optimizer.decode.state import restore_state, save_state
from optimizer.decode.stock import is_short
from optimizer.decode.timing import reset
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Rng, acceptance_threshold, uniform
from optimizer.search.archive import Archive, offer
from optimizer.search.cost import CostWeights, measure, scalarise
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.staffed.insertion import insert, standby
from optimizer.search.staffed.parts import peg
from optimizer.search.staffed.passes import run_back, set_deadlines, sort_window, step_forward
from optimizer.search.staffed.ruin import ruin
from optimizer.search.staffed.workspace import Workspace, copy_words, row_at

# Nanoseconds: of one operation in a pass, more for each member of its pool, and of pricing a place.
_STEP_WORK, _MEMBER_WORK, _PRICE_WORK = 16, 1.0, 45


@subroutine
def _begin(data: ProblemData, workforce: Workforce, space: Workspace) -> None:
    """Make the whole plan the trial."""
    window = space.window[0]
    window.since, window.filled, window.until = 0, len(space.order), len(space.order)
    for index in range(len(space.order)):
        wish = (
            workforce.duties[index].warm_operator
            if space.operators[index] == NONE
            else space.operators[index]
        )
        space.operators[index] = standby(workforce, index, space.units[index], wish)
    _discard(space, len(space.order))
    reset(data, space.state)
    save_state(space.state, space.saves, 0)


@subroutine
def _discard(space: Workspace, until: int) -> None:
    for place in range(space.window[0].since, until):
        index = unsigned(space.order[place])
        space.trial[place], space.places[index] = index, place
        space.trial_units[index], space.trial_operators[index] = space.units[index], space.operators[index]


@subroutine
def _keep(space: Workspace) -> None:
    """Make the trial the plan. Each latest end moves with its end, until the tails are brought up to date."""
    since = space.window[0].since
    for place in range(since, len(space.order)):
        index = unsigned(space.trial[place])
        space.order[place], space.places[index] = index, place
        space.units[index], space.operators[index] = space.trial_units[index], space.trial_operators[index]
        node, tried = space.nodes[index], space.trial_nodes[index]
        node.latest_end += tried.end - node.end
        node.setup, node.begin, node.released, node.end = tried.setup, tried.begin, tried.released, tried.end
    for row in range(row_at(space, since) + 1, len(space.saves)):
        copy_words(space.trial_saves[row], space.saves[row])


@subroutine
def _run_forward(data: ProblemData, workforce: Workforce, space: Workspace, until: int) -> None:
    """The forward pass over the trial, from the first place of the window."""
    window = space.window[0]
    restore_state(space.state, space.saves, row_at(space, window.since))
    for row in range(row_at(space, window.since), row_at(space, until)):
        for place in range(row * space.stride, min((row + 1) * space.stride, until)):
            step_forward(data, workforce, space, unsigned(space.trial[place]))
        save_state(space.state, space.trial_saves, row + 1)
    window.steps += until - window.since


@subroutine
def _justify(data: ProblemData, workforce: Workforce, space: Workspace) -> None:
    """Forward-backward improvement of a window that has been run forward.

    Packed backward in order of end, and then forward in order of that begin, its operators are idle less.
    """
    window = space.window[0]
    for place in range(window.since, window.until):
        space.keys[space.trial[place]] = space.trial_nodes[space.trial[place]].released
    sort_window(data, space, space.trial_nodes)
    run_back(data, workforce, space, window.since)
    for place in range(window.since, window.until):
        space.keys[space.trial[place]] = space.trial_nodes[space.trial[place]].latest_begin
    sort_window(data, space, space.trial_nodes)


@subroutine
def _work_done(workforce: Workforce, space: Workspace) -> int:
    """The nanoseconds that the steps and prices since the last call have taken."""
    window, people = space.window[0], workforce.operators
    step_work = _STEP_WORK + _MEMBER_WORK * (people[0].pool_to - people[0].pool_from if len(people) else 0)
    work = 500 + int(step_work * window.steps) + _PRICE_WORK * window.prices
    window.steps = window.prices = 0
    return int(work)


@kernel
def anneal_with_operators(
    data: ProblemData,
    workforce: Workforce,
    space: Workspace,
    ranks: Records,
    archive: Archive,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    amplitude: float,
    work: int,
) -> tuple[int, float]:
    """Search on from the plan in `space` for about `work` nanoseconds. Returns the work done and the score.

    `workforce` is that of `data`, or the same without its pools.
    """
    _begin(data, workforce, space)
    window, count = space.window[0], len(space.order)
    done, current, threshold, late_pins, is_whole, justifies = 0, np.inf, 0.0, 0, True, False
    while True:
        if is_whole:
            _run_forward(data, workforce, space, window.until if justifies else count)
            if justifies:
                _justify(data, workforce, space)
                justifies = False
                continue
            measures = measure(data, space.state, weights)
            is_supplied = not is_short(data.supply, space.state)
            if is_supplied:
                offer(archive, measures, space.trial, space.trial_units, space.trial_operators)
            if is_supplied and scalarise(measures, weights) <= current + threshold:
                current, late_pins = scalarise(measures, weights), measures.pin_lateness
                _keep(space)
                peg(data, data.supply, space)
                set_deadlines(data, space, params.leeway, max(measures.makespan, weights.target))
        _discard(space, count if is_whole else window.until)
        done += _work_done(workforce, space)
        if done >= work:
            return done, current
        threshold, justifies = acceptance_threshold(rng, amplitude), uniform(rng) < params.justified_share
        margin = min(params.margin + params.margin_per_threshold * threshold + late_pins, NEVER / 2)
        ruin(data, workforce, space, rng, weights, params)
        if window.ahead != NONE:
            margin -= window.shift
        for taken in range(window.removed):
            is_whole = (
                insert(data, workforce, space, ranks, rng, weights, params, space.removals[taken]) <= margin
            )
            if not is_whole:
                break

"""Greedy insertion: put a removed operation back at the place, on the unit and with the pool that cost least.

At any place of the order, the forward pass says when each job, unit and operator comes free, and the
backward pass by when they must be. A pool fits best if its first to come free takes its first limit, and
so on.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.options import option_of
from optimizer.data.records import NEVER, NONE, Integers, ProblemData, Records, Workforce, signed, unsigned
from optimizer.data.supply import has_parts, may_affect
from optimizer.data.workforce import may_attend, needs_operator
from optimizer.decode.state import Slot, restore_state
from optimizer.decode.stock import supplied_at
from optimizer.decode.timing import unattended_timing
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Rng, uniform
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import REMOVED
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.staffed.choices import list_choices
from optimizer.search.staffed.parts import lend_removed_parts, note_transfer, weigh_parts
from optimizer.search.staffed.passes import (
    added_to_follower,
    job_limit,
    pooled_slot,
    run_back,
    step_forward,
    undo_step_back,
)
from optimizer.search.staffed.workspace import Workspace, row_at, working_clock

_EVERY_POOL = -2


class Cut(NamedTuple):
    """A place for an operation, and how far the longest path through it would run past a deadline."""

    cost: float
    overrun: int
    place: int
    unit: int
    operator: int
    start: int
    end: int


@subroutine
def write_setups(data: ProblemData, space: Workspace) -> None:
    """Give the trial's window the setups of its order. The decoder must be at its first place."""
    window, rows = space.window[0], space.setup_rows
    for unit in range(len(data.units)):
        rows[unit] = space.state.units[unit].setup_row
    for place in range(window.since, window.filled):
        index = unsigned(space.trial[place])
        unit = unsigned(space.trial_units[index])
        option = data.options[option_of(data, index, unit)]
        space.trial_nodes[index].setup = data.setups[unsigned(rows[unit] + option.setup_class)]
        rows[unit] = option.setup_row


@subroutine
def _file(times: Integers, since: int, hole: int, time: int) -> None:
    """Add a time to those that are sorted from `since` up to the `hole`."""
    while hole > since and times[unsigned(hole - 1)] > time:
        times[unsigned(hole)] = times[unsigned(hole - 1)]
        hole -= 1
    times[unsigned(hole)] = time


@subroutine
def _sort_pools(workforce: Workforce, space: Workspace) -> None:
    for member in range(len(workforce.members)):
        operator = workforce.members[member]
        since = workforce.operators[operator].pool_from
        _file(space.pool_ready, since, member, working_clock(space, space.state.operators[operator].ready))
        _file(space.pool_limits, since, member, working_clock(space, space.limits.operators[operator]))


@subroutine
def _postpone(
    workforce: Workforce, space: Workspace, times: Integers, operator: int, old: int, new: int
) -> None:
    """Replace one of a pool's sorted times by a later one."""
    pool, old, new = workforce.operators[operator], working_clock(space, old), working_clock(space, new)
    for member in range(pool.pool_from, pool.pool_to):
        later = times[unsigned(member + 1)] if member + 1 < pool.pool_to else NEVER
        time = times[unsigned(member)]
        times[unsigned(member)] = time if time < old else max(time, min(later, new))


@subroutine
def _pass_over(data: ProblemData, workforce: Workforce, space: Workspace, index: int, is_sorted: bool) -> int:
    """Move the cut behind an operation. Returns the first of the pool that attends it, or NONE."""
    operator, was_ready = step_forward(data, workforce, space, index)
    if not is_sorted:
        return NONE
    undo, node = space.undo[index], space.trial_nodes[index]
    undo_step_back(data, space, index)
    if operator == NONE:
        return NONE
    _postpone(workforce, space, space.pool_ready, operator, was_ready, node.released)
    _postpone(workforce, space, space.pool_limits, operator, node.latest_begin, undo.operator_limit)
    return signed(workforce.members[workforce.operators[operator].pool_from])


@subroutine
def _pool_overrun(workforce: Workforce, space: Workspace, slot: Slot) -> int:
    """The most by which this slot makes someone of its operator's pool come free after their limit."""
    pool, overrun = workforce.operators[slot.operator], -NEVER
    old, new = (
        working_clock(space, space.state.operators[slot.operator].ready),
        working_clock(space, slot.released),
    )
    for member in range(pool.pool_from, pool.pool_to):
        later = space.pool_ready[unsigned(member + 1)] if member + 1 < pool.pool_to else NEVER
        time = space.pool_ready[unsigned(member)]
        if (time >= old) & (time <= new):
            overrun = max(overrun, min(later, new) - space.pool_limits[unsigned(member)])
    return overrun


@subroutine
def _changes_added(
    data: ProblemData, workforce: Workforce, space: Workspace, index: int, unit: int, operator: int
) -> int:
    operation, warm = data.operations[index], workforce.duties[index].warm_operator
    if operation.warm_unit == NONE:
        return 0
    previous, follower = space.state.units[unit].last_kept, space.limits.units[unit].follower
    is_replaced = (warm != NONE) & (operator != NONE) & (operator != warm)
    added = signed((operation.warm_previous != previous) | (operation.warm_unit != unit) | is_replaced)
    if follower != NONE and data.operations[follower].warm_unit == unit:
        added += signed(data.operations[follower].warm_previous == previous)
        added -= signed(data.operations[follower].warm_previous == index)
    return added


@subroutine
def _price_cut(
    data: ProblemData,
    workforce: Workforce,
    space: Workspace,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    index: int,
    unit: int,
    place: int,
    pool: int,
    best: Cut,
) -> Cut:
    """The better of `best` and this place and unit, with the pool whose first is `pool`, or with any."""
    window, operation, post = space.window[0], data.operations[index], workforce.posts[unit]
    begin, alone = unattended_timing(data, space.state, index, unit)
    added, duration = (
        added_to_follower(data, space, index, unit),
        data.options[option_of(data, index, unit)].duration,
    )
    by_job = working_clock(
        space, min(job_limit(data, space, index, window.until), operation.pinned_start + duration)
    )
    by_job += window.shift * (operation.job == window.shifted_job)
    if window.ahead != NONE and operation.job == data.operations[window.behind].job:
        by_job += window.behind_shift
    limit = min(by_job, working_clock(space, space.limits.units[unit].limit) - added)
    fixed = params.setup_value * weights.setup_prices[unit] * (alone.setup + added)
    fixed += params.work_value * weights.work_prices[unit] * duration
    needed_by, delay = NEVER, 0
    if has_parts(data.supply):
        needed_by, delay = window.needed_by, space.keys[unsigned(place)]
        fixed += delay if supplied_at(data.supply, space.state, index) < NEVER else np.inf
    is_attended = needs_operator(workforce, unit, alone.setup)
    for entry in range(post.operators_from, post.operators_to if is_attended else post.operators_from + 1):
        operator = signed(workforce.candidates[entry]) if is_attended else NONE
        if is_attended:
            is_first = operator == workforce.members[workforce.operators[operator].pool_from]
            if not (
                is_first and pool in (_EVERY_POOL, operator) and may_attend(workforce, index, unit, operator)
            ):
                continue
        slot, cost = pooled_slot(data, workforce, space, index, unit, operator, begin, alone), fixed
        overrun = working_clock(space, slot.end) - limit
        if needed_by < NEVER:
            overrun = max(overrun, min(overrun + limit - needed_by, window.most_delay))
        if is_attended:
            overrun = max(overrun, _pool_overrun(workforce, space, slot))
            cost += weights.moves * (space.state.operators[slot.operator].station != data.units[unit].station)
        cost += max(overrun, params.slack_value * overrun)
        if data.has_warm_start:
            cost += params.change_value * _changes_added(data, workforce, space, index, unit, slot.operator)
        window.prices += 1
        if cost < best.cost:
            cost += params.noise * uniform(rng)
            if cost < best.cost:
                worst = max(overrun, delay) if delay else overrun
                best = Cut(cost, worst, place, unit, operator, slot.start, slot.end)
    return best


@subroutine
def standby(workforce: Workforce, index: int, unit: int, wish: int) -> int:
    """Who will attend an operation if it comes to need someone: `wish` if they may. NONE if nobody may."""
    if wish != NONE and may_attend(workforce, index, unit, wish):
        return wish
    for entry in range(workforce.posts[unit].operators_from, workforce.posts[unit].operators_to):
        if may_attend(workforce, index, unit, workforce.candidates[entry]):
            return signed(workforce.candidates[entry])
    return NONE


@subroutine
def _splice(workforce: Workforce, space: Workspace, index: int, cut: Cut) -> None:
    window, wish = space.window[0], space.trial_operators[index] if cut.operator == NONE else cut.operator
    space.trial_units[index], space.trial_operators[index] = (
        cut.unit,
        standby(workforce, index, cut.unit, wish),
    )
    window.filled += 1
    for place in range(cut.place, window.filled):
        space.places[index] = place
        space.trial[place], index = index, space.trial[place]


@subroutine
def insert(
    data: ProblemData,
    workforce: Workforce,
    space: Workspace,
    ranks: Records,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
    index: int,
) -> int:
    """Put one removal back, and return its overrun. NEVER means that earlier ones left it no place."""
    window, job, best = space.window[0], data.operations[index].job, Cut(np.inf, NEVER, 0, 0, 0, 0, 0)
    count, first, last = list_choices(data, space, ranks, index)
    if window.ahead != NONE and index == window.behind and space.places[window.ahead] != REMOVED:
        first = max(first, space.places[window.ahead] + 1)
    if count == 0 or first > last:
        return NEVER
    restore_state(space.state, space.saves, row_at(space, window.since))
    if data.longest_setup:
        write_setups(data, space)
    run_back(data, workforce, space, first)
    if has_parts(data.supply):
        lend_removed_parts(data.supply, space, index)
        last = weigh_parts(data, data.supply, space, index, params.leeway < 0.5, first, last)
    passed, pool = index, NONE
    for place in range(window.since, last + 1):
        if place == first:
            _sort_pools(workforce, space)
        for number in range(count if place >= first else 0):
            choice = space.choices[number]
            # Only what the last operation touched can have changed.
            is_new = (place == choice.first) | (data.operations[passed].job == job)
            is_new |= space.trial_units[passed] == choice.unit
            if has_parts(data.supply):
                is_new |= (place == first) | may_affect(data.supply, passed, index)
            is_worth_it = is_new or (pool != NONE and workforce.skills[choice.unit, pool])
            if is_worth_it and choice.first <= place <= choice.last:
                cut = index, choice.unit, place, _EVERY_POOL if is_new else pool
                best = _price_cut(data, workforce, space, rng, weights, params, *cut, best)
        if place < last:
            passed = signed(space.trial[place])
            pool = _pass_over(data, workforce, space, unsigned(passed), place >= first)
    window.steps += last - window.since + (last - first) // 2
    if best.cost == np.inf:
        return NEVER
    note_transfer(data, space, index, best.start, best.end)
    _splice(workforce, space, index, best)
    return best.overrun

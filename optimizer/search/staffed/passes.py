"""Heads and tails: a forward pass by the decoder's own rule, and its mirror, backward from the deadlines."""

from optimizer.data.options import must_lead, option_of
from optimizer.data.records import (
    ATTACHED,
    NEVER,
    NONE,
    THROUGHOUT,
    ProblemData,
    Records,
    Supply,
    Workforce,
    signed,
    unsigned,
)
from optimizer.data.supply import may_affect
from optimizer.data.workforce import needs_operator
from optimizer.decode.attendance import attended_slot
from optimizer.decode.open_time import retreat_jointly
from optimizer.decode.state import Slot
from optimizer.decode.timing import occupy, unattended_timing
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar
from optimizer.search.graph.disjunctive_graph import REMOVED
from optimizer.search.staffed.workspace import Workspace, copy_words, row_at


@subroutine
def best_fit(workforce: Workforce, space: Workspace, operator: int, wanted: int) -> int:
    """Of an operator's pool, the last to come free by the time `wanted`, or else the first after it."""
    pool, least = workforce.operators[operator], 2 * NEVER
    for member in range(pool.pool_from, pool.pool_to):
        keep_scalar()
        other = workforce.members[unsigned(member)]
        delay = space.state.operators[other].ready - wanted
        misfit = NEVER + delay if delay > 0 else -delay
        operator, least = (signed(other), misfit) if misfit < least else (operator, least)
    return operator


@subroutine
def _latest_fit(workforce: Workforce, space: Workspace, operator: int, wanted: int) -> int:
    """The mirror of `best_fit`."""
    pool, least = workforce.operators[operator], 2 * NEVER
    for member in range(pool.pool_from, pool.pool_to):
        keep_scalar()
        other = workforce.members[unsigned(member)]
        lack = wanted - space.limits.operators[other]
        misfit = NEVER + lack if lack > 0 else -lack
        operator, least = (signed(other), misfit) if misfit < least else (operator, least)
    return operator


@subroutine
def pooled_slot(
    data: ProblemData,
    workforce: Workforce,
    space: Workspace,
    index: int,
    unit: int,
    operator: int,
    begin: int,
    alone: Slot,
) -> Slot:
    """The slot with the best fit of an operator's pool. `begin` and `alone` are its `unattended_timing`."""
    if not needs_operator(workforce, unit, alone.setup):
        return alone
    operator = best_fit(workforce, space, operator, max(begin, alone.start - alone.setup))
    return attended_slot(data, workforce, space.state, index, unit, operator, begin, alone)


@subroutine
def step_forward(data: ProblemData, workforce: Workforce, space: Workspace, index: int) -> tuple[int, int]:
    """Run an operation of the trial next. Returns who attends it or NONE, and when they had come free."""
    unit, node, wish = (
        unsigned(space.trial_units[index]),
        space.trial_nodes[index],
        space.trial_operators[index],
    )
    begin, alone = unattended_timing(data, space.state, index, unit)
    slot, was_ready = pooled_slot(data, workforce, space, index, unit, wish, begin, alone), 0
    if slot.operator != NONE:
        space.trial_operators[index], was_ready = slot.operator, space.state.operators[slot.operator].ready
    occupy(data, space.state, index, unit, slot)
    node.setup, node.begin, node.released, node.end = (
        slot.setup,
        slot.start - slot.setup,
        slot.released,
        slot.end,
    )
    return slot.operator, was_ready


@subroutine
def job_limit(data: ProblemData, space: Workspace, index: int, tried_until: int) -> int:
    """By when an operation must end, for its job and its successors. Those up to a place are the trial's."""
    operation = data.operations[index]
    limit: int = space.limits.jobs[operation.job]
    if data.has_lags:
        for link in range(operation.foreign_successors_from, operation.successors_to):
            other = data.links[link]
            if space.places[other] >= tried_until:
                limit = min(limit, space.nodes[other].needs_job)
            elif space.places[other] != REMOVED:
                limit = min(limit, space.trial_nodes[other].needs_job)
        limit -= operation.wait
    return limit


@subroutine
def _taker_limit(supply: Supply | None, space: Workspace, index: int, tried_until: int) -> int:
    """By when an operation must have given its parts, for the one that gets them in the plan."""
    if supply is None:
        return NEVER
    taker = space.transfers[index].taker if len(supply.parts) else NONE
    if taker == NONE or space.places[taker] <= space.places[index]:
        return NEVER
    nodes = space.nodes if space.places[taker] >= tried_until else space.trial_nodes
    return signed(nodes[taker].latest_start)


@subroutine
def added_to_follower(data: ProblemData, space: Workspace, index: int, unit: int) -> int:
    """How much longer the setup of a unit's follower is behind this operation than its limit allows for."""
    limit = space.limits.units[unit]
    if limit.follower == NONE or data.longest_setup == 0:
        return 0
    before, after = option_of(data, index, unit), option_of(data, limit.follower, unit)
    setup = data.setups[data.options[before].setup_row + data.options[after].setup_class]
    return signed(setup - limit.follower_setup)


@subroutine
def step_back(
    data: ProblemData, workforce: Workforce, space: Workspace, nodes: Records, index: int, tried_until: int
) -> None:
    """Put an operation as late as the limits allow, and tighten them.

    In the plan itself, where `tried_until` is 0, it keeps its operator, so that no deadline seems missed.
    """
    unit, operator = unsigned(space.trial_units[index]), signed(space.trial_operators[index])
    operation, node, undo, limits = data.operations[index], nodes[index], space.undo[index], space.limits
    on_unit, duration = limits.units[unit], data.options[option_of(data, index, unit)].duration
    end = min(
        job_limit(data, space, index, tried_until),
        _taker_limit(data.supply, space, index, tried_until) - operation.wait,
        on_unit.limit - added_to_follower(data, space, index, unit),
    )
    start, hours, away = operation.pinned_start, data.units[unit].first_span, 0
    is_throughout, undo.operator = workforce.posts[unit].attendance == THROUGHOUT, NONE
    if needs_operator(workforce, unit, node.setup):
        if tried_until:
            operator = _latest_fit(workforce, space, operator, end if is_throughout else end - duration)
        undo.operator, undo.operator_limit = operator, limits.operators[operator]
        away, start = workforce.operators[operator].first_span, min(start, undo.operator_limit)
        end = min(end, undo.operator_limit) if is_throughout else end
    start = min(
        start, retreat_jointly(data.closed, space.cursors, hours, away * is_throughout, end, duration)
    )
    begin = retreat_jointly(data.closed, space.cursors, hours, away, start, node.setup)
    node.latest_begin, node.latest_end = begin, min(end, operation.pinned_start + duration)
    node.latest_start, node.needs_job = start, begin if data.setup_rule == ATTACHED else start
    undo.job_limit, undo.unit_limit = limits.jobs[operation.job], on_unit.limit
    undo.follower, undo.follower_setup = on_unit.follower, on_unit.follower_setup
    limits.jobs[operation.job] = node.needs_job
    on_unit.limit, on_unit.follower, on_unit.follower_setup = begin, index, node.setup
    if undo.operator != NONE:
        limits.operators[operator] = begin


@subroutine
def undo_step_back(data: ProblemData, space: Workspace, index: int) -> None:
    undo, on_unit = space.undo[index], space.limits.units[space.trial_units[index]]
    space.limits.jobs[data.operations[index].job] = undo.job_limit
    on_unit.limit, on_unit.follower, on_unit.follower_setup = (
        undo.unit_limit,
        undo.follower,
        undo.follower_setup,
    )
    if undo.operator != NONE:
        space.limits.operators[undo.operator] = undo.operator_limit


@subroutine
def run_back(data: ProblemData, workforce: Workforce, space: Workspace, first: int) -> None:
    """The backward pass over the trial's window, from its end down to place `first`."""
    window = space.window[0]
    copy_words(space.limit_saves[row_at(space, window.until)], space.limits.memory)
    for place in range(window.filled - 1, first - 1, -1):
        step_back(data, workforce, space, space.trial_nodes, unsigned(space.trial[place]), window.until)
    window.steps += window.filled - first


@subroutine
def update_tails(data: ProblemData, workforce: Workforce, space: Workspace, since: int) -> None:
    """Bring the plan's own backward pass down to a place, where it has not yet been."""
    window = space.window[0]
    copy_words(space.limit_saves[window.known_from], space.limits.memory)
    while window.known_from > row_at(space, since):
        window.known_from -= 1
        first = window.known_from * space.stride
        for place in range(min(first + space.stride, len(space.order)) - 1, first - 1, -1):
            step_back(data, workforce, space, space.nodes, unsigned(space.order[place]), 0)
        copy_words(space.limits.memory, space.limit_saves[window.known_from])
        window.steps += space.stride


@subroutine
def set_deadlines(data: ProblemData, space: Workspace, leeway: float, makespan: int) -> None:
    """A job may end when it does or is due, or `leeway` of the way from there to the makespan."""
    limits = space.limits
    for job in range(len(data.jobs)):
        keep_scalar()
        deadline = min(makespan, max(space.state.jobs[job].end, data.jobs[job].due))
        limits.jobs[job] = deadline + int(leeway * (makespan - deadline))
    for unit in range(len(data.units)):
        keep_scalar()
        limits.units[unit].limit, limits.units[unit].follower = makespan, NONE
    for operator in range(len(limits.operators)):
        limits.operators[operator] = makespan
    space.window[0].known_from = len(space.limit_saves) - 1
    copy_words(limits.memory, space.limit_saves[len(space.limit_saves) - 1])


@subroutine
def _must_precede(data: ProblemData, space: Workspace, nodes: Records, one: int, other: int) -> bool:
    """Whether two neighbours in the trial must stay in this order, to keep routes, queues and parts.

    One that starts sooner than another needs no part from it, and takes none away.
    """
    operation, units = data.operations[other], space.trial_units
    is_bound = (operation.job == data.operations[one].job) | (units[one] == units[other])
    for link in range(operation.foreign_predecessors_from, operation.predecessors_to):
        is_bound |= data.links[link] == one
    if may_affect(data.supply, one, other):
        is_bound |= nodes[one].begin + nodes[one].setup <= nodes[other].begin + nodes[other].setup
    return bool(is_bound or must_lead(data, units, one, other))


@subroutine
def sort_window(data: ProblemData, space: Workspace, nodes: Records) -> None:
    """Sort by `keys`. That changes only which work the operators take up first. `nodes` has the heads."""
    trial, keys, window = space.trial, space.keys, space.window[0]
    for place in range(window.since + 1, window.filled):
        index, hole = unsigned(trial[place]), place
        while hole > window.since:
            ahead = unsigned(trial[unsigned(hole - 1)])
            if keys[ahead] <= keys[index] or _must_precede(data, space, nodes, ahead, index):
                break
            trial[unsigned(hole)], hole = ahead, hole - 1
        trial[unsigned(hole)] = index
    window.steps += window.filled - window.since

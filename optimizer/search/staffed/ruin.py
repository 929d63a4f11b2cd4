"""The ruin step: take a few related operations out of a window of the trial."""

from optimizer.data.records import NONE, ProblemData, Supply, Workforce, signed, unsigned
from optimizer.data.supply import has_parts
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Rng, randint, uniform
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import MOST_REMOVED, REMOVED
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.staffed.parts import note_planned
from optimizer.search.staffed.passes import sort_window, update_tails
from optimizer.search.staffed.workspace import Workspace, working_clock

# What the operations of a string have in common.
_TIME, _JOB, _UNIT, _OPERATOR = range(4)
_MOST_STRINGS = 4
_KEY_SCALE = 2**20
# With parts, removals go back in tiers, this far apart in their keys.
_TIER = 1e7


@subroutine
def _choose_centre(space: Workspace, rng: Rng, params: RuinRecreateParams) -> int:
    """Tails are brought up to date only as needed, so what is critical here may have been so a while ago."""
    index = randint(rng, len(space.order))
    if uniform(rng) < params.critical_share:
        for _ in range(32):
            if space.nodes[index].end >= space.nodes[index].latest_end:
                break
            index = randint(rng, len(space.order))
    return index


@subroutine
def _choose_pair(data: ProblemData, supply: Supply | None, space: Workspace, rng: Rng, pull: float) -> None:
    """Choose two jobs that use or give one part, of which the first is to go `ahead`, and shift both.

    A user goes before a rival, and a giver before a user or another giver.
    """
    if supply is None:
        return
    window, ahead = space.window[0], supply.movements[randint(rng, len(supply.movements))]
    part, place, nearest = supply.parts[ahead.part], space.places[ahead.operation], len(space.order)
    is_pulled, draws = False, 2 + randint(rng, 1 + (part.movements_to - part.movements_from) // 2)
    for _ in range(draws):
        entry = part.movements_from + randint(rng, part.movements_to - part.movements_from)
        other = supply.movements[supply.part_movements[entry]]
        distance, is_taker = place - space.places[other.operation], ahead.is_given > other.is_given
        is_apt = is_taker or (distance > 0 and ahead.is_given == other.is_given)
        is_apt &= data.operations[other.operation].job != data.operations[ahead.operation].job
        if is_apt and abs(distance) < nearest:
            window.ahead, window.behind = ahead.operation, other.operation
            nearest, is_pulled = abs(distance), is_taker
    if window.ahead != NONE:
        gap = working_clock(space, space.transfers[window.ahead].start)
        gap = max(0, gap - working_clock(space, space.transfers[window.behind].start))
        further = int(pull * uniform(rng) * uniform(rng))
        window.shift, window.behind_shift = -gap - further, -further if is_pulled else gap


@subroutine
def _open_window(
    data: ProblemData, space: Workspace, rng: Rng, params: RuinRecreateParams, centre: int
) -> None:
    """Around the centre, and over all of a pair's jobs."""
    window, count, width, stride = space.window[0], len(space.order), params.width, space.stride
    while width < count and uniform(rng) < params.widening:
        width *= 2
    since = space.places[centre] - width // 4 - randint(rng, width // 2 + 1)
    since = max(0, min(since, count - width))
    until = since + width
    for turn in range(2 * (window.ahead != NONE)):
        job = data.jobs[data.operations[window.behind if turn else window.ahead].job]
        for entry in range(job.operations_from, job.operations_to):
            place = space.places[data.job_operations[entry]]
            since, until = min(since, max(0, place - width // 4)), max(until, place + width // 4)
    window.since, window.removed = since - since % stride, 0
    window.until = window.filled = min(count, (until + stride) // stride * stride)


@subroutine
def _sort_by_middle(data: ProblemData, space: Workspace, head_share: int) -> None:
    """An insertion tries only the neighbours that this order brings together."""
    window = space.window[0]
    for place in range(window.since, window.until):
        index = unsigned(space.trial[place])
        node = space.nodes[index]
        slack = 2 * (node.latest_end - node.end)
        space.keys[index] = 8 * (node.begin + node.released) + (8 - head_share) * slack
    sort_window(data, space, space.nodes)


@subroutine
def _owner(data: ProblemData, space: Workspace, place: int, kind: int) -> int:
    index = unsigned(space.trial[unsigned(place)])
    if kind == _JOB:
        return signed(data.operations[index].job)
    if kind == _UNIT:
        return signed(space.trial_units[index])
    return signed(space.trial_operators[index]) if kind == _OPERATOR else 0


@subroutine
def _neighbour(data: ProblemData, space: Workspace, place: int, kind: int, steps: int) -> int:
    """The place so many steps on along a job or a queue, or back; or the last that the window holds."""
    window, owner, step = space.window[0], _owner(data, space, place, kind), 1 if steps > 0 else -1
    other = place + step
    while steps and window.since <= other < window.until:
        if _owner(data, space, other, kind) == owner:
            place, steps = other, steps - step
        other += step
    return place


@subroutine
def _mark_string(data: ProblemData, space: Workspace, rng: Rng, centre: int, kind: int, length: int) -> None:
    window, place = space.window[0], _neighbour(data, space, centre, kind, -randint(rng, length))
    for _ in range(length):
        index = space.trial[place]
        if space.places[index] != REMOVED:
            space.places[index], space.removals[window.removed] = REMOVED, index
            window.removed += 1
        place = _neighbour(data, space, place, kind, 1)


@subroutine
def _place_in_window(space: Workspace, index: int) -> int:
    place: int = space.window[0].since
    while space.trial[place] != index:
        place += 1
    return place


@subroutine
def _mark_related(
    data: ProblemData, space: Workspace, rng: Rng, params: RuinRecreateParams, centre: int
) -> None:
    """A slice of time, part of a route, strings of a unit's queue, or a cluster of short strings.

    Those of a cluster run along jobs, units' queues and operators' queues.
    """
    window, draw, wanted = space.window[0], uniform(rng), 2 + randint(rng, params.most_removed - 1)
    is_one_string, is_cluster = draw < params.route_share, draw >= params.queue_share
    kind, reach = (
        _TIME if draw < params.slice_share else _JOB,
        1 + (window.until - window.since) // len(data.units),
    )
    for _ in range(1 if is_one_string else 2 * wanted if is_cluster else _MOST_STRINGS):
        length = wanted - window.removed
        if length == 0:
            break
        if not is_one_string:
            kind = _JOB + randint(rng, 3) if is_cluster else _UNIT
            length = 1 + randint(rng, min(length, 3) if is_cluster else length)
        _mark_string(data, space, rng, centre, kind, length)
        steps = randint(rng, 7) - 3 if is_cluster else randint(rng, reach + 1) - reach // 2
        centre = _neighbour(data, space, centre, kind, steps)


@subroutine
def _tier(
    data: ProblemData, supply: Supply | None, space: Workspace, index: int, earliness: float, is_first: bool
) -> float:
    """What is added to a removal's key. Users, in their old order, and givers anchor their jobs."""
    if supply is None:
        return 0.0
    window, bill, key = space.window[0], supply.bills[index], 0.0
    if window.ahead != NONE:
        key += 8 * _TIER * (data.operations[index].job == data.operations[window.ahead].job)
        key += 4 * _TIER * (index == window.behind)
    if is_first and bill.moved:
        key += 2 * _TIER + 50 * earliness if bill.used else _TIER
    return key


@subroutine
def _queue_removals(
    data: ProblemData, space: Workspace, rng: Rng, weights: CostWeights, params: RuinRecreateParams
) -> None:
    """Put the removals in the order in which they will go back."""
    removals, by_time = space.removals, params.by_time * (randint(rng, 3) - 1)
    origin = space.nodes[removals[0]].end
    are_parts_first = has_parts(data.supply) and uniform(rng) < params.parts_first
    for taken in range(space.window[0].removed):
        index, hole = removals[taken], taken
        key = uniform(rng) + params.longest_first * data.operations[index].shortest
        key += params.busiest_first * weights.setup_prices[space.units[index]]
        earliness = params.by_time * (origin - space.nodes[index].end)
        key += _tier(data, data.supply, space, index, earliness, are_parts_first)
        space.keys[index] = int(_KEY_SCALE * (key + by_time * (space.nodes[index].end - origin)))
        while hole > 0 and space.keys[removals[hole - 1]] < space.keys[index]:
            removals[hole] = removals[hole - 1]
            hole -= 1
        removals[hole] = index


@subroutine
def ruin(
    data: ProblemData,
    workforce: Workforce,
    space: Workspace,
    rng: Rng,
    weights: CostWeights,
    params: RuinRecreateParams,
) -> None:
    """The trial must equal the plan. Afterwards its window is filled with what was not removed."""
    window = space.window[0]
    window.ahead = NONE
    if has_parts(data.supply):
        for taken in range(window.removed):
            note_planned(data, space, space.removals[taken])
        if uniform(rng) < params.supply_share:
            _choose_pair(data, data.supply, space, rng, params.pull)
    centre = _choose_centre(space, rng, params) if window.ahead == NONE else window.ahead
    _open_window(data, space, rng, params, centre)
    update_tails(data, workforce, space, window.since)
    _sort_by_middle(data, space, params.head_share)
    if window.ahead == NONE:
        _mark_related(data, space, rng, params, _place_in_window(space, centre))
    for turn in range(2 * (window.ahead != NONE)):
        place = _place_in_window(space, window.behind if turn else window.ahead)
        _mark_string(
            data, space, rng, place, _JOB, MOST_REMOVED // 2 if randint(rng, 4) else 1 + randint(rng, 4)
        )
    _queue_removals(data, space, rng, weights, params)
    window.shifted_job = data.operations[centre].job
    if window.ahead == NONE:
        window.shift = int(params.jitter * (2 * uniform(rng) - 1))
    window.filled = window.since
    for place in range(window.since, window.until):
        index = space.trial[window.filled] = space.trial[place]
        if space.places[index] != REMOVED:
            space.places[index] = window.filled
            window.filled += 1

"""The ruin step: take a few related operations out of a window of the trial."""

from optimizer.data.records import ProblemData, Workforce, signed, unsigned
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Rng, randint, uniform
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import REMOVED
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.staffed.passes import sort_window, update_tails
from optimizer.search.staffed.workspace import Workspace

# What the operations of a string have in common.
_TIME, _JOB, _UNIT, _OPERATOR = range(4)
_MOST_STRINGS = 4
_KEY_SCALE = 2**20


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
def _open_window(space: Workspace, rng: Rng, params: RuinRecreateParams, centre: int) -> None:
    window, count, width, stride = space.window[0], len(space.order), params.width, space.stride
    while width < count and uniform(rng) < params.widening:
        width *= 2
    since = space.places[centre] - width // 4 - randint(rng, width // 2 + 1)
    since = max(0, min(since, count - width))
    window.since, window.removed = since - since % stride, 0
    window.until = window.filled = min(count, (since + width + stride) // stride * stride)


@subroutine
def _sort_by_middle(data: ProblemData, space: Workspace, head_share: int) -> None:
    """An insertion tries only the neighbours that this order brings together."""
    window = space.window[0]
    for place in range(window.since, window.until):
        index = unsigned(space.trial[place])
        node = space.nodes[index]
        slack = 2 * (node.latest_end - node.end)
        space.keys[index] = 8 * (node.begin + node.released) + (8 - head_share) * slack
    sort_window(data, space)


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
def _queue_removals(
    data: ProblemData, space: Workspace, rng: Rng, weights: CostWeights, params: RuinRecreateParams
) -> None:
    """Put the removals in the order in which they will go back."""
    removals, by_time = space.removals, params.by_time * (randint(rng, 3) - 1)
    origin = space.nodes[removals[0]].end
    for taken in range(space.window[0].removed):
        index, hole = removals[taken], taken
        key = uniform(rng) + params.longest_first * data.operations[index].shortest
        key += params.busiest_first * weights.setup_prices[space.units[index]]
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
    window, centre = space.window[0], _choose_centre(space, rng, params)
    _open_window(space, rng, params, centre)
    update_tails(data, workforce, space, window.since)
    _sort_by_middle(data, space, params.head_share)
    place = window.since
    while space.trial[place] != centre:
        place += 1
    _mark_related(data, space, rng, params, place)
    _queue_removals(data, space, rng, weights, params)
    window.shifted_job, window.shift = (
        data.operations[centre].job,
        int(params.jitter * (2 * uniform(rng) - 1)),
    )
    window.filled = window.since
    for place in range(window.since, window.until):
        index = space.trial[window.filled] = space.trial[place]
        if space.places[index] != REMOVED:
            space.places[index] = window.filled
            window.filled += 1

"""The ruin step: take a few related operations out of a window of the order."""

from optimizer.data.records import ProblemData
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Rng, randint, uniform
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import (
    REMOVED,
    DisjunctiveGraph,
    job_node,
    remember,
    remember_neighbours,
    unlink,
)
from optimizer.search.graph.longest_paths import overrun_through, update_heads, update_tails
from optimizer.search.graph.ruin_params import RuinRecreateParams

_MOST_STRINGS = 4


@subroutine
def _choose_centre(graph: DisjunctiveGraph, rng: Rng, params: RuinRecreateParams) -> int:
    index = randint(rng, len(graph.order))
    if uniform(rng) < params.critical_share:
        for _ in range(32):
            if overrun_through(graph, index) >= 0:
                break
            index = randint(rng, len(graph.order))
    return index


@subroutine
def _open_window(graph: DisjunctiveGraph, rng: Rng, params: RuinRecreateParams, centre: int) -> None:
    window, count, width = graph.window[0], len(graph.order), params.width
    while width < count and uniform(rng) < params.widening:
        width *= 2
    width = min(width, count)
    since = graph.nodes[centre].place - width // 4 - randint(rng, width // 2 + 1)
    window.since = max(0, min(since, count - width))
    window.until = window.since + width
    window.removed = window.journalled = 0
    for place in range(window.since, window.until):
        remember(graph, graph.order[place])


@subroutine
def _is_inside(graph: DisjunctiveGraph, index: int) -> bool:
    place, window = graph.nodes[index].place, graph.window[0]
    return bool((place == REMOVED) | ((place >= window.since) & (place < window.until)))


@subroutine
def _mark(graph: DisjunctiveGraph, index: int) -> None:
    window, node = graph.window[0], graph.nodes[index]
    if node.place != REMOVED:
        graph.removals[window.removed].index = index
        window.removed += 1
        node.place = REMOVED


@subroutine
def _mark_string(graph: DisjunctiveGraph, rng: Rng, index: int, length: int, in_job: bool) -> None:
    """Mark neighbours in a job or on a unit, around `index`."""
    nodes = graph.nodes
    for _ in range(randint(rng, length)):
        before = nodes[index].job_before if in_job else nodes[index].unit_before
        index = before if _is_inside(graph, before) else index
    for _ in range(length):
        if not _is_inside(graph, index):
            break
        _mark(graph, index)
        index = nodes[index].job_after if in_job else nodes[index].unit_after


@subroutine
def _random_neighbour(graph: DisjunctiveGraph, rng: Rng, index: int, in_job: bool, reach: int) -> int:
    """Another operation in the window, up to `reach` steps along the job or the unit."""
    nodes, steps = graph.nodes, randint(rng, 2 * reach)
    for _ in range(1 + steps // 2):
        node = nodes[index]
        before, after = (node.job_before, node.job_after) if in_job else (node.unit_before, node.unit_after)
        neighbour = after if steps & 1 else before
        if not _is_inside(graph, neighbour):
            break
        index = neighbour
    return index


@subroutine
def _mark_slice(graph: DisjunctiveGraph, rng: Rng, centre: int, wanted: int) -> None:
    window = graph.window[0]
    first = max(window.since, min(graph.nodes[centre].place - randint(rng, wanted), window.until - wanted))
    for place in range(first, first + wanted):
        _mark(graph, graph.order[place])


@subroutine
def _mark_queue(data: ProblemData, graph: DisjunctiveGraph, rng: Rng, centre: int, wanted: int) -> None:
    """A few strings of one unit's queue."""
    window = graph.window[0]
    reach = 1 + (window.until - window.since) // (2 * len(data.units))
    for _ in range(_MOST_STRINGS):
        if window.removed == wanted:
            break
        _mark_string(graph, rng, centre, 1 + randint(rng, wanted - window.removed), False)
        centre = _random_neighbour(graph, rng, centre, False, reach)


@subroutine
def _mark_cluster(graph: DisjunctiveGraph, rng: Rng, centre: int, wanted: int) -> None:
    """Short strings, each near one that is marked already."""
    window = graph.window[0]
    for _ in range(2 * wanted):
        if window.removed == wanted:
            break
        length = 1 + randint(rng, min(wanted - window.removed, 3))
        _mark_string(graph, rng, centre, length, randint(rng, 2) == 0)
        marked = graph.removals[randint(rng, window.removed)].index
        centre = _random_neighbour(graph, rng, marked, randint(rng, 2) == 0, 6)


@subroutine
def _mark_related(
    data: ProblemData, graph: DisjunctiveGraph, rng: Rng, params: RuinRecreateParams, centre: int
) -> None:
    """A slice of time, part of a route, strings of a queue, or a cluster."""
    window, kind = graph.window[0], uniform(rng)
    wanted = min(2 + randint(rng, params.most_removed - 1), window.until - window.since)
    if kind < params.slice_share:
        _mark_slice(graph, rng, centre, wanted)
    elif kind < params.route_share:
        _mark_string(graph, rng, centre, wanted, True)
    elif kind < params.queue_share:
        _mark_queue(data, graph, rng, centre, wanted)
    else:
        _mark_cluster(graph, rng, centre, wanted)


@subroutine
def _queue_removals(
    graph: DisjunctiveGraph, rng: Rng, weights: CostWeights, params: RuinRecreateParams
) -> None:
    """Note where each marked operation was, and put them in the order in which they will go back."""
    removals, nodes = graph.removals, graph.nodes
    by_time = params.by_time * (randint(rng, 3) - 1)
    for taken in range(graph.window[0].removed):
        index, hole = removals[taken].index, taken
        key = uniform(rng) + params.longest_first * nodes[index].duration
        key += params.busiest_first * weights.setup_prices[graph.units[index]] + by_time * nodes[index].end
        while hole > 0 and removals[hole - 1].key < key:
            removals[hole] = removals[hole - 1]
            hole -= 1
        removal, anchor = removals[hole], nodes[index].unit_before
        removal.index, removal.key, removal.unit = index, key, graph.units[index]
        removal.job_before, removal.unit_before = nodes[index].job_before, anchor
        while _is_inside(graph, anchor):
            anchor = nodes[anchor].unit_before
        removal.unit_anchor = anchor


@subroutine
def ruin(
    data: ProblemData, graph: DisjunctiveGraph, rng: Rng, weights: CostWeights, params: RuinRecreateParams
) -> None:
    """Afterwards the window's heads and tails are those of the schedule without the removals."""
    window, nodes, centre = graph.window[0], graph.nodes, _choose_centre(graph, rng, params)
    _open_window(graph, rng, params, centre)
    _mark_related(data, graph, rng, params, centre)
    _queue_removals(graph, rng, weights, params)
    for taken in range(window.removed):
        node = nodes[graph.removals[taken].index]
        remember_neighbours(graph, node.job_before, node.job_after, node.unit_before, node.unit_after)
        unlink(data, graph, graph.removals[taken].index)
    sentinel = job_node(data, data.operations[centre].job)
    remember(graph, sentinel)
    nodes[sentinel].tail += int(params.jitter * (2 * uniform(rng) - 1))
    filled = intact = window.since
    for place in range(window.since, window.until):
        index = graph.order[filled] = graph.order[place]
        filled += nodes[index].place != REMOVED
        intact += filled > place
    window.filled = filled
    update_heads(data, graph, intact, filled)
    update_tails(data, graph, window.since, filled)

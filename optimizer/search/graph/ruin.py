"""Take a few related operations out of a window of the order."""

from optimizer.data.records import Tables
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Stream, below, uniform
from optimizer.search.cost import Aim
from optimizer.search.graph.disjunctive_graph import (
    REMOVED,
    Network,
    job_node,
    overrun_through,
    remember,
    remember_neighbours,
    unlink,
    update_heads,
    update_tails,
)
from optimizer.search.graph.graph_data import Facts
from optimizer.search.graph.ruin_params import Style

_MOST_STRINGS = 4


@subroutine
def _choose_centre(network: Network, stream: Stream, style: Style) -> int:
    index = below(stream, len(network.order))
    if uniform(stream) < style.critical_share:
        for _ in range(32):
            if overrun_through(network, index) >= 0:
                break
            index = below(stream, len(network.order))
    return index


@subroutine
def _open_window(network: Network, stream: Stream, style: Style, centre: int) -> None:
    window, count, width = network.window[0], len(network.order), style.width
    while width < count and uniform(stream) < style.widening:
        width *= 2
    width = min(width, count)
    since = network.nodes[centre].place - width // 4 - below(stream, width // 2 + 1)
    window.since = max(0, min(since, count - width))
    window.until = window.since + width
    window.removed = window.journalled = 0
    for place in range(window.since, window.until):
        remember(network, network.order[place])


@subroutine
def _is_inside(network: Network, index: int) -> bool:
    place, window = network.nodes[index].place, network.window[0]
    return bool((place == REMOVED) | ((place >= window.since) & (place < window.until)))


@subroutine
def _mark(network: Network, index: int) -> None:
    window, node = network.window[0], network.nodes[index]
    if node.place != REMOVED:
        network.removals[window.removed].index = index
        window.removed += 1
        node.place = REMOVED


@subroutine
def _mark_string(network: Network, stream: Stream, index: int, length: int, in_job: bool) -> None:
    """Mark neighbours in a job or on a unit, around `index`."""
    nodes = network.nodes
    for _ in range(below(stream, length)):
        before = nodes[index].job_before if in_job else nodes[index].unit_before
        index = before if _is_inside(network, before) else index
    for _ in range(length):
        if not _is_inside(network, index):
            break
        _mark(network, index)
        index = nodes[index].job_after if in_job else nodes[index].unit_after


@subroutine
def _wander(network: Network, stream: Stream, index: int, in_job: bool, reach: int) -> int:
    """Another operation in the window, up to `reach` steps along the job or the unit."""
    nodes, steps = network.nodes, below(stream, 2 * reach)
    for _ in range(1 + steps // 2):
        node = nodes[index]
        before, after = (node.job_before, node.job_after) if in_job else (node.unit_before, node.unit_after)
        neighbour = after if steps & 1 else before
        if not _is_inside(network, neighbour):
            break
        index = neighbour
    return index


@subroutine
def _mark_slice(network: Network, stream: Stream, centre: int, wanted: int) -> None:
    window = network.window[0]
    first = max(window.since, min(network.nodes[centre].place - below(stream, wanted), window.until - wanted))
    for place in range(first, first + wanted):
        _mark(network, network.order[place])


@subroutine
def _mark_queue(tables: Tables, network: Network, stream: Stream, centre: int, wanted: int) -> None:
    """A few strings of one unit's queue."""
    window = network.window[0]
    reach = 1 + (window.until - window.since) // (2 * len(tables.units))
    for _ in range(_MOST_STRINGS):
        if window.removed == wanted:
            break
        _mark_string(network, stream, centre, 1 + below(stream, wanted - window.removed), False)
        centre = _wander(network, stream, centre, False, reach)


@subroutine
def _mark_cluster(network: Network, stream: Stream, centre: int, wanted: int) -> None:
    """Short strings, each near one that is marked already."""
    window = network.window[0]
    for _ in range(2 * wanted):
        if window.removed == wanted:
            break
        length = 1 + below(stream, min(wanted - window.removed, 3))
        _mark_string(network, stream, centre, length, below(stream, 2) == 0)
        marked = network.removals[below(stream, window.removed)].index
        centre = _wander(network, stream, marked, below(stream, 2) == 0, 6)


@subroutine
def _mark_related(tables: Tables, network: Network, stream: Stream, style: Style, centre: int) -> None:
    """A slice of time, part of a route, strings of a queue, or a cluster."""
    window, kind = network.window[0], uniform(stream)
    wanted = min(2 + below(stream, style.most_removed - 1), window.until - window.since)
    if kind < style.slice_share:
        _mark_slice(network, stream, centre, wanted)
    elif kind < style.route_share:
        _mark_string(network, stream, centre, wanted, True)
    elif kind < style.queue_share:
        _mark_queue(tables, network, stream, centre, wanted)
    else:
        _mark_cluster(network, stream, centre, wanted)


@subroutine
def _queue_removals(network: Network, stream: Stream, aim: Aim, style: Style) -> None:
    """Note where each marked operation was, and put them in the order in which they will go back."""
    removals, nodes = network.removals, network.nodes
    by_time = style.by_time * (below(stream, 3) - 1)
    for taken in range(network.window[0].removed):
        index, hole = removals[taken].index, taken
        key = uniform(stream) + style.longest_first * nodes[index].duration
        key += style.busiest_first * aim.setup_prices[network.units[index]] + by_time * nodes[index].end
        while hole > 0 and removals[hole - 1].key < key:
            removals[hole] = removals[hole - 1]
            hole -= 1
        removal, anchor = removals[hole], nodes[index].unit_before
        removal.index, removal.key, removal.unit = index, key, network.units[index]
        removal.job_before, removal.unit_before = nodes[index].job_before, anchor
        while _is_inside(network, anchor):
            anchor = nodes[anchor].unit_before
        removal.unit_anchor = anchor


@subroutine
def ruin(tables: Tables, facts: Facts, network: Network, stream: Stream, aim: Aim, style: Style) -> None:
    """Afterwards the window's heads and tails are those of the schedule without the removals."""
    window, nodes, centre = network.window[0], network.nodes, _choose_centre(network, stream, style)
    _open_window(network, stream, style, centre)
    _mark_related(tables, network, stream, style, centre)
    _queue_removals(network, stream, aim, style)
    for taken in range(window.removed):
        node = nodes[network.removals[taken].index]
        remember_neighbours(network, node.job_before, node.job_after, node.unit_before, node.unit_after)
        unlink(tables, facts, network, network.removals[taken].index)
    ring = job_node(tables, tables.operations[centre].job)
    remember(network, ring)
    nodes[ring].tail += int(style.jitter * (2 * uniform(stream) - 1))
    filled = window.since
    for place in range(window.since, window.until):
        index = network.order[filled] = network.order[place]
        filled += nodes[index].place != REMOVED
    window.filled = filled
    update_heads(tables, network, window.since, filled)
    update_tails(tables, network, window.since, filled)

"""The cheapest tour through a cost matrix, by branch and bound over assignment problems.

An assignment gives each node a successor. While it falls apart into subtours, one arc of the shortest is
either banned or fixed (Carpaneto and Toth). The limit on cost rises from below, so that a search cut
short still leaves a valid bound.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import NEVER, NONE, Integers, Records, record
from optimizer.jit.compilation import kernel, subroutine
from optimizer.jit.hints import keep_scalar

BANNED = 2**44

_NODE = record(successor="i4", predecessor="i4", out_price="i8", in_price="i8")
_LABEL = record(distance="i8", reached_from="i4", is_settled="i1", is_fixed="i1")
_BRANCH = record(tail="i4", head="i4", fixes="i4")


class TourSearch(NamedTuple):
    costs: Integers
    levels: Records  # the assignment and its prices, at each depth
    branches: Records
    labels: Records
    successors: Integers  # the best tour found


def new_tour_search(nodes: int) -> TourSearch:
    depth = 4 * nodes + 8
    return TourSearch(
        np.empty((nodes, nodes), np.int64),
        np.empty((depth + 1, nodes), _NODE),
        np.empty(depth, _BRANCH),
        np.empty(nodes, _LABEL),
        np.empty(nodes, np.int64),
    )


@subroutine
def _nearest(search: TourSearch, nodes: Records, size: int, tail: int, distance: int) -> int:
    """One step of Dijkstra's search: relax the arcs from `tail`, and return the nearest unsettled head."""
    nearest, least = NONE, NEVER
    distance -= nodes[tail].out_price
    for head in range(size):
        label = search.labels[head]
        if not label.is_settled:
            through = distance + search.costs[tail, head] - nodes[head].in_price
            if through < label.distance:
                label.distance, label.reached_from = through, tail
            key = 2 * label.distance + (nodes[head].predecessor != NONE)
            if key < least:
                nearest, least = head, key
    return nearest


@subroutine
def _assign(search: TourSearch, nodes: Records, size: int, source: int) -> int:
    """Give `source` a successor along a shortest augmenting path. Returns the steps taken."""
    labels = search.labels
    for head in range(size):
        labels[head].distance, labels[head].is_settled = NEVER, labels[head].is_fixed
    tail, distance, head, steps = source, 0, NONE, 0
    while tail != NONE:
        head = _nearest(search, nodes, size, tail, distance)
        labels[head].is_settled = True
        tail, distance = nodes[head].predecessor, labels[head].distance
        steps += size
    nodes[source].out_price += distance
    for node in range(size):
        keep_scalar()
        if labels[node].is_settled and not labels[node].is_fixed and node != head:
            nodes[node].in_price -= distance - labels[node].distance
            nodes[nodes[node].predecessor].out_price += distance - labels[node].distance
    while head != NONE:
        tail = labels[head].reached_from
        nodes[head].predecessor = tail
        nodes[tail].successor, head = head, nodes[tail].successor
    return steps + 4 * size


@subroutine
def _cost(search: TourSearch, nodes: Records, size: int) -> int:
    total = 0
    for node in range(size):
        keep_scalar()
        total += search.costs[node, nodes[node].successor]
    return total


@subroutine
def _branching_arc(search: TourSearch, nodes: Records, size: int) -> tuple[bool, int]:
    """Whether the assignment is one tour; and a free arc's tail in the subtour with fewest, or NONE."""
    for node in range(size):
        keep_scalar()
        search.labels[node].is_settled = False
    chosen, fewest, subtours = NONE, size + 1, 0
    for first in range(size):
        node, free_arcs, tail = first, 0, NONE
        if search.labels[first].is_settled:
            continue
        while not search.labels[node].is_settled:
            search.labels[node].is_settled = True
            if not search.labels[nodes[node].successor].is_fixed:
                free_arcs, tail = free_arcs + 1, node
            node = nodes[node].successor
        subtours += 1
        if free_arcs < fewest:
            chosen, fewest = tail, free_arcs
    return subtours == 1, chosen


@subroutine
def _descend(search: TourSearch, size: int, depth: int) -> None:
    for node in range(size):
        keep_scalar()
        search.levels[depth + 1, node] = search.levels[depth, node]


@subroutine
def _ban(search: TourSearch, size: int, depth: int, tail: int) -> int:
    branch, nodes = search.branches[depth], search.levels[depth + 1]
    _descend(search, size, depth)
    branch.tail, branch.head, branch.fixes = tail, nodes[tail].successor, False
    search.costs[tail, branch.head] += BANNED
    nodes[tail].successor = nodes[branch.head].predecessor = NONE
    return _assign(search, nodes, size, tail)


@subroutine
def _backtrack(search: TourSearch, size: int, depth: int, gives_up: bool) -> int:
    """Undo branches until a banned arc can be fixed instead. Returns the new depth, or 0 at the end."""
    while depth > 0:
        branch = search.branches[depth - 1]
        if not branch.fixes:
            search.costs[branch.tail, branch.head] -= BANNED
            if not gives_up:
                branch.fixes = search.labels[branch.head].is_fixed = True
                _descend(search, size, depth - 1)
                return depth
        search.labels[branch.head].is_fixed = False
        depth -= 1
    return 0


@subroutine
def _seek(search: TourSearch, size: int, limit: int, effort: int) -> tuple[int, int]:
    """The cost of a tour within `limit`, or else a bound above it; and the effort left, if it sufficed."""
    depth, least_above = 0, NEVER
    while True:
        nodes = search.levels[depth]
        cost = _cost(search, nodes, size)
        is_tour, tail = _branching_arc(search, nodes, size)
        effort = 0 if depth == len(search.branches) else effort - 4 * size
        is_found = is_tour and cost <= limit
        if is_found:
            for node in range(size):
                keep_scalar()
                search.successors[node] = nodes[node].successor
            least_above, effort = cost, max(effort, 1)
        elif cost > limit:
            least_above = min(least_above, cost)
        elif tail != NONE and effort > 0:
            effort -= _ban(search, size, depth, tail)
            depth += 1
            continue
        depth = _backtrack(search, size, depth, is_found or effort <= 0)
        if depth == 0:
            return least_above, effort


@kernel
def cheapest_tour(search: TourSearch, size: int, grain: int, enough: int, effort: int) -> tuple[int, int]:
    """A lower bound on tours of the first `size` nodes, and the cost of `search.successors` or NEVER.

    They differ by less than `grain`, unless `effort` steps ran out or a tour of at most `enough` turned up.
    """
    root = search.levels[0]
    for node in range(size):
        keep_scalar()
        root[node].successor = root[node].predecessor = NONE
        root[node].out_price = root[node].in_price = 0
        search.labels[node].is_fixed = False
    for node in range(size):
        keep_scalar()
        _assign(search, root, size, node)
    lower, upper, step = _cost(search, root, size), NEVER, grain - 1
    while max(lower + grain - 1, enough) < upper and lower < BANNED // 2:
        limit = min(max(lower + step, enough), upper - grain, BANNED // 2)
        cost, effort = _seek(search, size, limit, effort)
        if effort <= 0:
            break
        if cost <= limit:
            upper = cost
        else:
            lower, step = cost, 2 * step + 1
    return min(lower, upper), upper

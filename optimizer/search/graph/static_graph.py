"""What stays fixed in the disjunctive graph of a problem, which is a relaxation of it.

Closed spans are left out by counting time as the busiest station's open time, which is exact when the
whole shop keeps the same hours. The flow rule is an order, not a wait, on stations with several units.
"""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import (
    FOLLOWS,
    LEADS,
    NEVER,
    NONE,
    Integers,
    ProblemData,
    Records,
    record,
)

_LAST_RANK = 2**30
_MASK_BITS = 63

_NODE = record(
    setup_row="u4",
    setup_class="u4",
    least_rank="i4",  # on a unit, a node comes before any whose least rank is above its greatest
    greatest_rank="i4",
    bit="i8",  # its own bit within its job, and the bits of all that it must precede
    precedes="i8",
    end="i8",  # a job's release, or when a unit is ready
    due="i8",
    duration="i8",
    earliest="i8",
    least_tail="i8",
)


class StaticGraph(NamedTuple):
    nodes: Records


def fits_masks(data: ProblemData) -> bool:
    longest_route = int((data.jobs["visits_to"] - data.jobs["visits_from"]).max())
    return not len(data.links) or longest_route <= _MASK_BITS


def new_static_graph(data: ProblemData, order: Integers) -> StaticGraph:
    """`order` is any order that respects precedence."""
    operations, jobs, units = data.operations, data.jobs, data.units
    nodes = np.zeros(len(operations) + len(jobs) + len(units), _NODE)
    visits, job_sentinels, unit_sentinels = (
        nodes[: len(operations)],
        nodes[len(operations) : -len(units)],
        nodes[-len(units) :],
    )
    for field in ("setup_row", "setup_class", "duration"):
        visits[field] = operations[field]
    visits["earliest"] = _open_time(data, operations["earliest"])
    visits["least_tail"] = -NEVER
    if len(data.pins):
        pinned = operations[data.pins]
        visits["least_tail"][data.pins] = -_open_time(data, pinned["pinned_start"]) - pinned["duration"]
    job_sentinels["end"] = _open_time(data, jobs["release"])
    job_sentinels["due"] = np.where(jobs["weight"] > 0, _open_time(data, jobs["due"]), NEVER)
    first_spans = data.closed[units["first_span"]]
    is_down = first_spans["closes"] <= units["ready"]
    unit_sentinels["end"] = _open_time(data, np.maximum(units["ready"], is_down * first_spans["opens"]))
    unit_sentinels["setup_row"] = units["setup_row"]
    _rank(data, nodes)
    if len(data.links):
        _mask_routes(data, visits, order)
    return StaticGraph(nodes)


def with_locked_order(static: StaticGraph, queue: Integers) -> StaticGraph:
    """The same graph, but with one unit's operations held in the order of `queue`."""
    nodes = static.nodes.copy()
    nodes["least_rank"][queue] = nodes["greatest_rank"][queue] = np.arange(1, len(queue) + 1)
    return StaticGraph(nodes)


def _open_time(data: ProblemData, times: Integers) -> Integers:
    if len(data.closed) == 1:
        return times
    busiest = data.stations["units_from"][data.stations["work"].argmax()]
    spans = data.closed[data.units["first_span"][busiest] :]
    spans = spans[: int((spans["closes"] == NEVER).argmax()) + 1]
    closed_before = np.concatenate([[0], np.cumsum(spans["opens"] - spans["closes"])])
    following = np.searchsorted(spans["opens"], times)
    open_time: Integers = np.minimum(times, spans["closes"][following]) - closed_before[following]
    return open_time


def _rank(data: ProblemData, nodes: Records) -> None:
    flow, claimed = data.operations["flow"], data.units["claimed"]
    nodes["least_rank"], nodes["greatest_rank"] = 1, _LAST_RANK
    nodes["least_rank"][: len(flow)][flow == FOLLOWS] = _LAST_RANK
    nodes["greatest_rank"][: len(flow)][flow == LEADS] = 1
    nodes["least_rank"][claimed[claimed != NONE]] = nodes["greatest_rank"][claimed[claimed != NONE]] = 0


def _mask_routes(data: ProblemData, visits: Records, order: Integers) -> None:
    """Precedence is closed transitively, so that it still holds while the operations between are out."""
    operations, by_job = data.operations, data.visits[len(order) :]
    first_visits = data.jobs["visits_from"][operations["job"][by_job]] - len(order)
    visits["bit"][by_job] = 1 << np.minimum(np.arange(len(order)) - first_visits, _MASK_BITS - 1)
    reach, links = visits["bit"].tolist(), data.links.tolist()
    since, until = operations["successors_from"].tolist(), operations["successors_to"].tolist()
    for index in reversed(order.tolist()):
        for successor in links[since[index] : until[index]]:
            reach[index] |= reach[successor]
    visits["precedes"] = reach ^ visits["bit"]

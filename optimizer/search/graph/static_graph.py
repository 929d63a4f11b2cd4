"""What stays fixed in the disjunctive graph of a problem, which is a relaxation of it.

Closed spans are left out by counting time as the busiest station's open time, which is exact when the
whole shop keeps the same hours and no job waits. The flow rule is an order, not a wait, on stations with
several units.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import FOLLOWS, LEADS, NEVER, NONE, Integers, ProblemData, Records, record
from optimizer.result import Schedule

OUTSIDE = 2**30  # the place of the sentinels
_LAST_RANK = 2**30
_SAMPLES = 64

# The part of a node that a move changes, in one cache line.
NODE = record(
    end="i8",  # its head plus its duration; for a sentinel, a job's release or when a unit is ready
    tail="i8",  # the longest path from its start to a deadline, less that deadline
    duration="i8",
    earliest="i8",
    least_tail="i8",  # from a pin
    setup="i4",
    place="i4",
    job_before="u4",
    job_after="u4",
    unit_before="u4",
    unit_after="u4",
)
# The rest of a node. The first four are those of the option that it has taken.
_TRAITS = record(
    setup_row="u4",
    setup_class="u4",
    least_rank="i4",  # on a unit, a node comes before any whose least rank is above its greatest
    greatest_rank="i4",
    wait="i8",  # the lag on every arc to a later operation of its job, or to a successor
    due="i8",
    is_in_order="i8",  # precedence leaves its job a single route
    mark="i8",  # see `precedence.py`
    foreign_predecessors_from="u4",
    predecessors_to="u4",
    foreign_successors_from="u4",
    successors_to="u4",
)
_RANKS = record(least="i4", greatest="i4")


class StaticGraph(NamedTuple):
    """The nodes, not yet linked, and each option's ranks. The ranks keep the flow rule and claims."""

    nodes: Records
    traits: Records
    ranks: Records


def new_static_graph(data: ProblemData, schedule: Schedule) -> StaticGraph:
    """Any `schedule` will do. It gives an order that respects precedence, and times at which waits begin."""
    operations, jobs, units = data.operations, data.jobs, data.units
    count = len(operations) + len(jobs) + len(units)
    nodes, traits = np.zeros(count, NODE), np.zeros(count, _TRAITS)
    of_operations, of_jobs, of_units = (
        slice(len(operations)),
        slice(len(operations), -len(units)),
        slice(-len(units), None),
    )
    nodes["tail"], nodes["place"], nodes["least_tail"] = -NEVER, OUTSIDE, -NEVER
    nodes["earliest"][of_operations] = _open_time(data, operations["earliest"])
    pinned = operations[data.pins]
    nodes["least_tail"][data.pins] = -_open_time(data, pinned["pinned_start"]) - pinned["shortest"]
    nodes["end"][of_jobs] = _open_time(data, jobs["release"])
    first_spans = data.closed[units["first_span"]]
    is_down = first_spans["closes"] <= units["ready"]
    nodes["end"][of_units] = _open_time(data, np.maximum(units["ready"], is_down * first_spans["opens"]))
    for field in ("foreign_predecessors_from", "predecessors_to", "foreign_successors_from", "successors_to"):
        traits[field][of_operations] = operations[field]
    traits["wait"][of_operations] = _open_waits(data, schedule.end)
    traits["is_in_order"][of_operations] = _is_in_order(data, schedule.order)
    traits["due"][of_jobs] = np.where(jobs["weight"] > 0, _open_time(data, jobs["due"]), NEVER)
    traits["setup_row"][of_units] = units["setup_row"]
    traits["least_rank"], traits["greatest_rank"], traits["mark"] = 1, _LAST_RANK, NONE
    return StaticGraph(nodes, traits, _ranks(data))


def with_locked_order(static: StaticGraph, options: Integers) -> StaticGraph:
    """The same graph, but with all the options of one unit held in this order."""
    ranks = static.ranks.copy()
    ranks["least"][options] = ranks["greatest"][options] = np.arange(1, len(options) + 1)
    return static._replace(ranks=ranks)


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


def _open_waits(data: ProblemData, ends: Integers) -> Integers:
    """The open time that each wait takes on average, for it runs on through closed hours."""
    lengths, which = np.unique(data.operations["wait"], return_inverse=True)
    begins = np.sort(ends)[:: 1 + len(ends) // _SAMPLES]
    taken = _open_time(data, begins + lengths[:, None]) - _open_time(data, begins)
    waits: Integers = taken.sum(axis=1)[which] // len(begins)
    return waits


def _is_in_order(data: ProblemData, order: Integers) -> NDArray[np.bool_]:
    """By operation, whether an arc joins every two neighbours in its job."""
    operations, job = data.operations, data.operations["job"]
    listed, following = order[np.argsort(job[order], kind="stable")], np.full(len(order), NONE)
    following[listed[:-1]] = np.where(job[listed[:-1]] == job[listed[1:]], listed[1:], NONE)
    before = np.repeat(np.arange(len(order)), operations["successors_to"] - operations["successors_from"])
    is_joined = following[before] == data.links[len(before) :]
    gaps = np.bincount(job) - 1 - np.bincount(job[before[is_joined]], minlength=job.max() + 1)
    return np.array(gaps[job] == 0, np.bool_)


def _ranks(data: ProblemData) -> Records:
    ranks, flow, claimed = np.empty(len(data.options), _RANKS), data.options["flow"], data.units["claimed"]
    ranks["least"] = np.where(flow == FOLLOWS, _LAST_RANK, 1)
    ranks["greatest"] = np.where(flow == LEADS, 1, _LAST_RANK)
    ranks[data.operations["options_from"][claimed[claimed != NONE]]] = 0, 0
    return ranks

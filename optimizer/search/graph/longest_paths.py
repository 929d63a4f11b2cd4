"""Heads and tails: the longest paths in the disjunctive graph, from the start and to the jobs' deadlines."""

from optimizer.data.options import must_lead
from optimizer.data.records import ATTACHED, NONE, ProblemData, signed, unsigned
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar
from optimizer.search.graph.disjunctive_graph import REMOVED, DisjunctiveGraph, job_node


@subroutine
def job_free(data: ProblemData, graph: DisjunctiveGraph, index: int, job_before: int) -> int:
    """When a node's job is free for it, if it follows `job_before` there."""
    free: int = graph.nodes[job_before].end
    if data.has_lags:
        free += graph.traits[job_before].wait
        for link in range(graph.traits[index].foreign_predecessors_from, graph.traits[index].predecessors_to):
            other = data.links[link]
            if graph.nodes[other].place != REMOVED:
                free = max(free, graph.nodes[other].end + graph.traits[other].wait)
    return free


@subroutine
def job_tail(
    data: ProblemData, graph: DisjunctiveGraph, index: int, job_after: int, changed: int, setup: int
) -> int:
    """The tail from an operation's end by way of its job and its arcs, if `job_after` follows it.

    Node `changed`, which may be NONE, is taken to have this `setup`.
    """
    holds_job, after = -signed(data.setup_rule == ATTACHED), graph.nodes[job_after]
    tail: int = after.tail + ((setup if job_after == changed else after.setup) & holds_job)
    if data.has_lags:
        for link in range(graph.traits[index].foreign_successors_from, graph.traits[index].successors_to):
            after = graph.nodes[data.links[link]]
            if after.place != REMOVED:
                tail = max(
                    tail, after.tail + ((setup if data.links[link] == changed else after.setup) & holds_job)
                )
        tail += graph.traits[index].wait
    return tail


@subroutine
def update_heads(data: ProblemData, graph: DisjunctiveGraph, since: int, until: int) -> None:
    nodes, holds_job = graph.nodes, -signed(data.setup_rule == ATTACHED)
    for place in range(max(since, 0), until):
        index = unsigned(graph.order[place])
        node = nodes[index]
        by_job = max(job_free(data, graph, index, node.job_before) + (node.setup & holds_job), node.earliest)
        node.end = max(nodes[node.unit_before].end + node.setup, by_job) + node.duration
        node.place = place


@subroutine
def update_tails(data: ProblemData, graph: DisjunctiveGraph, since: int, until: int) -> None:
    for place in range(until - 1, max(since, 0) - 1, -1):
        index = unsigned(graph.order[unsigned(place)])
        node = graph.nodes[index]
        on_unit = graph.nodes[node.unit_after]
        by_job = max(job_tail(data, graph, index, node.job_after, NONE, 0), node.least_tail)
        node.tail = max(on_unit.tail + on_unit.setup, by_job) + node.duration


@subroutine
def overrun_through(graph: DisjunctiveGraph, index: int) -> int:
    """How far the longest path through an operation runs past its deadline: 0 on a critical path."""
    node = graph.nodes[index]
    overrun: int = node.end + node.tail - node.duration
    return overrun


@subroutine
def _completion(data: ProblemData, graph: DisjunctiveGraph, job: int) -> int:
    return job_free(data, graph, job_node(data, job), graph.nodes[job_node(data, job)].job_before)


@subroutine
def set_deadlines(data: ProblemData, graph: DisjunctiveGraph, leeway: float, spare_makespan: int) -> None:
    """A job may end when it does or is due, or `leeway` of the way from there to the makespan."""
    nodes, makespan = graph.nodes, 0
    for job in range(len(data.jobs)):
        keep_scalar()
        makespan = max(makespan, _completion(data, graph, job))
    makespan += spare_makespan
    for job in range(len(data.jobs)):
        keep_scalar()
        sentinel = job_node(data, job)
        deadline = min(makespan, max(_completion(data, graph, job), graph.traits[sentinel].due))
        nodes[sentinel].tail = -deadline - int(leeway * (makespan - deadline))


@subroutine
def _middle(graph: DisjunctiveGraph, index: int, head_share: int) -> int:
    node = graph.nodes[index]
    middle: int = head_share * (2 * node.end - node.duration) - (8 - head_share) * (
        2 * node.tail - node.duration
    )
    return middle


@subroutine
def sort_order(data: ProblemData, graph: DisjunctiveGraph, head_share: int) -> None:
    """Sort by a time between each operation's earliest and latest, which keeps the schedule.

    An insertion tries only the pairs of neighbours that this order brings together.
    """
    order, keys = graph.order, graph.journalled
    for place in range(len(order)):
        index, hole = order[place], place
        key = _middle(graph, index, head_share)
        while hole > 0 and keys[hole - 1] > key:
            if not data.is_plain and must_lead(data, graph.units, order[hole - 1], index):
                break
            order[hole], keys[hole] = order[hole - 1], keys[hole - 1]
            hole -= 1
        order[hole], keys[hole] = index, key
    for place in range(len(order)):
        keep_scalar()
        graph.nodes[unsigned(order[place])].place = place

"""The paper's route and sequence matrices: their times, or the cycle in which they deadlock."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

import networkx as nx

from twin.errors import Fault, InputError, raise_any, unknown
from twin.model.plans import Operation
from twin.state import State
from twin.validation.imported import Matrices, Matrix
from twin.validation.matrix_times import Node, earliest_times
from twin.validation.violations import Violation, broken

# Beyond this many operations in a knot, any cycle is named rather than the shortest.
_SEARCH_SHORTEST_UP_TO = 500


def run_matrices(state: State, matrices: Matrices) -> tuple[list[Operation], list[Violation]]:
    """Each operation as early as its two orders allow; or, with none timed, why they cannot be followed."""
    if several := [station for station, units in state.units.items() if len(units) > 1]:
        raise InputError.at("sequences", f"matrices cannot say which unit of {several[0]} does what")
    for job in state.jobs.values():
        if job.spec.after or not len(job.routing.steps) == len(job.routing.at) == sum(
            map(len, job.routing.at.values())
        ):
            what = "waits for another job" if job.spec.after else "repeats or chooses a station"
            raise InputError.at(
                "routes", f"matrices cannot describe {job.id}, which {what}; list the operations"
            )
    routes = _rows("routes", matrices.routes, ("job", state.jobs), ("station", state.units))
    sequences = _rows("sequences", matrices.sequences, ("station", state.units), ("job", state.jobs))
    chains = [[(job, station) for station in route] for job, route in routes.items()]
    queues = [[(job, station) for job in sequence] for station, sequence in sequences.items()]
    # In a shop with parts, whether a job may be left out altogether is judged with the timed plan.
    jobs = {job for chain in chains + queues for job, _ in chain} if state.shop.parts else state.jobs.keys()
    violations = [*_miscounts(state, jobs, chains, "routes"), *_miscounts(state, jobs, queues, "sequences")]
    if violations:
        return [], violations
    graph: nx.DiGraph[Node] = nx.DiGraph()
    graph.add_nodes_from(node for chain in chains for node in chain)
    graph.add_edges_from(edge for chain in chains + queues for edge in pairwise(chain))
    if not nx.is_directed_acyclic_graph(graph):
        return [], list(_deadlocks(graph))
    return earliest_times(state, graph)


def _rows(
    field: str,
    matrix: Matrix,
    rows: tuple[str, Mapping[str, object]],
    cells: tuple[str, Mapping[str, object]],
) -> dict[str, list[str]]:
    if isinstance(matrix, list):
        if len(matrix) != len(rows[1]):
            raise InputError.at(field, f"has {len(matrix)} rows for {len(rows[1])} {rows[0]}s")
        matrix = dict(zip(rows[1], matrix, strict=True))
    # As in the paper's tables, a number that is no id counts from 1.
    row_ids, cell_ids = (
        {str(n): name for n, name in enumerate(ids, 1)} | {i: i for i in ids} for _, ids in (rows, cells)
    )
    faults = [Fault(f"{field}.{row}", unknown(rows[0], row, rows[1])) for row in matrix if row not in row_ids]
    for row, entries in matrix.items():
        faults += [
            Fault(f"{field}.{row}", unknown(cells[0], e, cells[1])) for e in entries if e not in cell_ids
        ]
    raise_any(faults)
    return {row_ids[row]: [cell_ids[entry] for entry in entries] for row, entries in matrix.items()}


def _miscounts(
    state: State, jobs: Collection[str], chains: list[list[Node]], field: str
) -> Iterator[Violation]:
    seen: set[Node] = set()
    for job, station in (node for chain in chains for node in chain):
        if station not in state.jobs[job].routing.at:
            yield broken(
                "unknown", f"{job}@{station} is in the {field}, but {job} skips {station}", job, station
            )
        elif (job, station) in seen:
            yield broken("duplicate", f"{job}@{station} is in the {field} twice", job, station)
        seen.add((job, station))
    for job, station in ((each.id, stop) for each in state.jobs.values() for stop in each.routing.at):
        if job in jobs and (job, station) not in seen:
            yield broken("missing", f"{job}@{station} is missing from the {field}", job, station)


def _deadlocks(graph: "nx.DiGraph[Node]") -> Iterator[Violation]:
    for nodes in sorted(sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1):
        knot = graph.subgraph(nodes)
        edges = sorted(knot.edges)[: None if len(nodes) <= _SEARCH_SHORTEST_UP_TO else 1]
        cycle = min((nx.shortest_path(knot, after, before) for before, after in edges), key=len)
        path = " → ".join(f"{job}@{station}" for job, station in [*cycle, cycle[0]])
        yield broken("deadlock", f"the routes and sequences deadlock in a cycle: {path}", *cycle[0])

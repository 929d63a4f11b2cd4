"""The paper's route and sequence matrices: their times, or the cycle in which they deadlock."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import networkx as nx

from twin.errors import Fault, InputError, raise_any, unknown
from twin.model.plans import Operation
from twin.state import State
from twin.state.staffing import allowed_operators
from twin.validation.imported import Matrices, Matrix
from twin.validation.violations import Violation, broken

Node = tuple[str, str]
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
    if violations := [*_miscounts(state, chains, "routes"), *_miscounts(state, queues, "sequences")]:
        return [], violations
    graph: nx.DiGraph[Node] = nx.DiGraph()
    graph.add_nodes_from(node for chain in chains for node in chain)
    graph.add_edges_from(edge for chain in chains + queues for edge in pairwise(chain))
    if not nx.is_directed_acyclic_graph(graph):
        return [], list(_deadlocks(graph))
    return list(_earliest(state, nx.topological_sort(graph))), []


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


def _miscounts(state: State, chains: list[list[Node]], field: str) -> Iterator[Violation]:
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
        if (job, station) not in seen:
            yield broken("missing", f"{job}@{station} is missing from the {field}", job, station)


def _deadlocks(graph: "nx.DiGraph[Node]") -> Iterator[Violation]:
    for nodes in sorted(sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1):
        knot = graph.subgraph(nodes)
        edges = sorted(knot.edges)[: None if len(nodes) <= _SEARCH_SHORTEST_UP_TO else 1]
        cycle = min((nx.shortest_path(knot, after, before) for before, after in edges), key=len)
        path = " → ".join(f"{job}@{station}" for job, station in [*cycle, cycle[0]])
        yield broken("deadlock", f"the routes and sequences deadlock in a cycle: {path}", *cycle[0])


def _earliest(state: State, order: Iterator[Node]) -> Iterator[Operation]:
    """Matrices name no people, so each operation goes to whoever would end it soonest."""
    rule, staff = state.shop.setup_rule, state.shop.staff
    free: dict[str, int] = {}
    job_free = {name: job.release for name, job in state.jobs.items()}
    unit_free = dict.fromkeys(state.units, 0)
    histories = {station: units[0].history for station, units in state.units.items()}
    for name, station in order:
        job, unit = state.jobs[name], state.units[station][0]
        (step,) = job.routing.at[station]
        setup = rule.setup(state.shop.setups[station], histories[station], job.setup_state(step, station))
        histories[station] = rule.history_after(histories[station], job.setup_state(step, station))
        offers, wait = [], job.routing.steps[step].wait
        for who in allowed_operators(state, job, step, unit) if staff.is_needed(station, setup) else [""]:
            attended = unit.calendar.within(staff.people[who].calendar) if who else unit.calendar
            calendar = attended if staff.attendance[station] == "all" else unit.calendar
            after_unit = rule.start_after_unit(attended, max(unit_free[station], free.get(who, 0)), setup)
            after_job = rule.start_after_job(attended, job_free[name], setup)
            start = calendar.next_open(max(after_unit, after_job, job.pinned_start(step)))
            end = calendar.advance(start, job.duration(step, station))
            offers.append(
                Operation(name, station, setup, start, end, unit=1, step=step, wait=wait, operator=who)
            )
        operation = min(offers, key=lambda each: each.end)
        if operation.operator:
            free[operation.operator] = (
                operation.end if staff.attendance[station] == "all" else operation.start
            )
        unit_free[station], job_free[name] = rule.frees_unit_at(operation), rule.frees_job_at(operation)
        yield operation

"""Build the `ProblemData` of a problem."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from optimizer.data.checks import check_problem, check_sums
from optimizer.data.pins import reserve_pins
from optimizer.data.records import (
    ANTICIPATORY,
    ATTACHED,
    CUMULATIVE,
    FOLLOWS,
    JOB,
    LEADS,
    NEVER,
    NONE,
    OPERATION,
    SPAN,
    STATION,
    UNIT,
    Integers,
    ProblemData,
    Records,
)
from optimizer.data.support import DECODABLE, PLAIN
from optimizer.errors import ProblemError
from optimizer.features import Feature, refuse_features
from optimizer.problem import Problem

_RULES = {"attached": ATTACHED, "anticipatory": ANTICIPATORY, "cumulative": CUMULATIVE}


def build_data(problem: Problem) -> ProblemData:
    """Check `problem` and turn it into arrays."""
    check_problem(problem)
    features = refuse_features(problem, "the decoder", DECODABLE)
    setups, matrix_starts = _setups(problem)
    stations = _stations(problem)
    units, closed = _units(problem, matrix_starts)
    operations = _operations(problem, stations, matrix_starts)
    jobs = _jobs(problem)
    _assign_units(problem, operations, stations, units)
    visits = np.concatenate([_group(operations, "station", stations, 0), _group(operations, "job", jobs, 1)])
    jobs["due"][jobs["visits_from"] == jobs["visits_to"]] = NEVER
    flows = np.bincount(operations["station"] * 3 + operations["flow"], minlength=3 * len(stations))
    stations["leads"] = flows[LEADS::3]
    has_barrier = (flows[LEADS::3] > 0) & (flows[FOLLOWS::3] > 0)
    has_pins = Feature.PINNED_STARTS in features
    data = ProblemData(
        operations,
        jobs,
        stations,
        units,
        setups,
        closed,
        _links(problem, operations),
        visits.astype(np.uint32),
        reserve_pins(problem, operations, stations) if has_pins else np.empty(0, np.uint32),
        _RULES[problem.setup_rule],
        int(problem.makespan_floor),
        int(setups.max()),
        is_plain=features <= PLAIN,
        is_constrained=bool(problem.precedence or has_barrier.any() or (units["claimed"] != NONE).any()),
        has_warm_start=bool(problem.warm_start),
    )
    _check_horizon(problem, data)
    return data


def home_units(data: ProblemData) -> Integers:
    """A permitted unit for each operation: the only one, where stations have one each."""
    return data.operations["home_unit"].astype(np.int64)


def _setups(problem: Problem) -> tuple[NDArray[np.int32], list[int]]:
    size = max((len(station.setups) for station in problem.stations), default=0) + 1
    parts = [np.zeros(size, np.int32)]
    starts: dict[int, int] = {}
    for station in problem.stations:
        if id(station.setups) not in starts:
            starts[id(station.setups)] = size
            parts.append(station.setups.ravel())
            size += station.setups.size
    if size >= 2**32:
        raise ProblemError("the setup matrices are too large; group products into families")
    flat = np.concatenate(parts, dtype=np.int32, casting="unsafe")
    return flat, [starts[id(station.setups)] for station in problem.stations]


def _stations(problem: Problem) -> Records:
    rows, first = [], 0
    for station in problem.stations:
        rows.append((first, first + len(station.units), 0, 0, len(station.setups), 0, 0))
        first += len(station.units)
    return np.array(rows, STATION)


def _units(problem: Problem, matrix_starts: list[int]) -> tuple[Records, Records]:
    spans = [(NEVER, NEVER)]
    calendars: dict[tuple[tuple[int, int], ...], int] = {(): 0}
    rows, cumulative_from = [], 0
    for index, station in enumerate(problem.stations):
        classes = len(station.setups)
        for unit in station.units:
            first_span = calendars.setdefault(tuple(unit.closed), len(spans))
            if first_span == len(spans):
                spans += [*unit.closed, (NEVER, NEVER)]
            row = 0 if unit.setup_class is None else matrix_starts[index] + unit.setup_class * classes
            claimed = NONE if unit.claimed is None else unit.claimed
            if claimed != NONE and problem.setup_rule != "cumulative":
                row = 0
            rows.append((index, unit.ready, row, claimed, first_span, cumulative_from))
            cumulative_from += classes
    return np.array(rows, UNIT), np.array(spans, SPAN)


def _operations(problem: Problem, stations: Records, matrix_starts: list[int]) -> Records:
    operations = np.zeros(len(problem.operations), OPERATION)
    if not problem.operations:
        return operations
    *columns, pinned_starts, pinned_units = zip(*problem.operations, strict=True)
    names = ("job", "station", "duration", "setup_class", "flow", "earliest")
    for name, column in zip(names, columns, strict=True):
        operations[name] = np.fromiter(column, np.int64, len(column))
    station = operations["station"]
    rows = operations["setup_class"] * stations["classes"][station]
    operations["setup_row"] = np.array(matrix_starts)[station] + rows
    operations["pinned_start"] = operations["needed_by"] = NEVER
    operations["fixed_unit"] = operations["warm_unit"] = operations["warm_previous"] = NONE
    for index, (start, unit) in enumerate(zip(pinned_starts, pinned_units, strict=True)):
        if start is not None:
            operations["pinned_start"][index] = start
            operations["earliest"][index] = max(start, operations["earliest"][index])
        if unit is not None:
            operations["fixed_unit"][index] = stations["units_from"][station[index]] + unit
    return operations


def _jobs(problem: Problem) -> Records:
    rows = [(job.release, NEVER if job.due is None else job.due, job.weight, 0, 0, 0) for job in problem.jobs]
    return np.array(rows, JOB)


def _assign_units(problem: Problem, operations: Records, stations: Records, units: Records) -> None:
    claiming = np.flatnonzero(units["claimed"] != NONE)
    operations["fixed_unit"][units["claimed"][claiming]] = claiming
    home = stations["units_from"][operations["station"]]
    if problem.warm_start:
        listed, numbers = _columns(problem.warm_start)
        home[listed] += numbers
        operations["warm_unit"][listed] = home[listed]
        queued = listed[np.argsort(home[listed], kind="stable")]
        same_unit = home[queued[1:]] == home[queued[:-1]]
        operations["warm_previous"][queued[1:]] = np.where(same_unit, queued[:-1], NONE)
    operations["home_unit"] = np.where(operations["fixed_unit"] == NONE, home, operations["fixed_unit"])


def _columns(pairs: tuple[tuple[int, int], ...]) -> tuple[Integers, Integers]:
    flat = np.fromiter(chain.from_iterable(pairs), np.int64, 2 * len(pairs))
    return flat[::2], flat[1::2]


def _group(operations: Records, field: str, owners: Records, part: int) -> Integers:
    """List the operations by `field`, and tell each owner its work and its range in that part of the list."""
    counts = np.bincount(operations[field], minlength=len(owners))
    owners["visits_to"] = counts.cumsum() + part * len(operations)
    owners["visits_from"] = owners["visits_to"] - counts
    np.add.at(owners["work"], operations[field], operations["duration"])
    return np.lexsort((operations["station"], operations[field]))


def _links(problem: Problem, operations: Records) -> NDArray[np.uint32]:
    if not problem.precedence:
        return np.empty(0, np.uint32)
    before, after = _columns(tuple(dict.fromkeys(problem.precedence)))
    parts = []
    for part, (name, owner, other) in enumerate(
        (("predecessors", after, before), ("successors", before, after))
    ):
        counts = np.bincount(owner, minlength=len(operations))
        ends = counts.cumsum() + part * len(before)
        operations[f"{name}_from"], operations[f"{name}_to"] = ends - counts, ends
        parts.append(other[np.argsort(owner, kind="stable")])
    return np.concatenate(parts).astype(np.uint32)


def _check_horizon(problem: Problem, data: ProblemData) -> None:
    count = len(data.operations)
    if count:
        waits = [unit.closed[-1][1] for station in problem.stations for unit in station.units if unit.closed]
        waits += [
            data.operations["earliest"].max(),
            data.jobs["release"].max(),
            data.units["ready"].max(),
        ]
        setups = data.longest_setup * count * (len(data.jobs) if data.setup_rule == CUMULATIVE else 1)
        work = int(data.operations["duration"].sum(dtype=np.float64))
        overdue = max(0, -int(data.jobs["due"].min()))
        horizon = int(max(waits)) + work + setups + overdue + problem.change_price * count
        check_sums(horizon, sum(job.weight for job in problem.jobs), count)

"""Build the `ProblemData` of a problem."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from optimizer.data.calendars import Calendars
from optimizer.data.checks import check_problem, check_sums
from optimizer.data.options import list_offsets, list_options
from optimizer.data.pegging import guess_pegs, pass_urgency_on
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
    STATION,
    UNIT,
    Integers,
    ProblemData,
    Records,
)
from optimizer.data.supply import build_supply, parts_settled_by
from optimizer.data.support import DECODABLE, PLAIN
from optimizer.data.workforce import build_workforce
from optimizer.errors import ProblemError
from optimizer.features import Feature, binding_features, refuse_features
from optimizer.problem import Problem

_RULES = {"attached": ATTACHED, "anticipatory": ANTICIPATORY, "cumulative": CUMULATIVE}


def build_data(problem: Problem) -> ProblemData:
    """Check `problem` and turn it into arrays."""
    check_problem(problem)
    features = refuse_features(problem, "the decoder", DECODABLE)
    features = binding_features(problem) if Feature.PARTS in features else features
    setups, matrix_starts, rows_left = _setups(problem)
    stations, jobs = _stations(problem), _jobs(problem)
    calendars = Calendars()
    units = _units(problem, matrix_starts, rows_left, calendars)
    workforce, supply, pegs = None, None, []
    if features & {Feature.OPERATORS, Feature.PARTS}:
        workforce, supply = build_workforce(problem, calendars), build_supply(problem)
    options = list_options(problem, stations, matrix_starts)
    operations = _operations(problem, options)
    first_stations = options["station"][operations["options_from"]]
    _assign_units(problem, operations, first_stations, stations, units)
    _sum_work(operations, options, jobs, stations)
    if supply is not None and len(supply.parts):
        pegs = guess_pegs(supply, operations, jobs)
        pass_urgency_on(supply, pegs, operations, jobs)
    flows = np.bincount(options["station"] * 3 + options["flow"], minlength=3 * len(stations))
    stations["leads"] = flows[LEADS::3]
    has_barrier = (flows[LEADS::3] > 0) & (flows[FOLLOWS::3] > 0)
    data = ProblemData(
        operations,
        options,
        jobs,
        stations,
        units,
        setups,
        calendars.spans(),
        _links(problem, operations),
        list_offsets(options, operations, len(stations)),
        _group(options["station"], options["operation"], stations, "options"),
        _group(operations["job"], first_stations, jobs, "operations"),
        reserve_pins(problem, operations, stations, pegs)
        if Feature.PINNED_STARTS in features
        else np.empty(0, np.uint32),
        workforce,
        supply,
        _RULES[problem.setup_rule],
        int(problem.makespan_floor),
        int(setups.max()),
        is_plain=features <= PLAIN,
        is_constrained=bool(problem.precedence or has_barrier.any() or (units["claimed"] != NONE).any()),
        has_warm_start=bool(problem.warm_start),
        has_alternatives=Feature.ALTERNATIVES in features,
        has_lags=bool(features & {Feature.WAITS, Feature.PRECEDENCE_BETWEEN_JOBS}),
    )
    jobs["due"][jobs["operations_from"] == jobs["operations_to"]] = NEVER
    _check_horizon(problem, data)
    return data


def home_units(data: ProblemData) -> Integers:
    """A permitted unit for each operation: the only one, where stations have one each."""
    return data.operations["home_unit"].astype(np.int64)


def _setups(problem: Problem) -> tuple[NDArray[np.int32], list[int], dict[int, int]]:
    """All setups, where each station's begin, and by claimed operation a row that holds its setup left."""
    size = max((len(station.setups) for station in problem.stations), default=0) + 1
    parts = [np.zeros(size, np.int32)]
    starts: dict[int, int] = {}
    for station in problem.stations:
        if id(station.setups) not in starts:
            starts[id(station.setups)] = size
            parts.append(station.setups.ravel())
            size += station.setups.size
    rows_left = {}
    for index, length in problem.setups_left:
        rows_left[index] = size
        parts.append(
            np.full(len(problem.stations[problem.operations[index].station].setups), length, np.int32)
        )
        size += len(parts[-1])
    if size >= 2**32:
        raise ProblemError("the setup matrices are too large; group products into families")
    flat = np.concatenate(parts, dtype=np.int32, casting="unsafe")
    return flat, [starts[id(station.setups)] for station in problem.stations], rows_left


def _stations(problem: Problem) -> Records:
    rows, first = [], 0
    for station in problem.stations:
        rows.append((first, first + len(station.units), 0, 0, len(station.setups), 0, 0, 0))
        first += len(station.units)
    return np.array(rows, STATION)


def _units(
    problem: Problem, matrix_starts: list[int], rows_left: dict[int, int], calendars: Calendars
) -> Records:
    rows, cumulative_from = [], 0
    for index, station in enumerate(problem.stations):
        classes = len(station.setups)
        for unit in station.units:
            row = 0 if unit.setup_class is None else matrix_starts[index] + unit.setup_class * classes
            claimed = NONE if unit.claimed is None else unit.claimed
            if claimed != NONE and problem.setup_rule != "cumulative":
                row = rows_left.get(claimed, 0)
            rows.append((index, unit.ready, row, claimed, calendars.first_span(unit.closed), cumulative_from))
            cumulative_from += classes
    return np.array(rows, UNIT)


def _operations(problem: Problem, options: Records) -> Records:
    operations = np.zeros(len(problem.operations), OPERATION)
    operations["job"] = [operation.job for operation in problem.operations]
    operations["earliest"] = [operation.earliest for operation in problem.operations]
    _delimit(operations, "options", options["operation"])
    operations["shortest"] = np.minimum.reduceat(options["duration"], operations["options_from"])
    waiting, lengths = _columns(problem.waits)
    operations["wait"][waiting] = lengths
    operations["pinned_start"] = operations["needed_by"] = NEVER
    operations["fixed_unit"] = operations["warm_unit"] = operations["warm_previous"] = NONE
    for index, operation in enumerate(problem.operations):
        if operation.pinned_start is not None:
            operations["pinned_start"][index] = operation.pinned_start
            operations["earliest"][index] = max(operation.pinned_start, operation.earliest)
    return operations


def _jobs(problem: Problem) -> Records:
    rows = [(job.release, NEVER if job.due is None else job.due, job.weight, 0, 0, 0) for job in problem.jobs]
    return np.array(rows, JOB)


def _assign_units(
    problem: Problem, operations: Records, first_stations: Integers, stations: Records, units: Records
) -> None:
    home = stations["units_from"][first_stations]
    for index, operation in enumerate(problem.operations):
        if operation.pinned_unit is not None:
            operations["fixed_unit"][index] = home[index] + operation.pinned_unit
    claiming = np.flatnonzero(units["claimed"] != NONE)
    operations["fixed_unit"][units["claimed"][claiming]] = claiming
    if problem.warm_start:
        moved, warm_stations = _columns(problem.warm_stations)
        home[moved] = stations["units_from"][warm_stations]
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


def _sum_work(operations: Records, options: Records, jobs: Records, stations: Records) -> None:
    np.add.at(jobs["work"], operations["job"], operations["shortest"] + operations["wait"])
    np.add.at(stations["work"], options["station"], options["duration"] // options["choices"])
    np.add.at(stations["sole_work"], options["station"], options["duration"] * (options["choices"] == 1))


def _delimit(owners: Records, name: str, owner_of: Integers, offset: int = 0) -> None:
    """Tell each owner its range in a list that is sorted by owner, and begins at `offset`."""
    counts = np.bincount(owner_of, minlength=len(owners))
    owners[f"{name}_to"] = counts.cumsum() + offset
    owners[f"{name}_from"] = owners[f"{name}_to"] - counts


def _group(owner_of: Integers, key: Integers, owners: Records, name: str) -> NDArray[np.uint32]:
    """List items by owner and then by `key`."""
    _delimit(owners, name, owner_of)
    return np.lexsort((key, owner_of)).astype(np.uint32)


def _links(problem: Problem, operations: Records) -> NDArray[np.uint32]:
    before, after = _columns(tuple(dict.fromkeys(problem.precedence)))
    is_foreign, parts = operations["job"][before] != operations["job"][after], []
    for name, owner, other, offset in (
        ("predecessors", after, before, 0),
        ("successors", before, after, len(before)),
    ):
        _delimit(operations, name, owner, offset)
        foreign = np.bincount(owner[is_foreign], minlength=len(operations))
        operations[f"foreign_{name}_from"] = operations[f"{name}_to"] - foreign
        parts.append(other[np.lexsort((is_foreign, owner))])
    waiting = np.unique(after[is_foreign])
    operations["arc_slot"] = NONE
    operations["arc_slot"][waiting] = np.arange(len(waiting))
    return np.concatenate(parts).astype(np.uint32)


def _check_horizon(problem: Problem, data: ProblemData) -> None:
    count = len(data.operations)
    if count:
        delays = [
            data.closed["opens"][data.closed["opens"] < NEVER].max(initial=0),
            *(operator.ready for operator in problem.operators),
            parts_settled_by(problem),
            data.operations["earliest"].max(),
            data.jobs["release"].max(),
            data.units["ready"].max(),
        ]
        setups = data.longest_setup * count * (len(data.jobs) if data.setup_rule == CUMULATIVE else 1)
        work = int(
            data.options["duration"].sum(dtype=np.float64) + data.operations["wait"].sum(dtype=np.float64)
        )
        overdue = max(0, -int(data.jobs["due"].min()))
        horizon = int(max(delays)) + work + setups + overdue + problem.change_price * count
        check_sums(horizon, sum(job.weight for job in problem.jobs), count)

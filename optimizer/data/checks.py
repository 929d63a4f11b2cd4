"""Refuse a problem whose references or times are out of range. Kernels check no index themselves."""

from typing import get_args

from optimizer.data.operator_checks import check_operators
from optimizer.data.part_checks import check_parts
from optimizer.data.value_checks import (
    LONGEST_SETUP,
    LONGEST_TIME,
    check_closed,
    check_column,
    check_listed,
    check_range,
)
from optimizer.errors import ProblemError
from optimizer.problem import Alternative, Flow, Objective, Operation, Problem, SetupRule, Station, Unit

_LARGEST_SUM = 2**62


def check_problem(problem: Problem) -> None:
    _check_settings(problem)
    _check_jobs(problem)
    _check_stations(problem)
    _check_operations(problem)
    _check_claims(problem)
    _check_precedence(problem)
    _check_waits(problem)
    _check_alternatives(problem)
    _check_warm_start(problem)
    check_operators(problem)
    check_parts(problem)


def check_sums(horizon: int, total_weight: int, operations: int) -> None:
    """Kernels add weighted times in 64 bits."""
    if horizon * max(total_weight, operations, 1) >= _LARGEST_SUM:
        raise ProblemError("times and weights are too large to add up; use a coarser time unit")


def _check_settings(problem: Problem) -> None:
    for name, value, allowed in (
        ("setup_rule", problem.setup_rule, get_args(SetupRule)),
        ("objective", problem.objective, get_args(Objective)),
    ):
        if value not in allowed:
            raise ProblemError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
    if not 0 <= problem.preference <= 1:
        raise ProblemError(f"preference must be from 0 to 1, not {problem.preference}")
    check_range("the problem", "makespan_floor", problem.makespan_floor)
    check_range("the problem", "change_price", problem.change_price)


def _check_jobs(problem: Problem) -> None:
    if problem.jobs:
        releases, dues, weights, _ = zip(*problem.jobs, strict=True)
        check_column("job", "release", releases, LONGEST_TIME)
        check_column("job", "due", dues, LONGEST_TIME, -LONGEST_TIME)
        check_column("job", "weight", weights, LONGEST_TIME)


def _check_stations(problem: Problem) -> None:
    seen: set[int] = set()
    for index, station in enumerate(problem.stations):
        if not station.units:
            raise ProblemError(f"station {index} has no unit")
        if id(station.setups) not in seen:
            seen.add(id(station.setups))
            _check_setups(f"station {index}", station)
        for number, unit in enumerate(station.units):
            _check_unit(f"station {index}, unit {number}", unit, len(station.setups))
            if id(unit.closed) not in seen:
                seen.add(id(unit.closed))
                check_closed(f"station {index}, unit {number}", unit.closed)


def _check_setups(place: str, station: Station) -> None:
    setups = station.setups
    if setups.ndim != 2 or setups.shape[0] != setups.shape[1] or setups.dtype.kind not in "iu":
        raise ProblemError(f"{place}: setups must be a square matrix of integers")
    if setups.size and (setups.min() < 0 or (setups.dtype != "int32" and setups.max() > LONGEST_SETUP)):
        raise ProblemError(f"{place}: setups must be from 0 to {LONGEST_SETUP}")


def _check_unit(place: str, unit: Unit, classes: int) -> None:
    check_range(place, "ready", unit.ready)
    if unit.setup_class is not None:
        check_range(place, "setup_class", unit.setup_class, classes)


def _check_operations(problem: Problem) -> None:
    if not problem.operations:
        return
    columns = dict(zip(Operation._fields, zip(*problem.operations, strict=True), strict=True))
    limits = {"job": len(problem.jobs), "station": len(problem.stations), "flow": 3}
    for name in ("job", "station", "duration", "flow", "earliest", "pinned_start"):
        check_column("operation", name, columns[name], limits.get(name, LONGEST_TIME))
    classes = [len(station.setups) for station in problem.stations]
    for index, operation in enumerate(problem.operations):
        if not 0 <= operation.setup_class < classes[operation.station]:
            check_range(
                f"operation {index}", "setup_class", operation.setup_class, classes[operation.station]
            )
        if operation.pinned_unit is not None:
            units = len(problem.stations[operation.station].units)
            check_range(f"operation {index}", "pinned_unit", operation.pinned_unit, units)


def _check_claims(problem: Problem) -> None:
    claimed: set[int] = set()
    for index, station in enumerate(problem.stations):
        for number, unit in enumerate(station.units):
            if unit.claimed is None:
                continue
            place = f"station {index}, unit {number}"
            check_range(place, "claimed", unit.claimed, len(problem.operations))
            operation = problem.operations[unit.claimed]
            if operation.station != index or operation.pinned_unit not in (None, number):
                raise ProblemError(f"{place}: its claimed operation {unit.claimed} belongs elsewhere")
            if unit.claimed in claimed:
                raise ProblemError(f"{place}: operation {unit.claimed} is claimed twice")
            claimed.add(unit.claimed)
    check_listed("setups_left", (index for index, _ in problem.setups_left), len(problem.operations))
    for index, length in problem.setups_left:
        check_range(f"operation {index}", "the setup left", length, LONGEST_SETUP + 1)
        if index not in claimed:
            raise ProblemError(f"setups_left names operation {index}, which no unit has claimed")


def _check_precedence(problem: Problem) -> None:
    count = len(problem.operations)
    for before, after in problem.precedence:
        if not (0 <= before < count and 0 <= after < count):
            raise ProblemError(f"precedence ({before}, {after}) names an operation that does not exist")


def _check_waits(problem: Problem) -> None:
    check_listed("waits", (operation for operation, _ in problem.waits), len(problem.operations))
    for operation, length in problem.waits:
        check_range(f"operation {operation}", "wait", length)


def _check_alternatives(problem: Problem) -> None:
    if not problem.alternatives:
        return
    limits = len(problem.operations), len(problem.stations), LONGEST_TIME, LONGEST_TIME, len(Flow)
    for name, column, limit in zip(
        Alternative._fields, zip(*problem.alternatives, strict=True), limits, strict=True
    ):
        check_column("alternative", name, column, limit)
    claimed = {unit.claimed for station in problem.stations for unit in station.units}
    seen: set[tuple[int, int]] = set()
    for number, (index, station, _, setup_class, _) in enumerate(problem.alternatives):
        place, operation = f"alternative {number}", problem.operations[index]
        check_range(place, "setup_class", setup_class, len(problem.stations[station].setups))
        if station == operation.station or (index, station) in seen:
            raise ProblemError(f"{place}: operation {index} has station {station} twice")
        if index in claimed or operation.pinned_start is not None or operation.pinned_unit is not None:
            raise ProblemError(f"{place}: operation {index} is pinned or claimed, so it cannot have one")
        seen.add((index, station))


def _check_warm_start(problem: Problem) -> None:
    check_listed(
        "the warm start", (operation for operation, _ in problem.warm_start), len(problem.operations)
    )
    check_listed(
        "warm_stations", (operation for operation, _ in problem.warm_stations), len(problem.operations)
    )
    moved, alternatives = dict(problem.warm_stations), {option[:2] for option in problem.alternatives}
    for operation, unit in problem.warm_start:
        first = problem.operations[operation].station
        station = moved.pop(operation, first)
        if station != first and (operation, station) not in alternatives:
            raise ProblemError(
                f"the warm start puts operation {operation} at station {station}, which cannot do it"
            )
        if not 0 <= unit < len(problem.stations[station].units):
            raise ProblemError(
                f"the warm start puts operation {operation} on unit {unit}, which does not exist"
            )
    if moved:
        raise ProblemError(f"warm_stations names operation {min(moved)}, which the warm start does not list")

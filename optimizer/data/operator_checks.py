"""Refuse a problem whose operators are out of range, or leave some work with nobody to attend it."""

from typing import get_args

from optimizer.data.staffing import attendance_at, operators_for
from optimizer.data.value_checks import check_closed, check_listed, check_range
from optimizer.errors import ProblemError
from optimizer.problem import Attendance, Operator, Problem


def check_operators(problem: Problem) -> None:
    """The rest of the problem has been checked."""
    _check_attendance(problem)
    for index, operator in enumerate(problem.operators):
        _check_operator(problem, f"operator {index}", operator)
    _check_pins(problem)
    _check_warm_operators(problem)
    if problem.operators:
        _check_cover(problem)


def _check_attendance(problem: Problem) -> None:
    if len(problem.attendance) not in (0, len(problem.stations)):
        raise ProblemError("attendance must list every station, or be empty")
    for index, attendance in enumerate(problem.attendance):
        if attendance not in get_args(Attendance):
            allowed = ", ".join(get_args(Attendance))
            raise ProblemError(f"station {index}: attendance must be one of {allowed}, not {attendance!r}")


def _check_operator(problem: Problem, place: str, operator: Operator) -> None:
    check_range(place, "ready", operator.ready)
    check_closed(place, operator.closed)
    for station in operator.skills or ():
        check_range(place, "a skill", station, len(problem.stations))
    if operator.last_station is not None:
        check_range(place, "last_station", operator.last_station, len(problem.stations))
    for station, unit in operator.barred_units:
        check_range(place, "a barred unit's station", station, len(problem.stations))
        check_range(place, "a barred unit", unit, len(problem.stations[station].units))


def _check_pins(problem: Problem) -> None:
    pins = problem.pinned_operators
    check_listed("pinned_operators", (index for index, _ in pins), len(problem.operations))
    flexible = {alternative.operation for alternative in problem.alternatives} if pins else set()
    for index, operators in pins:
        for operator in operators:
            check_range(f"operation {index}", "a pinned operator", operator, len(problem.operators))
        if index in flexible:
            raise ProblemError(f"operation {index} has pinned operators, so it cannot have alternatives")


def _check_warm_operators(problem: Problem) -> None:
    warm = problem.warm_operators
    check_listed("warm_operators", (index for index, _ in warm), len(problem.operations))
    placed = {index for index, _ in problem.warm_start} if warm else set()
    for index, operator in warm:
        check_range(f"operation {index}", "its warm operator", operator, len(problem.operators))
        if index not in placed:
            raise ProblemError(f"warm_operators names operation {index}, which the warm start does not list")


def _check_cover(problem: Problem) -> None:
    """Every unit that an operation may take has someone for it."""
    needed = {o.station for o in problem.operations} | {a.station for a in problem.alternatives}
    crews = {
        station: [
            operators_for(problem, station, unit) for unit in range(len(problem.stations[station].units))
        ]
        for station in sorted(needed)
        if attendance_at(problem, station) != "none"
    }
    for station, by_unit in crews.items():
        if not all(by_unit):
            raise ProblemError(f"station {station}, unit {by_unit.index([])}: no operator may run it")
    claims = {unit.claimed: number for each in problem.stations for number, unit in enumerate(each.units)}
    for index, operators in problem.pinned_operators:
        station, fixed = problem.operations[index].station, problem.operations[index].pinned_unit
        for unit, crew in enumerate(crews.get(station, ())):
            if claims.get(index, fixed) in (None, unit) and set(operators).isdisjoint(crew):
                raise ProblemError(
                    f"operation {index}: none of its operators may run station {station}, unit {unit}"
                )

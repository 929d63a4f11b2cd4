"""Who may attend what, read from a problem whose references are in range."""

from optimizer.problem import Attendance, Problem


def attendance_at(problem: Problem, station: int) -> Attendance:
    if not problem.operators:
        return "none"
    return problem.attendance[station] if problem.attendance else "all"


def operators_for(problem: Problem, station: int, unit: int) -> list[int]:
    """Those who may run a unit, which counts within its station."""
    return [
        index
        for index, operator in enumerate(problem.operators)
        if (operator.skills is None or station in operator.skills)
        and (station, unit) not in operator.barred_units
    ]


def bound_operators(problem: Problem) -> dict[int, set[int]]:
    """For each operation that a pin or a claim binds to some people, those people."""
    bound = {index: set(operators) for index, operators in problem.pinned_operators}
    for number, operator in enumerate(problem.operators):
        if operator.claimed is not None:
            bound[operator.claimed] = bound.get(operator.claimed, {number}) & {number}
    return bound

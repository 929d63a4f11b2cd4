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


def prices_operator_changes(problem: Problem) -> bool:
    """If so it matters who does what, and no two operators are alike."""
    return problem.change_price > 0 and bool(problem.warm_operators)


def can_overtake_setups(problem: Problem) -> bool:
    """Whether someone can set a unit up as it closes, and start other work before it opens again.

    The starts then do not follow that person's queue, and no single order need give the best schedule.
    """
    calendars = {
        (tuple(unit.closed), tuple(problem.operators[operator].closed))
        for index, station in enumerate(problem.stations)
        if attendance_at(problem, index) == "setup"
        for number, unit in enumerate(station.units)
        for operator in operators_for(problem, index, number)
    }
    return not all(
        any(leaves <= closes and opens <= returns for leaves, returns in away)
        for closed, away in calendars
        for closes, opens in closed
    )

"""Who is held by an operation, and when it stands still for want of them."""

from typing import NamedTuple

from twin.model.plans import Operation
from twin.scenario.operators import Attendance
from twin.time.calendar import Calendar
from twin.time.spans import Span, union


class Stint(NamedTuple):
    """A span for which an operation holds one operator, pauses included."""

    operator: str
    begin: int
    end: int


def attended_until(operation: Operation, attendance: Attendance) -> int:
    """When it needs an operator no more."""
    if attendance == "all":
        return operation.end
    setup = operation.setup if attendance == "setup" else 0
    return Calendar(None, operation.pauses).advance(operation.begin, setup)


def stints(operation: Operation, attendance: Attendance) -> list[Stint]:
    """In order. The spans in which nobody has it are left out."""
    if attendance == "none" or not (operation.operator or operation.handovers):
        return []
    until = attended_until(operation, attendance)
    changes = [
        (operation.begin, operation.operator),
        *(each for each in operation.handovers if each[0] <= until),
    ]
    ends = [*(at for at, _ in changes[1:]), until]
    return [Stint(operator, at, end) for (at, operator), end in zip(changes, ends, strict=True) if operator]


def planned_pauses(
    attendance: Attendance, unit: Calendar, joint: Calendar, begin: int, setup: int, end: int
) -> tuple[Span, ...]:
    """The pauses of an operation that one operator has from `begin` on.

    Args:
        attendance: That of its station.
        unit: The calendar of its unit.
        joint: The same, within the operator's.
        begin: When its setup starts.
        setup: The working time of the setup.
        end: When its processing ends.
    """
    attended = {"all": end, "setup": joint.advance(begin, setup), "none": begin}[attendance]
    return tuple(union([*joint.closed_between(begin, attended), *unit.closed_between(attended, end)]))

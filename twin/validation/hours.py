"""When an operation advances, given who attends it. The validator keeps its own account of that."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from twin.model.plans import Handover, Operation
from twin.state import State, Visit
from twin.state.downtime import expected_calendar
from twin.state.staffing import expected_visit_calendar, is_left
from twin.time.calendar import Calendar
from twin.time.spans import Span, joined

_LONG_AGO = -(2**62)


class Turn(NamedTuple):
    """The time for which one operator has an operation. With "" nobody has it, and it stands still."""

    operator: str
    since: int
    until: int


class WorkCalendars(NamedTuple):
    """The calendars of an operation's unit, of its setup and of its processing.

    The last two know of people only until just after the operation should have ended, for a person who is
    never there with the unit would make them close for ever.
    """

    unit: Calendar
    setup: Calendar
    processing: Calendar
    turns: Sequence[Turn] = ()


def turns_of(operator: str, handovers: Iterable[Handover], since: int, until: int) -> list[Turn]:
    """Who has an operation from `since` to `until`."""
    starts = [(since, operator), *handovers]
    ends = [*(at for at, _ in starts[1:]), until]
    return [Turn(name, at, end) for (at, name), end in zip(starts, ends, strict=True)]


def handovers_to_come(operation: Operation, visit: Visit) -> Sequence[Handover]:
    """Those of a plan that the floor has yet to make. It need not report that somebody let go."""
    made, left = sum(bool(name) for _, name in visit.handovers), list(operation.handovers)
    while left and (made or (not left[0][1] and not visit.holder)):
        made -= bool(left.pop(0)[1])
    return left


def attendance_of(state: State, operation: Operation) -> str:
    """What needs an operator: `all` of it, its `setup`, or `none` of it."""
    attendance = state.shop.staff.attendance[operation.station]
    return "none" if attendance == "setup" and operation.setup <= 0 else attendance


class Roster:
    """The hours of a state's units and people, as they are expected at `now`."""

    def __init__(self, state: State, now: int) -> None:
        self.state, self.now = state, now
        self.people = {name: expected_calendar(each, now) for name, each in state.operators.items()}
        calendars = {unit.id: expected_calendar(unit, now) for unit in state.all_units()}
        self.unattended = {unit: WorkCalendars(each, each, each) for unit, each in calendars.items()}

    def hours(self, operation: Operation, visit: Visit | None = None) -> WorkCalendars:
        """With the operators that the operation names. A `visit` has its own until it is next handed over."""
        alone = self.unattended[operation.unit_id]
        if not self.people or (attendance := attendance_of(self.state, operation)) == "none":
            return alone
        work = self.state.jobs[operation.job].duration(operation.step, operation.station)
        horizon = max(operation.end, alone.unit.advance(max(operation.start, self.now), work)) + 1
        handovers = handovers_to_come(operation, visit) if visit else operation.handovers
        turns = turns_of(visit.holder if visit else operation.operator, handovers, _LONG_AGO, horizon)
        calendars = [self.people.get(turn.operator, alone.unit) if turn.operator else None for turn in turns]
        if visit:
            left = [(visit.last_stint[0], horizon)] if is_left(self.state, visit) else []
            calendars[0] = expected_visit_calendar(self.state, visit, self.now).without(left)

        def closed_from(time: int) -> Iterator[Span]:
            pairs = zip(turns, calendars, strict=True)
            idle = (span for turn, calendar in pairs for span in _idle(turn, calendar, time))
            return joined(heapq.merge(alone.unit.closed_from(time), idle))

        attended = Calendar(closed_from)
        return WorkCalendars(alone.unit, attended, attended if attendance == "all" else alone.unit, turns)

    def absence(self, hours: WorkCalendars, begin: int, end: int) -> str:
        """In words, the first time in [begin, end) at which the unit is open and the work has nobody."""
        for turn in hours.turns:
            calendar = self.people.get(turn.operator, hours.unit) if turn.operator else None
            for since, until in _idle(turn._replace(until=min(turn.until, end)), calendar, begin):
                if hours.unit.open_between(max(since, begin), until):
                    if calendar:
                        return away(turn.operator, calendar, max(since, begin))
                    is_last = turn is hours.turns[-1]
                    return f"it has nobody from {since}" + ("" if is_last else f" to {turn.until}")
        return ""


def away(operator: str, calendar: Calendar, time: int) -> str:
    """In words, the absence or the time off duty that `time` is in."""
    since, until = next(calendar.closed_from(time))
    return f"{operator} is away from {since} to {until}"


def _idle(turn: Turn, calendar: Calendar | None, time: int) -> Iterator[Span]:
    """The parts of a turn, ending after `time`, in which its operator is away."""
    if turn.until <= time:
        return
    spans = calendar.closed_from(max(time, turn.since)) if calendar else [(turn.since, turn.until)]
    for since, until in spans:
        if since >= turn.until:
            return
        yield max(since, turn.since), min(until, turn.until)

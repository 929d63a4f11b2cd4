"""Checks of the people: that each has the skill, is there, and does one thing at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from twin.errors import unknown
from twin.model.plans import Handover, Operation
from twin.state import State, Visit
from twin.time.calendar import Calendar
from twin.time.spans import Span, gaps
from twin.validation.hours import Roster, WorkCalendars, attendance_of, away, handovers_to_come, turns_of
from twin.validation.violations import Violation, broken_by

# So many people are named in saying why nobody can take an operation.
_EXCUSES_SHOWN = 6


class Duty(NamedTuple):
    """The time for which an operation holds one operator."""

    operator: str
    since: int
    until: int
    operation: Operation

    def meets(self, other: "Duty") -> bool:
        """What takes no time fits between two duties, but not into one."""
        return self.since < other.until and other.since < self.until


def attended_span(state: State, operation: Operation, setup_hours: Calendar, begin: int) -> Span:
    """For how long an operation that begins at `begin` needs somebody."""
    if attendance_of(state, operation) == "all":
        return begin, max(operation.start, operation.end)
    return begin, setup_hours.advance(begin, operation.setup)


def planned_duties(roster: Roster, operation: Operation, hours: WorkCalendars, begin: int) -> list[Duty]:
    """Of work that has not begun."""
    span = attended_span(roster.state, operation, hours.setup, begin)
    return [Duty(*turn, operation) for turn in turns_of(operation.operator, operation.handovers, *span)]


def duties_left(roster: Roster, visit: Visit, operation: Operation, hours: WorkCalendars) -> list[Duty]:
    """Of begun work, from now on. Whatever its people have done so far stands."""
    until = attended_span(roster.state, operation, hours.setup, visit.setup_start)[1]
    if visit.start is not None and attendance_of(roster.state, operation) == "setup":
        return []
    since = max(roster.now, visit.last_stint[0])
    turns = turns_of(visit.holder, handovers_to_come(operation, visit), since, until)
    return [Duty(*turn, operation) for turn in turns if turn.since < turn.until or turn is not turns[0]]


def assignment_violations(
    state: State, operation: Operation, handovers: Sequence[Handover], span: Span, has_begun: bool
) -> Iterator[Violation]:
    """Whether the people that a plan names may have an operation, and its `handovers` are within `span`."""
    for name in dict.fromkeys([*(() if has_begun else [operation.operator]), *(to for _, to in handovers)]):
        yield from _skill_violations(state, operation, name)
    for at in (at for at, _ in handovers if not span[0] <= at <= span[1]):
        what = f"is handed over at {at}, which is not between {span[0]} and {span[1]}"
        yield broken_by("operator_handover", operation, what, at)
    if handovers and not handovers[-1][1] and handovers[-1][0] < span[1]:
        yield broken_by("operator_missing", operation, f"is left with nobody at {handovers[-1][0]}")


def pinned_operator_violations(state: State, operation: Operation) -> Iterator[Violation]:
    """A pin binds for as long as somebody whom it names can work where it says."""
    staff, pin = state.shop.staff, state.jobs[operation.job].pins.get(operation.step)
    members = set(staff.members(pin.operator)) if pin and pin.operator else set()
    if pin and members and operation.operator not in members:
        units = (unit for unit in state.units[pin.station] if pin.unit in (None, unit.number))
        if any(members.intersection(staff.able(unit.id)) for unit in units):
            yield broken_by(
                "pin", operation, f"is given to {operation.operator}, but is pinned to {pin.operator}"
            )


def _skill_violations(state: State, operation: Operation, name: str) -> Iterator[Violation]:
    people = state.shop.staff.people
    if name and name not in people:
        yield broken_by("operator_skill", operation, f"is given to an {unknown('operator', name, people)}")
    elif name and operation.station not in people[name].skills:
        what = f"is given to {name}, who is not skilled for {operation.station}"
        yield broken_by("operator_skill", operation, what)


def double_bookings(duties: Iterable[Duty]) -> Iterator[Violation]:
    """People who are held twice. A duty that meets another goes ahead, so that one fault hides no other."""
    latest: dict[str, Duty] = {}
    for duty in sorted((each for each in duties if each.operator), key=lambda each: each[1:3]):
        other = latest.setdefault(duty.operator, duty)
        if other is not duty and duty.meets(other):
            holder = f"{other.operation.label} holds them until {other.until}"
            what = f"needs {duty.operator} at {duty.since}, but {holder}"
            yield broken_by("operator_overlap", duty.operation, what, duty.since)
        if duty.until > other.until:
            latest[duty.operator] = duty


def candidates(state: State, operation: Operation) -> list[str]:
    """The skilled people who fit the pool that an operation names, and its pin."""
    staff, pin = state.shop.staff, state.jobs[operation.job].pins.get(operation.step)
    names = [name for name, person in staff.people.items() if operation.station in person.skills]
    for wanted in filter(None, (operation.operator, pin and pin.operator)):
        members = set(staff.members(wanted))
        names = [name for name in names if name in members]
    return names


def is_unstaffed(state: State, operation: Operation) -> bool:
    """Whether it needs somebody, and names nobody or only a pool."""
    name, staff = operation.operator, state.shop.staff
    is_open = not name or (name not in staff.people and bool(staff.members(name)))
    return is_open and attendance_of(state, operation) != "none"


def shortages(roster: Roster, wanted: Iterable[Duty], duties: Iterable[Duty]) -> Iterator[Violation]:
    """For each of the `wanted` duties that nobody has, what keeps each skilled person from it."""
    own: defaultdict[str, list[Duty]] = defaultdict(list)
    for duty in duties:
        own[duty.operator].append(duty)
    for duty in wanted:
        operation = duty.operation
        names = candidates(roster.state, operation)
        excuses = [_excuse(roster, duty, name, own[name]) for name in names[:_EXCUSES_SHOWN]]
        if len(names) > _EXCUSES_SHOWN:
            excuses.append(f"{len(names) - _EXCUSES_SHOWN} more cannot do it either")
        whom = f"one of {operation.operator}" if operation.operator else "an operator"
        why = "; ".join(excuses) or f"none who may have it is skilled for {operation.station}"
        what = f"needs {whom} from {duty.since} to {duty.until}, but {why}"
        yield broken_by("operator_missing", operation, what, duty.since)


def _excuse(roster: Roster, duty: Duty, name: str, own: Sequence[Duty]) -> str:
    if other := next((each for each in own if each.meets(duty)), None):
        return f"{name} is on {other.operation.label} until {other.until}"
    hours = roster.hours(duty.operation._replace(operator=name))
    absence = roster.absence(hours, duty.since, max(duty.until, duty.since + 1))
    return absence or f"the plan's times are not those that {name} would take"


def actual_violations(
    state: State, actuals: Iterable[Operation], absences: Mapping[str, Sequence[Span]]
) -> Iterator[Violation]:
    """The same rules for what happened. `absences` are those that were reported, by operator."""
    present = {name: each.calendar.without(absences.get(name, ())) for name, each in state.operators.items()}
    duties: list[Duty] = []
    for actual in (each for each in actuals if attendance_of(state, each) != "none"):
        begin, end = attended_span(state, actual, Calendar(None, actual.pauses), actual.begin)
        if not actual.operator:
            yield broken_by("operator_missing", actual, "was begun without an operator", begin)
        for name, since, until in turns_of(actual.operator, actual.handovers, begin, end):
            duties.append(Duty(name, since, min(until, end), actual))
            yield from _skill_violations(state, actual, name)
            if name in present or (not name and since > begin):
                yield from _absent_work(duties[-1], present.get(name))
    yield from double_bookings(duties)


def _absent_work(duty: Duty, calendar: Calendar | None) -> Iterator[Violation]:
    """Work that went on in a duty although its operator was away, or it had none."""
    name, since, until, actual = duty
    idle = calendar.closed_between(since, until) if calendar else [(since, until)]
    times = [begin for span in idle for begin, _ in gaps(actual.pauses, *span)]
    if calendar and since == actual.begin and calendar.next_open(since) != since:
        times.insert(0, since)
    for time in times[:1]:
        cause = away(name, calendar, time) if calendar else "it had nobody"
        yield broken_by("operator_presence", actual, f"was worked on at {time}, but {cause}", time)

"""Gathering a plan's claims on its people, operation by operation, and judging them together."""

from collections.abc import Iterable, Iterator

from twin.model.plans import Operation
from twin.state import Visit
from twin.state.staffing import is_left
from twin.validation import operators
from twin.validation.hours import Roster, WorkCalendars, attendance_of, handovers_to_come
from twin.validation.operators import Duty
from twin.validation.staffing import likeliest_hours
from twin.validation.violations import Violation, broken_by


class PeopleCheck:
    """Takes in each operation of a plan, and gives back the hours on which it runs."""

    def __init__(self, roster: Roster) -> None:
        self._roster, self._state = roster, roster.state
        self._found: list[Violation] = []
        self._duties: list[Duty] = []
        self._wanted: list[Duty] = []
        # By job, station and time, the absence that a setup has to come before.
        self._early_setups: dict[tuple[str | None, str | None, int | None], str] = {}

    def add(self, operation: Operation) -> tuple[WorkCalendars, int]:
        """For work that has not begun. Also gives when its setup starts."""
        roster, state, start = self._roster, self._state, operation.start
        if not (roster.people or operation.operator or operation.handovers):
            hours = roster.unattended[operation.unit_id]
            return hours, hours.unit.retreat(start, operation.setup)
        hours = likeliest_hours(roster, operation)
        begin = hours.setup.retreat(start, operation.setup)
        span = operators.attended_span(state, operation, hours.setup, begin)
        named = operation
        if attendance_of(state, operation) != "none":
            duties = operators.planned_duties(roster, operation, hours, begin)
            if operators.is_unstaffed(state, operation):
                self._wanted.append(duties.pop(0))
                named = operation._replace(operator="")
            else:
                self._found += operators.pinned_operator_violations(state, operation)
            self._duties += duties
            if begin < hours.unit.retreat(start, operation.setup):
                self._early_setups[operation.job, operation.station, begin] = roster.absence(
                    hours, begin, start
                )
        self._found += operators.assignment_violations(
            state, named, operation.handovers, span, has_begun=False
        )
        return hours, begin

    def add_begun(self, operation: Operation, visit: Visit) -> WorkCalendars:
        roster, state = self._roster, self._state
        if not roster.people or visit.end is not None or attendance_of(state, operation) == "none":
            return roster.unattended[operation.unit_id]
        hours, planned = roster.hours(operation, visit), handovers_to_come(operation, visit)
        until = operators.attended_span(state, operation, hours.setup, visit.setup_start)[1]
        span = roster.now, max(until, roster.now, operation.start)
        self._found += operators.assignment_violations(state, operation, planned, span, has_begun=True)
        self._duties += operators.duties_left(roster, visit, operation, hours)
        if is_left(state, visit) and not planned:
            what = f"has had nobody since {visit.last_stint[0]}, and is handed to no one"
            self._found.append(broken_by("operator_missing", operation, what, roster.now))
        return hours

    def violations(self) -> Iterator[Violation]:
        yield from self._found
        yield from operators.double_bookings(self._duties)
        yield from operators.shortages(self._roster, self._wanted, self._duties)

    def explained(self, violations: Iterable[Violation]) -> Iterator[Violation]:
        """Other rules' violations, where those of a setup that an absence has brought forward say so."""
        anywhen = {key[:2]: absence for key, absence in self._early_setups.items()}
        for each in violations:
            absence = self._early_setups.get((each.job, each.station, each.time))
            absence = anywhen.get((each.job, each.station)) if each.rule == "release" else absence
            why = f"; its setup is that early for {absence}" if absence else ""
            yield each._replace(message=each.message + why)

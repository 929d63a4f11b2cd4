"""The whole check of one plan against one state."""

from collections.abc import Iterable, Iterator

from twin.collector import collector_paused
from twin.model.plans import Plan, Tardiness
from twin.state import State
from twin.state.outlook import expected_calendar, expected_operation
from twin.validation.coverage import Operations, cover
from twin.validation.sequence import flow_violations, precedence_violations
from twin.validation.sweep import Booking, IntervalSweep, book
from twin.validation.timing import frozen_violations, pin_violations, timing_violations
from twin.validation.violations import Violation, broken


@collector_paused()
def check_plan(state: State, plan: Plan) -> list[Violation]:
    """Every way in which `plan` cannot be run from `state`, at nominal times."""
    operations, violations = cover(state, plan.operations)
    violations += operation_violations(state, operations, plan.at, plan.missed_pins)
    return violations + list(figure_violations(state, operations, plan.makespan, plan.total_tardiness))


def operation_violations(
    state: State, operations: Operations, at: int | None, missed_pins: Iterable[tuple[str, str]] = ()
) -> list[Violation]:
    now, rule, excused = at or 0, state.shop.setup_rule, set(missed_pins)
    calendars = {(unit.station, unit.number): expected_calendar(unit, now) for unit in state.all_units()}
    violations: list[Violation] = []
    bookings = list(_repeat_visits(state, now))
    for key, operation in operations.items():
        job, calendar = state.jobs[operation.job], calendars[operation.station, operation.unit or 1]
        if visit := job.visits.get(operation.station):
            violations += frozen_violations(job, visit, operation, calendar, now)
            if visit.end is None:
                bookings.append(
                    book(rule, operation, min(visit.setup_start, operation.start), has_begun=True)
                )
            continue
        booking = book(rule, operation, calendar.retreat(operation.start, operation.setup))
        bookings.append(booking)
        violations += timing_violations(job, booking, calendar, now)
        if job.route.after[operation.station]:
            violations += precedence_violations(state, operation, operations)
        if operation.station in job.pins:
            violations += pin_violations(job, operation, may_be_late=key in excused)
    violations += IntervalSweep(state).run(bookings)
    violations += flow_violations(state, at, operations)
    return sorted(violations, key=lambda violation: violation.time or 0)


def figure_violations(
    state: State, operations: Operations, makespan: int | None, total_tardiness: Tardiness | None
) -> Iterator[Violation]:
    """Whether the figures that a plan states are those of its operations."""
    true_makespan, true_tardiness = state.score(operations.values())
    if makespan is not None and makespan != true_makespan:
        yield broken("makespan", f"the plan states a makespan of {makespan}, but ends at {true_makespan}")
    if total_tardiness is not None and round(total_tardiness, 3) != true_tardiness:
        message = f"the plan states a total tardiness of {total_tardiness}, but has {true_tardiness}"
        yield broken("tardiness", message)


def _repeat_visits(state: State, now: int) -> Iterator[Booking]:
    """Rework is no part of a plan, but holds its unit and its job all the same."""
    for unit in state.all_units():
        if unit.busy and unit.busy.repeat and state.jobs[unit.busy.job].busy is unit.busy:
            operation = expected_operation(state, unit.busy, now)
            yield book(state.shop.setup_rule, operation, operation.begin, has_begun=True)

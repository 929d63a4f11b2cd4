"""Checking one plan against one state, rule by rule."""

from collections.abc import Iterable, Iterator

from twin.collector import collector_paused
from twin.model.plans import Plan, Tardiness
from twin.state import State
from twin.validation.coverage import Operations, cover
from twin.validation.hours import Roster
from twin.validation.people import PeopleCheck
from twin.validation.sequence import flow_violations, job_order_violations, precedence_violations
from twin.validation.sweep import Booking, book, overlap_violations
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
    now, rule, excused = at or 0, state.shop.setup_rule.name, set(missed_pins)
    roster = Roster(state, now)
    people = PeopleCheck(roster)
    violations: list[Violation] = []
    bookings: list[Booking] = []
    out_of_order = precedence_violations(state, operations)
    for key, operation in operations.items():
        job = state.jobs[operation.job]
        if visit := job.visits.get(key[1]):
            violations += frozen_violations(roster, job, visit, operation, people.add_begun(operation, visit))
            if visit.end is None:
                bookings.append(
                    book(rule, operation, min(visit.setup_start, operation.start), has_begun=True)
                )
            continue
        hours, setup_start = people.add(operation)
        bookings.append(book(rule, operation, setup_start))
        violations += timing_violations(roster, job, bookings[-1], hours)
        violations += out_of_order.get(key, ())
        if key[1] in job.pins:
            violations += pin_violations(job, operation, may_be_late=(job.id, operation.station) in excused)
    violations += job_order_violations(state, operations, (each for each in bookings if not each.has_begun))
    violations += overlap_violations(state, bookings)
    violations += flow_violations(state, at, operations)
    violations = [*people.explained(violations), *people.violations()]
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

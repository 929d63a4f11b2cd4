"""Checking one plan against one state, rule by rule."""

from collections.abc import Collection, Iterator

from twin.collector import collector_paused
from twin.model.plans import Plan, Tardiness
from twin.state import State
from twin.state.given_up import given_up, without_setups
from twin.validation.coverage import Operations, cover
from twin.validation.hours import Roster
from twin.validation.left_out import absent_jobs, short_violations
from twin.validation.people import PeopleCheck
from twin.validation.sequence import FlowCheck, job_order_violations, precedence_violations
from twin.validation.stock import Balance, purchase_violations, stock_violations, yield_violations
from twin.validation.sweep import Booking, book, overlap_violations
from twin.validation.timing import frozen_violations, pin_violations, timing_violations
from twin.validation.violations import Violation, broken, broken_by


@collector_paused()
def check_plan(state: State, plan: Plan) -> list[Violation]:
    """Every way in which `plan` cannot be run from `state`, at nominal times."""
    state = without_setups(state, given_up(state, plan.operations))
    operations, violations = rule_violations(state, plan)
    return violations + list(figure_violations(state, operations, plan.makespan, plan.total_tardiness))


def rule_violations(state: State, plan: Plan) -> tuple[Operations, list[Violation]]:
    """The plan's operations that are of this shop, and all that is wrong with it but for its figures."""
    absent = absent_jobs(state, plan.operations)
    short_jobs = plan.short_jobs.intersection(absent)
    operations, violations = cover(state, plan.operations, short_jobs)
    found = _operation_violations(state, operations, plan, set(absent))
    if state.shop.parts or plan.purchases or plan.short:
        found += _part_violations(state, operations, plan, absent)
    return operations, violations + sorted(found, key=lambda violation: violation.time or 0)


def _part_violations(
    state: State, operations: Operations, plan: Plan, absent: list[str]
) -> Iterator[Violation]:
    """A purchase that cannot be made is named once, and not again at each operation that relies on it."""
    now, purchases = plan.at or 0, plan.purchases or ()
    balance = Balance(state, now, operations.values(), purchases)
    yield from purchase_violations(state, now, purchases)
    yield from stock_violations(state, now, balance)
    yield from yield_violations(state, operations.values())
    yield from short_violations(state, plan.short or (), absent, balance.closing)


def _operation_violations(
    state: State, operations: Operations, plan: Plan, absent: Collection[str]
) -> list[Violation]:
    now, rule, excused = plan.at or 0, state.shop.setup_rule.name, set(plan.missed_pins)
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
    violations += FlowCheck(state, plan.at, operations, absent).violations(plan.flow_waived)
    violations += _behind_absent(state, operations, absent)
    return [*people.explained(violations), *people.violations()]


def _behind_absent(state: State, operations: Operations, absent: Collection[str]) -> Iterator[Violation]:
    for (name, step), operation in operations.items() if absent else ():
        if step not in (job := state.jobs[name]).visits:
            for other in (other for other in job.spec.after if other in absent):
                yield broken_by("precedence", operation, f"must follow {other}, which the plan leaves out")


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

"""Judging what happened. Durations are taken as they came; all else must hold as in a plan."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from twin.collector import collector_paused
from twin.model.plans import Operation
from twin.state import State
from twin.state.flow import PATIENCE
from twin.validation.coverage import cover
from twin.validation.sequence import flow_violation, precedence_violations
from twin.validation.sweep import IntervalSweep, book
from twin.validation.violations import Violation, broken_by


@collector_paused()
def audit(state: State, plan_times: Sequence[int]) -> list[Violation]:
    """The rules that a finished run broke. `plan_times` are when its plans came into force, in order."""
    operations, violations = cover(state, state.actuals())
    rule = state.shop.setup_rule
    bookings = [book(rule, actual, actual.begin, has_begun=True) for actual in operations.values()]
    for booking in bookings:
        actual, job = booking.operation, state.jobs[booking.operation.job]
        if booking.job_from < job.release:
            violations.append(broken_by("release", actual, f"began before its release at {job.release}"))
        if state.units[actual.station][booking.unit - 1].calendar.next_open(actual.start) != actual.start:
            violations.append(broken_by("closed", actual, "started while its station was closed"))
        violations += precedence_violations(state, actual, operations)
    return violations + IntervalSweep(state).run(bookings) + list(flow_breaches(state, plan_times))


def flow_breaches(state: State, plan_times: Sequence[int]) -> Iterator[Violation]:
    """Finished operations that went ahead of one which the plan then in force had to put first.

    Where no plan was in force, as under a dispatch rule, each is judged at the moment that it began.
    """
    for station, kind in state.shop.leading_kind.items():
        done = [job for job in state.jobs.values() if job.has_finished(station)]
        leaders = sorted((job for job in done if job.spec.kind == kind), key=lambda job: -job.release)
        followers = [job.visits[station].actual() for job in done if job.spec.kind != kind]
        waiting: list[Operation] = []
        for at, follower in sorted((_judged_at(each, plan_times), each) for each in followers):
            while leaders and leaders[-1].release <= at:
                waiting.append(leaders.pop().visits[station].actual())
            waiting = [leader for leader in waiting if leader.begin >= at]
            if _was_bound(state, follower, at):
                ahead = [
                    each for each in waiting if each.end > follower.start and _was_bound(state, each, at)
                ]
                yield from (flow_violation(state, follower, leader) for leader in ahead[:1])


def _judged_at(actual: Operation, plan_times: Sequence[int]) -> int:
    in_force = bisect_right(plan_times, actual.start)
    return plan_times[in_force - 1] if in_force else actual.begin


def _was_bound(state: State, actual: Operation, at: int) -> bool:
    job, station = state.jobs[actual.job], actual.station
    if job.release > at or actual.begin < at or job.passed.get(station, 0) >= PATIENCE:
        return False
    # A later station of the job that was already being set up for it frees it from the rule.
    later = (visit for visit in job.visits.values() if station in job.route.after.get(visit.station, ()))
    return not any(visit.setup_start <= at for visit in later)

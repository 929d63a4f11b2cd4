"""Judging what happened. Durations are taken as they came; all else must hold as in a plan."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from twin.plans import Operation
from twin.state import JobState, State
from twin.state.flow import PATIENCE
from twin.validation.coverage import cover
from twin.validation.dry_run import DryRun, book
from twin.validation.sequence import flow_violation, precedence_violations
from twin.validation.violations import Violation, broken_by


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
    return violations + DryRun(state).run(bookings) + list(flow_breaches(state, plan_times))


def flow_breaches(state: State, plan_times: Sequence[int]) -> Iterator[Violation]:
    """Finished operations that went ahead of one which the plan then in force had to put first.

    Where no plan was in force, as under a dispatch rule, each is judged at the moment that it began.
    """
    for station, kind in state.shop.leading_kind.items():
        done = [
            (job, job.visits[station].actual()) for job in state.jobs.values() if job.has_finished(station)
        ]
        arrivals = sorted(
            (each for each in done if each[0].spec.kind == kind), key=lambda each: -each[0].release
        )
        waiting: list[tuple[JobState, Operation]] = []
        for job, actual in sorted(
            (each for each in done if each[0].spec.kind != kind), key=lambda e: e[1].begin
        ):
            in_force = bisect_right(plan_times, actual.begin)
            at = plan_times[in_force - 1] if in_force else actual.begin
            while arrivals and arrivals[-1][0].release <= at:
                waiting.append(arrivals.pop())
            waiting = [each for each in waiting if each[1].begin >= at and each[1].end > actual.begin]
            if (
                job.release <= at
                and job.passed.get(station, 0) < PATIENCE
                and not _was_awaited(job, station, at)
            ):
                ahead = [
                    o for other, o in waiting if o.end > actual.start and not _was_awaited(other, station, at)
                ]
                yield from (flow_violation(state, actual, leader) for leader in ahead[:1])


def _was_awaited(job: JobState, station: str, at: int) -> bool:
    """Whether a later station of the job was being set up for it already, which frees it from the rule."""
    after = job.route.after
    return any(
        visit.setup_start <= at and station in after.get(visit.station, ()) for visit in job.visits.values()
    )

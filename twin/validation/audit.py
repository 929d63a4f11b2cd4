"""Judging what happened. Durations are taken as they came; all else must hold as in a plan."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from twin.collector import collector_paused
from twin.model.events import Event
from twin.model.plans import Operation, in_order
from twin.state import JobState, State
from twin.state.absences import absences
from twin.state.flow import PATIENCE
from twin.validation.coverage import cover
from twin.validation.left_out import absent_jobs, true_shortages
from twin.validation.lots import conservation_violations, lot_violations
from twin.validation.operators import actual_violations
from twin.validation.sequence import flow_violation, job_order_violations, precedence_violations
from twin.validation.sweep import book, overlap_violations
from twin.validation.violations import Violation, broken_by


@collector_paused()
def audit(state: State, plan_times: Sequence[int], events: Sequence[Event] = ()) -> list[Violation]:
    """The rules that a finished run broke.

    Args:
        state: The shop at the end.
        plan_times: When its plans came into force, in order.
        events: Those of the run, in order. They tell of the absences and the stock that the state has
            forgotten.
    """
    actuals = state.actuals()
    in_sight = {part: books.in_sight for part, books in state.stock.items()}
    short_jobs = {each.job for each in true_shortages(state, absent_jobs(state, actuals), in_sight)}
    operations, violations = cover(state, actuals, short_jobs)
    violations += [
        *lot_violations(state, operations, events),
        *conservation_violations(state, operations, events),
    ]
    rule = state.shop.setup_rule.name
    bookings = [book(rule, actual, actual.begin, has_begun=True) for actual in operations.values()]
    out_of_order = precedence_violations(state, operations)
    for actual, _, job_from, *_ in bookings:
        if job_from < (release := state.jobs[actual.job].release):
            violations.append(broken_by("release", actual, f"began before its release at {release}"))
        if state.unit_of(actual).calendar.next_open(actual.start) != actual.start:
            violations.append(broken_by("closed", actual, "started while its station was closed"))
        violations += out_of_order.get(actual.id, ())
    violations += job_order_violations(state, operations, bookings)
    if state.shop.staff:
        violations += actual_violations(state, operations.values(), absences(state.shop, events, {}))
    return [*violations, *overlap_violations(state, bookings), *flow_breaches(state, plan_times)]


def flow_breaches(state: State, plan_times: Sequence[int]) -> Iterator[Violation]:
    """Finished operations that went ahead of one which the plan then in force had to put first.

    Where no plan was in force, as under a dispatch rule, each is judged at the moment that it began.
    """
    excusable = _may_be_excused(state)
    for station, kind in state.shop.leading_kind.items():
        done = {job: actual for job in state.jobs.values() if (actual := _first_visit(job, station))}
        leaders = [job for job in done if job.spec.kind == kind and job not in excusable]
        leaders.sort(key=lambda job: -job.release)
        followers = [actual for job, actual in done.items() if job.spec.kind != kind]
        waiting: list[Operation] = []
        for at, follower in sorted((_judged_at(each, plan_times), each) for each in followers):
            while leaders and leaders[-1].release <= at:
                waiting.append(done[leaders.pop()])
            waiting = [leader for leader in waiting if leader.begin >= at]
            if _was_bound(state, follower, at):
                ahead = [
                    each
                    for each in waiting
                    if each.end > follower.start
                    and _was_bound(state, each, at)
                    and not _may_have_been_moved(state, each, at, plan_times)
                ]
                yield from (flow_violation(state, follower, leader) for leader in ahead[:1])


def _first_visit(job: JobState, station: str) -> Operation | None:
    done = [
        visit.actual() for visit in job.visits.values() if visit.station == station and visit.end is not None
    ]
    first = in_order(done)[0] if done else None
    # Rework was not there to be bound when the plans before it were made.
    return None if first is None or job.is_called_for(first.step) else first


def _may_be_excused(state: State) -> set[JobState]:
    """The jobs for which the rule may have given way. Whether it did, the actuals no longer tell."""
    held_up: dict[str, set[JobState]] = {station: set() for station in state.shop.leading_kind}
    for (station, kind), other in zip(state.shop.leading_kind.items(), reversed(list(held_up)), strict=True):
        for job in (job for job in state.jobs.values() if job.spec.kind == kind):
            routing, earlier = job.routing, set(job.routing.first_visits(other))
            if job.spec.after or any(
                earlier.intersection(routing.ancestors(s)) for s in routing.first_visits(station)
            ):
                held_up[station].add(job)
    meet = all(held_up.values())
    may_lack = {job for job in state.jobs.values() if job.routing.uses_parts}
    return may_lack | {job for jobs in held_up.values() for job in jobs if meet or job.spec.after}


def _judged_at(actual: Operation, plan_times: Sequence[int]) -> int:
    in_force = bisect_right(plan_times, actual.start)
    return plan_times[in_force - 1] if in_force else actual.begin


def _may_have_been_moved(state: State, leader: Operation, at: int, plan_times: Sequence[int]) -> bool:
    """Whether a later plan may have brought it from another station, where nobody had to wait for it."""
    step = state.jobs[leader.job].routing.steps.get(leader.step)
    return bool(plan_times and step and len(step.modes) > 1) and _judged_at(leader, plan_times) > at


def _was_bound(state: State, actual: Operation, at: int) -> bool:
    job, station = state.jobs[actual.job], actual.station
    if job.release > at or actual.begin < at or job.passed.get(station, 0) >= PATIENCE:
        return False
    # A later step of the job that was already being set up for frees it from the rule.
    begun = (visit.step for visit in job.visits.values() if visit.setup_start <= at)
    return not any(
        job.routing.precedes(step, later) for later in begun for step in job.routing.at.get(station, ())
    )

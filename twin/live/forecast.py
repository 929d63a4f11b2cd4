"""What is left of a plan, and how the jobs come out if the floor keeps to it."""

from dataclasses import replace
from typing import Any

from twin.errors import InputError
from twin.model.plans import Operation, Plan, Shortage, completions, dump_shortage
from twin.planning import keep_plan
from twin.planning.allowance import expected_completions
from twin.state import JobState, State
from twin.state.downtime import expected_calendar
from twin.state.outlook import expected_operation
from twin.state.readiness import available_at
from twin.state.supply import Supply


def unfinished(state: State, plan: Plan | None) -> list[Operation]:
    """The plan's operations that are under way or still to do, in its order."""
    left = {(job.id, step) for job in state.open_jobs.values() for step in job.to_do()}
    left.update(unit.busy.id for unit in state.all_units() if unit.busy)
    return [each for each in plan.operations if each.id in left] if plan else []


def forecast(state: State, plan: Plan | None, now: int) -> dict[str, Any]:
    """Each job's completion and tardiness. Actuals overrule the plan, and no other work ends before `now`.

    A job that is `short` of parts, or `lost` to scrap, has no completion, and is listed apart.
    """
    short, lost = _shortages(state, plan), [job.id for job in state.jobs.values() if _is_lost(job)]
    undelivered = {*lost, *(each.job for each in short)}
    left = (
        each._replace(end=now) if each.end < now else each
        for each in unfinished(state, plan)
        if each.job not in undelivered or state.jobs[each.job].has_started(each.step)
    )
    operations = (*state.actuals(), *left)
    makespan, total_tardiness = state.score(operations)
    with_rework = expected_completions(state, Plan(makespan, total_tardiness, operations))
    jobs = [
        {"job": job, "completion": completion, "tardiness": state.jobs[job].tardiness(completion)}
        | ({"expected_rework": with_rework[job] - completion} if with_rework[job] > completion else {})
        for job, completion in completions(operations).items()
        if job not in undelivered
    ]
    apart = {"short": list(map(dump_shortage, short)), "lost": lost}
    figures = {"makespan": makespan, "total_tardiness": total_tardiness}
    return {**figures, "jobs": jobs, **{name: listed for name, listed in apart.items() if listed}}


def _shortages(state: State, plan: Plan | None) -> list[Shortage]:
    """Of the jobs that are short now, and of those that were when a plan left them out."""
    short = Supply(state).short
    others = state.open_jobs.keys() - {each.job for each in short}
    return [*short, *(each for each in (plan and plan.short) or () if each.job in others)]


def _is_lost(job: JobState) -> bool:
    return job.is_lost and job.cancelled_at is None


def brought_up_to_date(state: State, plan: Plan, now: int, is_stale: bool) -> Plan:
    """The plan, retimed if it `is_stale` or its work is overdue. It gains no job that has yet to begin."""
    if not (is_stale or any(_is_overdue(state, each, now) for each in unfinished(state, plan))):
        return plan
    try:
        retimed = keep_plan(state, now, plan)
    except InputError:
        # The setup rule `cumulative` cannot be retimed.
        return plan
    kept = {each.job for each in plan.operations} | {job.id for job in state.jobs.values() if job.visits}
    return replace(retimed, operations=tuple(each for each in retimed.operations if each.job in kept))


def _is_overdue(state: State, planned: Operation, now: int) -> bool:
    visit = state.jobs[planned.job].visits.get(planned.step)
    if visit is None:
        return planned.begin < now
    return (planned.start if visit.start is None else planned.end) < now


def is_doomed(state: State, job: JobState, now: int) -> bool:
    """Whether an open job would be late even with every unit to itself."""
    if job.due is None or job.cancelled_at is not None:
        return False
    free = max(now, available_at(state, job))
    if job.busy:
        free = expected_operation(state, job.busy, now).completion
    steps = job.to_do()
    waits = sum(job.routing.steps[step].wait for step in steps)
    if free + job.work_left() + waits > job.due:
        return True
    return any(_earliest_end(state, job, step, free, now) > job.due for step in steps)


def _earliest_end(state: State, job: JobState, step: str, free: int, now: int) -> int:
    """Of a step that came first, allowing for closed hours and outages."""
    return min(
        expected_calendar(unit, now).advance(free, job.duration(step, station))
        for station in job.stations_for(step)
        for unit in state.units[station]
    )

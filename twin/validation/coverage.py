"""Checks that a plan has each operation once, and no other."""

from collections.abc import Collection, Iterable

from twin.errors import unknown
from twin.model.plans import Operation, OperationId, label_of
from twin.scenario.job_checks import step_faults
from twin.state import JobState, State
from twin.validation.violations import Violation, broken, broken_by

Operations = dict[OperationId, Operation]


def cover(
    state: State, operations: Iterable[Operation], short_jobs: Collection[str] = ()
) -> tuple[Operations, list[Violation]]:
    """The operations that belong in the plan, each with its true wait, and what is wrong with the rest.

    The steps that `short_jobs` have yet to begin are not missed.
    """
    kept: Operations = {}
    violations = []
    for operation in operations:
        key = name, step = operation.id
        if cause := why_unknown(state, operation):
            violations.append(broken_by("unknown", operation, f"is not an operation of this shop: {cause}"))
        elif key in kept:
            violations.append(broken_by("duplicate", operation, f"is also planned at {kept[key].start}"))
        else:
            job = state.jobs[name]
            wait = (job.visits.get(step) or job.routing.steps[step]).wait
            kept[key] = operation if operation.wait == wait else operation._replace(wait=wait)
    for name in state.open_jobs | {job: None for job, _ in kept}:
        job = state.jobs[name]
        is_planned = name in state.open_jobs and name not in short_jobs
        for step in (*job.visits, *(job.to_do() if is_planned else ())):
            if (name, step) not in kept:
                station = (
                    job.visits[step].station if step in job.visits else next(iter(job.stations_for(step)))
                )
                violations.append(
                    broken("missing", f"{label_of(name, station, step)} is missing", name, station)
                )
    return kept, violations


def why_unknown(state: State, operation: Operation) -> str:
    """Why this is no operation of the shop. Empty if it is one."""
    job, station, step = state.jobs.get(operation.job), operation.station, operation.step
    if job is None:
        return unknown("job", operation.job, state.jobs)
    if station not in state.units:
        return unknown("station", station, state.units)
    if (operation.unit or 1) > len(state.units[station]):
        return f"{station} has no unit {operation.unit}"
    if step in job.visits:
        return ""
    if job.can_do(step, station):
        return "" if job.cancelled_at is None else "the job is cancelled"
    if optional := _optional_step(job, operation):
        return f"{optional} is optional, and no piece of {job.id} has been sent to it for rework"
    if step == station and station not in job.routing.at:
        return f"{job.spec.product} skips {station}"
    return next(step_faults("", job.id, job.routing, station, step)).cause


def _optional_step(job: JobState, operation: Operation) -> str:
    """The one that it names, or that is the job's only work at its station. Empty if there is none."""
    optional, station = job.routing.optional, operation.station
    if operation.step != station or station in job.routing.at:
        return operation.step if operation.step in optional else ""
    return next((name for name, step in optional.items() if station in step.modes), "")

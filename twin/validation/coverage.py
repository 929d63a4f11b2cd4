"""Checks that a plan has each operation once, and no other."""

from collections.abc import Iterable

from twin.errors import unknown
from twin.model.plans import Operation, OperationId, label_of
from twin.scenario.job_checks import step_faults
from twin.state import State
from twin.validation.violations import Violation, broken, broken_by

Operations = dict[OperationId, Operation]


def cover(state: State, operations: Iterable[Operation]) -> tuple[Operations, list[Violation]]:
    """The operations that belong in the plan, each with its true wait, and what is wrong with the rest."""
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
        for step in (*job.visits, *(job.to_do() if name in state.open_jobs else ())):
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
    if step == station and station not in job.routing.at:
        return f"{job.spec.product} skips {station}"
    return next(step_faults("", job.id, job.routing, station, step)).cause

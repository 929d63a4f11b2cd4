"""Checks that a plan has each operation once, and no other."""

from collections.abc import Iterable

from twin.errors import unknown
from twin.model.plans import Operation
from twin.state import State
from twin.validation.violations import Violation, broken, broken_by

Operations = dict[tuple[str, str], Operation]


def cover(state: State, operations: Iterable[Operation]) -> tuple[Operations, list[Violation]]:
    """The operations that belong in the plan, by job and station, and what is wrong with the rest."""
    kept: Operations = {}
    violations = []
    for operation in operations:
        key = operation.job, operation.station
        if cause := _why_unknown(state, operation):
            violations.append(broken_by("unknown", operation, f"is not an operation of this shop: {cause}"))
        elif key in kept:
            violations.append(broken_by("duplicate", operation, f"is also planned at {kept[key].start}"))
        else:
            kept[key] = operation
    for name in state.open_jobs | {job: None for job, _ in kept}:
        job = state.jobs[name]
        missing = [station for station in (*job.visits, *job.to_do()) if (name, station) not in kept]
        if name not in state.open_jobs:
            missing = [station for station in missing if station in job.visits]
        violations += [
            broken("missing", f"{name}@{station} is missing", name, station) for station in missing
        ]
    return kept, violations


def _why_unknown(state: State, operation: Operation) -> str:
    job, station = state.jobs.get(operation.job), operation.station
    if job is None:
        return unknown("job", operation.job, state.jobs)
    if station not in state.units:
        return unknown("station", station, state.units)
    if (operation.unit or 1) > len(state.units[station]):
        return f"{station} has no unit {operation.unit}"
    if station in job.visits:
        return ""
    if station not in job.route.times:
        return f"{job.spec.product} skips {station}"
    return "" if job.cancelled_at is None else "the job is cancelled"

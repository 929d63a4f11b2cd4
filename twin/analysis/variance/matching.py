"""Finding, for each actual, what the plans had said of it."""

from collections.abc import Collection, Iterable, Sequence
from math import inf
from typing import NamedTuple

from twin.model.plans import Operation, OperationId, UnitId, completions


class Published(NamedTuple):
    """A plan version, and when it came into force."""

    version: int
    at: int
    operations: Sequence[Operation]


class Expectation(NamedTuple):
    """What one version said of an operation. `passed` is a job that it put ahead, but that came later."""

    version: int
    operation: Operation
    job_end: int
    passed: str | None


class Match(NamedTuple):
    actual: Operation
    first: Expectation | None
    in_force: Expectation | None


def match(
    actuals: Sequence[Operation], plans: Iterable[Published], cancelled: Collection[str]
) -> list[Match]:
    """`plans` come oldest first, and are read once."""
    done = {actual.id: actual for actual in actuals}
    first: dict[OperationId, Expectation] = {}
    in_force: dict[OperationId, Expectation] = {}
    for version, at, operations in plans:
        ends = completions(operations)
        latest: dict[UnitId, tuple[float, str]] = {}
        for planned in operations:
            key, unit = planned.id, planned.unit_id
            actual = done.get(key)
            if actual is None:
                if planned.job not in cancelled:
                    latest[unit] = inf, planned.job
                continue
            # Done at another station, it has no place in this unit's order.
            is_here = actual.station == planned.station
            began, job = latest.get(unit, (-inf, ""))
            if is_here and began <= actual.begin:
                latest[unit] = actual.begin, planned.job
            # An unreported setup is inferred backwards, and may seem to precede the only plan that held it.
            if at <= (actual.begin if key in first else actual.start):
                passed = job if is_here and began > actual.begin else None
                in_force[key] = Expectation(version, planned, ends[planned.job], passed)
                first.setdefault(key, in_force[key])
    return [Match(actual, first.get(key), in_force.get(key)) for key, actual in done.items()]

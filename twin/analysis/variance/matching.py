"""Finding, for each actual, what the plans had said of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from twin.model.marks import step_of
from twin.model.plans import Operation, OperationId, UnitId, completions
from twin.time.spans import union


class Published(NamedTuple):
    """A plan version, and when it came into force."""

    version: int
    at: int
    operations: Sequence[Operation]


class Expectation(NamedTuple):
    """What one version said of an operation.

    Attributes:
        passed: A job that it put ahead, but that came later.
        actual: The work that it stood for, with those parts of a paused step that were still to come.
        processing: The planned time, less that of the pieces which were scrapped before the work.
    """

    version: int
    operation: Operation
    job_end: int
    passed: str | None
    actual: Operation
    processing: int


class Match(NamedTuple):
    actual: Operation
    first: Expectation | None
    in_force: Expectation | None


def match(
    actuals: Sequence[Operation],
    plans: Iterable[Published],
    cancelled: Collection[str],
    shrunk: Mapping[OperationId, int] | None = None,
) -> list[Match]:
    """`plans` come oldest first, and are read once. A paused step is matched whole, at its last stint.

    `shrunk` has the nominal times of the lots that scrap has made smaller.
    """
    done = {actual.id: actual for actual in actuals}
    parts: dict[OperationId, list[Operation]] = {}
    for part in (actual for actual in actuals if "part" in actual.marks):
        parts.setdefault((part.job, step_of(part)), []).append(part)
    first: dict[OperationId, Expectation] = {}
    in_force: dict[OperationId, Expectation] = {}
    for version, at, operations in plans:
        ends, held = completions(operations), {planned.id for planned in operations} if parts else ()
        latest: dict[UnitId, tuple[float, str]] = {}
        for planned in operations:
            key, unit = planned.id, planned.unit_id
            actual = done.get(key)
            if key in parts:
                stints = [*(part for part in parts[key] if part.id not in held), *filter(None, [actual])]
                actual = _as_one(stints) if stints else None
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
                work = planned.processing
                work = min(work, shrunk.get(key, work)) if shrunk and is_here else work
                in_force[key] = Expectation(version, planned, ends[planned.job], passed, actual, work)
                first.setdefault(key, in_force[key])
    return [Match(actual, first.get(key), in_force.get(key)) for key, actual in done.items()]


def _as_one(stints: Sequence[Operation]) -> Operation:
    """From the first one's start to the last one's end, with the time between them as pauses."""
    between = [(before.end, after.start) for before, after in pairwise(stints)]
    pauses = union([*between, *(pause for stint in stints for pause in stint.pauses)])
    return stints[-1]._replace(
        setup=sum(stint.setup for stint in stints),
        setup_start=stints[0].begin,
        start=stints[0].start,
        pauses=tuple(pauses),
    )

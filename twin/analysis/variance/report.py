"""Plan against actual. Every difference is actual minus planned, so a positive one is late or slow."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import nlargest
from typing import Any, NamedTuple

from twin.analysis.variance.matching import Expectation, Match, Published, match
from twin.model.marks import UNPLANNED
from twin.model.plans import Handover, Operation, OperationId, tardiness

__all__ = ["Published", "Variance", "variance"]

LARGEST_SHOWN = 10


class Difference(NamedTuple):
    """An operation against one plan version."""

    version: int
    planned_start: int
    planned_end: int
    start_delta: int
    end_delta: int
    setup_delta: int
    processing_delta: int
    planned_station: str
    planned_operator: str = ""


class OperationVariance(NamedTuple):
    """An actual against the first plan that held it and against the plan in force.

    Attributes:
        ahead_of: A job that the plan in force had put before it on its unit, but that came later.
        at_other_station: It was not done at the station that the plan in force gave it.
        marks, operator, handovers: Those of the actual.
    """

    job: str
    station: str
    start: int
    end: int
    first: Difference | None
    in_force: Difference | None
    out_of_sequence: bool
    ahead_of: str | None
    step: str
    at_other_station: bool
    marks: tuple[str, ...] = ()
    operator: str = ""
    handovers: tuple[Handover, ...] = ()


class JobVariance(NamedTuple):
    """A finished job's completion. The plan in force is that under which its last planned work began."""

    job: str
    due: int | None
    end: int
    lateness: int
    first_end: int | None
    first_delta: int | None
    in_force_end: int | None
    in_force_delta: int | None


class Drift(NamedTuple):
    """How closely the `planned` operations kept to plan. A ratio is actual over planned work."""

    operations: int
    planned: int
    adherence: float | None
    first_adherence: float | None
    out_of_sequence: int
    first_delta: float | None
    in_force_delta: float | None
    processing_ratio: float | None
    setup_ratio: float | None


@dataclass(frozen=True)
class Variance:
    """Plan against actual. An operation adheres to a plan if it starts within `tolerance` of it.

    `unplanned_work` is, by station, the working time of rework and extra steps with their setups.
    `operators` has the work that each person began.
    """

    tolerance: int
    summary: Drift
    stations: dict[str, Drift]
    jobs: tuple[JobVariance, ...]
    operations: tuple[OperationVariance, ...]
    unplanned_work: Counter[str] = field(default_factory=Counter)
    operators: dict[str, Drift] = field(default_factory=dict)

    def largest(self, count: int = LARGEST_SHOWN) -> list[OperationVariance]:
        """The operations that ended farthest from the first plan that held them."""
        moved = [(abs(each.first.end_delta), each) for each in self.operations if each.first]
        return [each for delta, each in nlargest(count, moved, key=lambda pair: pair[0]) if delta]

    def dump(self) -> dict[str, Any]:
        unplanned = self.unplanned_work
        return {
            "summary": {
                **self.summary._asdict(),
                "unplanned_work": unplanned.total(),
                "tolerance": self.tolerance,
            },
            "stations": [
                {"station": name, **drift._asdict(), "unplanned_work": unplanned[name]}
                for name, drift in self.stations.items()
            ],
            "operators": [{"operator": name, **drift._asdict()} for name, drift in self.operators.items()],
            "jobs": [job._asdict() for job in self.jobs],
            "largest": list(map(_dump_operation, self.largest())),
            "operations": list(map(_dump_operation, self.operations)),
        }


def variance(
    actuals: Sequence[Operation],
    plans: Iterable[Published],
    dues: Mapping[str, int | None],
    *,
    open_jobs: Collection[str] = (),
    cancelled: Collection[str] = (),
    stations: Iterable[str] = (),
    tolerance: int | None = None,
    shrunk: Mapping[OperationId, int] | None = None,
) -> Variance:
    """Compare each actual with the first plan that held it, and with the plan in force when it began.

    `plans` come oldest first and are read once. `stations` gives their order in the result.
    The `tolerance` is by default the working time of a mean operation with its setup. `shrunk` has the
    nominal times of the lots that scrap has made smaller, which were not quick for having fewer pieces.
    """
    cancelled = set(cancelled)
    matches = match(actuals, plans, cancelled, shrunk)
    if tolerance is None:
        tolerance = sum(actual.setup + actual.processing for actual in actuals) // max(1, len(actuals))
    by_station: defaultdict[str, list[Match]] = defaultdict(list, {station: [] for station in stations})
    by_job: defaultdict[str, list[Match]] = defaultdict(list)
    by_operator: defaultdict[str, list[Match]] = defaultdict(list)
    for each in matches:
        by_operator[each.actual.operator].append(each)
        by_station[each.actual.station].append(each)
        by_job[each.actual.job].append(each)
    unplanned = Counter[str]()
    for actual in (actual for actual in actuals if not UNPLANNED.isdisjoint(actual.marks)):
        unplanned[actual.station] += actual.setup + actual.processing
    unfinished = cancelled.union(open_jobs)
    return Variance(
        tolerance,
        _drift(matches, tolerance),
        {station: _drift(each, tolerance) for station, each in by_station.items()},
        tuple(_job(each, dues.get(job)) for job, each in by_job.items() if job not in unfinished),
        tuple(map(_operation, matches)),
        unplanned,
        {name: _drift(by_operator[name], tolerance) for name in sorted(by_operator) if name},
    )


def _difference(expected: Expectation | None) -> Difference | None:
    if expected is None:
        return None
    actual, planned = expected.actual, expected.operation
    return Difference(
        expected.version,
        planned.start,
        planned.end,
        actual.start - planned.start,
        actual.end - planned.end,
        actual.setup - planned.setup,
        actual.processing - expected.processing,
        planned.station,
        planned.operator,
    )


def _operation(matched: Match) -> OperationVariance:
    actual, first, in_force = matched
    passed = in_force.passed if in_force else None
    against = _difference(first), _difference(in_force)
    is_elsewhere = in_force is not None and in_force.operation.station != actual.station
    return OperationVariance(
        actual.job,
        actual.station,
        actual.start,
        actual.end,
        *against,
        passed is not None,
        passed,
        actual.step,
        is_elsewhere,
        actual.marks,
        actual.operator,
        actual.handovers,
    )


def _job(matches: Sequence[Match], due: int | None) -> JobVariance:
    last = max(matches, key=lambda each: (each.in_force is not None, each.actual.end))
    end = max(each.actual.completion for each in matches)
    firsts = [each.first for each in matches if each.first]
    first = min(firsts, key=lambda each: each.version).job_end if firsts else None
    in_force = last.in_force.job_end if last.in_force else None
    return JobVariance(
        last.actual.job,
        due,
        end,
        tardiness(end, due),
        first,
        None if first is None else end - first,
        in_force,
        None if in_force is None else end - in_force,
    )


def _drift(matches: Sequence[Match], tolerance: int) -> Drift:
    planned = [(last.actual, first, last.operation) for _, first, last in matches if first and last]
    count = len(planned)
    # Another station has other times, which says nothing of how fast the work went.
    alike = [last for _, _, last in matches if last and last.actual.station == last.operation.station]
    return Drift(
        len(matches),
        count,
        _ratio(sum(abs(a.start - last.start) <= tolerance for a, _, last in planned), count),
        _ratio(sum(abs(f.actual.start - f.operation.start) <= tolerance for _, f, _ in planned), count),
        sum(each.in_force.passed is not None for each in matches if each.in_force),
        _ratio(sum(a.end - first.operation.end for a, first, _ in planned), count),
        _ratio(sum(a.end - last.end for a, _, last in planned), count),
        _ratio(sum(each.actual.processing for each in alike), sum(each.processing for each in alike)),
        _ratio(sum(each.actual.setup for each in alike), sum(each.operation.setup for each in alike)),
    )


def _ratio(part: int, whole: int) -> float | None:
    return round(part / whole, 4) if whole else None


def _dump_operation(operation: OperationVariance) -> dict[str, Any]:
    first, in_force = (each and _stated(each._asdict()) for each in (operation.first, operation.in_force))
    handovers = [{"at": at, "operator": operator} for at, operator in operation.handovers]
    lists = {"marks": list(operation.marks), "handovers": handovers}
    return _stated({**operation._asdict(), "first": first, "in_force": in_force, **lists})


def _stated(data: dict[str, Any]) -> dict[str, Any]:
    """Without the fields of people, where there are none."""
    for name in ("operator", "planned_operator", "handovers"):
        if not data.get(name, True):
            del data[name]
    return data

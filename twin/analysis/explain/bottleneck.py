"""Which station, or which people, or which part, hold the shop back."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from twin.analysis.explain.chain import PrecedenceGraph
from twin.analysis.explain.part_waits import lacking
from twin.analysis.workload import attended_work, skill_groups
from twin.model.plans import Operation, OperationId
from twin.state.downtime import Downtime
from twin.time.spans import Span, gaps


class StationLoad(NamedTuple):
    """How much a station is used.

    Attributes:
        load: The share of its available hours that `work` and `setups` took.
        critical: Its share of the working time on the shop's critical path.
    """

    station: str
    load: float
    work: int
    setups: int
    critical: float


class GroupLoad(NamedTuple):
    """How much the `operators` who have the same `skills` are used. The rest is as in `StationLoad`."""

    operators: tuple[str, ...]
    skills: tuple[str, ...]
    load: float
    work: int
    setups: int
    critical: float

    def dump(self) -> dict[str, Any]:
        return {**self._asdict(), "operators": list(self.operators), "skills": list(self.skills)}


class PartLoad(NamedTuple):
    """How much a part holds the shop back.

    Attributes:
        short_jobs: How many cannot be supplied for want of it.
        waited: For how long `jobs` found too few of it in stock, in all.
        is_limiting: It leaves a job short, or they waited longer for it than all did for any one station.
    """

    part: str
    short_jobs: int
    jobs: int
    waited: int
    is_limiting: bool


def station_loads(graph: PrecedenceGraph, outages: Downtime) -> list[StationLoad]:
    """Each station's load, the highest first, from the first operation's beginning to the last's end."""
    if not (operations := _operations(graph)):
        return []
    (begin, end), path = _extent(graph, operations), _critical(graph, operations)
    work, setups, critical = Counter[str](), Counter[str](), Counter[str]()
    for each in operations:
        work[each.station] += each.processing
        setups[each.station] += each.setup
        critical[each.station] += each.processing + each.setup if each.id in path else 0
    loads = []
    for station, units in graph.state.units.items():
        calendars = (unit.calendar.without(outages.get(unit.id, ())) for unit in units)
        used = work[station] + setups[station]
        load = used / max(1, used, sum(calendar.open_between(begin, end) for calendar in calendars))
        share = critical[station] / max(1, critical.total())
        loads.append(StationLoad(station, round(load, 4), work[station], setups[station], round(share, 4)))
    return sorted(loads, key=lambda each: (-each.load, -each.critical))


def group_loads(graph: PrecedenceGraph) -> list[GroupLoad]:
    """As `station_loads`, for the people who have the same skills."""
    staff = graph.state.shop.staff
    if not (staff and (operations := _operations(graph))):
        return []
    extent, path = _extent(graph, operations), _critical(graph, operations)
    work, setups, critical = Counter[str](), Counter[str](), Counter[str]()
    for each in operations:
        for name, processing, setup in attended_work(staff, each):
            work[name] += processing
            setups[name] += setup
            critical[name] += processing + setup if each.id in path else 0
    on_path = max(1, sum(each.processing + each.setup for each in operations if each.id in path))
    loads = []
    for skills, names in skill_groups(staff).items():
        worked, set_up, held = (sum(times[name] for name in names) for times in (work, setups, critical))
        hours = max(1, worked + set_up, sum(graph.timesheets.hours(name, *extent) for name in names))
        load = round((worked + set_up) / hours, 4)
        loads.append(GroupLoad(names, skills, load, worked, set_up, round(held / on_path, 4)))
    return sorted(loads, key=lambda each: (-each.load, -each.critical))


def part_loads(graph: PrecedenceGraph) -> list[PartLoad]:
    """Of the parts that any job lacked, the most limiting first."""
    waited, queued, jobs = Counter[str](), Counter[str](), defaultdict(set)
    for name, route in graph.by_job.items() if graph.parts.shelves else ():
        since = max([graph.state.jobs[name].release, *graph.awaited(name).values()])
        for operation in route:
            covered: list[Span] = []
            for span, part in lacking(graph.parts, operation, since):
                waited[part] += _length(gaps(covered, *span))
                jobs[part].add(name)
                covered.append(span)
            queued[operation.station] += _length(gaps(covered, since, max(since, operation.begin)))
            since = operation.completion
    short, longest = Counter(each.part for each in graph.parts.short), max(queued.values(), default=0)
    loads = (
        PartLoad(part, short[part], len(jobs[part]), waited[part], short[part] > 0 or waited[part] > longest)
        for part in short + waited
    )
    return sorted(loads, key=lambda each: (-each.short_jobs, -each.waited))


def _length(spans: Iterable[Span]) -> int:
    return sum(end - begin for begin, end in spans)


def _operations(graph: PrecedenceGraph) -> list[Operation]:
    return [operation for queue in graph.by_unit.values() for operation in queue]


def _extent(graph: PrecedenceGraph, operations: Sequence[Operation]) -> Span:
    return min(each.begin for each in operations), max(map(graph.rule.frees_unit_at, operations))


def _critical(graph: PrecedenceGraph, operations: Sequence[Operation]) -> set[OperationId]:
    last = max(operations, key=lambda each: each.completion)
    return {(each.job, each.step) for each in graph.critical_path(last)}

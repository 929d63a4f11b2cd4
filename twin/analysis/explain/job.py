"""One job's lead time, summed up."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from twin.analysis.explain.chain import CriticalOperation, PrecedenceGraph, last_of
from twin.analysis.explain.lead_time import Part, Reason, Segment, lead_time, while_short
from twin.analysis.explain.losses import FailedStep, failed_steps
from twin.analysis.explain.of_step import OfStep
from twin.analysis.explain.part_waits import PartWait, part_wait
from twin.model.plans import Operation, Shortage
from twin.state.downtime import Downtime

# A job has the other parts only if it spent time in them.
_USUAL_PARTS: tuple[Part, ...] = ("work", "setups", "waiting", "outages", "closed")


class _Wait(NamedTuple):
    station: str
    behind: str | None
    reason: Reason | None
    time: int


class Wait(OfStep, _Wait):
    """How long a job queued for a step, behind one job or for one reason, such as one `operator`."""


@dataclass(frozen=True)
class JobExplanation:
    """One job's lead time. `parts` add up to `end` less `release`.

    `waits` add up to the part `waiting`, `operator_waits` to `operators`, and `part_waits` to
    `missing_parts`. A job that is `short` has no real `end`: it counts as complete after all else, and late.
    One that is `lost` ends with the scrap of its last piece, and is not delivered whatever its `lateness`.
    """

    job: str
    release: int
    due: int | None
    end: int
    lateness: int
    parts: dict[Part, int]
    waits: tuple[Wait, ...]
    timeline: tuple[Segment, ...]
    chain: tuple[CriticalOperation, ...]
    operator_waits: tuple[Wait, ...] = ()
    part_waits: tuple[PartWait, ...] = ()
    failures: tuple[FailedStep, ...] = ()
    short: tuple[Shortage, ...] = ()
    lost: bool = False


def explain_job(
    graph: PrecedenceGraph, outages: Downtime, name: str, charged_end: int | None
) -> JobExplanation:
    """A job that is short has a `charged_end`."""
    job, route = graph.state.jobs[name], graph.by_job.get(name, [])
    segments = lead_time(graph, outages, name) if route else []
    part_waits, end = _part_waits(graph, route, segments), last_of(route).completion if route else job.release
    short = tuple(each for each in graph.parts.short if each.job == name)
    if charged_end is not None:
        rest, waits = while_short(graph.parts, short, end, charged_end)
        segments, part_waits, end = [*segments, rest], (*waits, *part_waits), charged_end
    parts: dict[Part, int] = dict.fromkeys(_USUAL_PARTS, 0)
    by_step = Counter[str]()
    for each in segments:
        parts[each.part] = parts.get(each.part, 0) + each.end - each.begin
        by_step[each.step] += each.end - each.begin
    return JobExplanation(
        name,
        segments[0].begin if segments else end,
        job.due,
        end,
        job.tardiness(end),
        parts,
        _waits(segments, "waiting"),
        tuple(segments),
        tuple(graph.critical_path(last_of(route))) if route else (),
        _waits(segments, "operators"),
        part_waits,
        tuple(failed_steps(job, by_step)),
        short,
        job.is_lost,
    )


def _part_waits(
    graph: PrecedenceGraph, route: Sequence[Operation], segments: Iterable[Segment]
) -> tuple[PartWait, ...]:
    """The longest first."""
    operations, times = {each.step: each for each in route}, Counter[tuple[str, str]]()
    since: dict[tuple[str, str], int] = {}
    for each in (each for each in segments if each.needs):
        times[each.step, each.needs] += each.end - each.begin
        since.setdefault((each.step, each.needs), each.begin)
    return tuple(
        part_wait(graph.parts, operations[step], part, since[step, part], time)
        for (step, part), time in times.most_common()
    )


def _waits(segments: Iterable[Segment], part: Part) -> tuple[Wait, ...]:
    """The longest first."""
    waits = Counter[tuple[str, str, str, str | None, Reason | None]]()
    for each in (each for each in segments if each.part == part):
        waits[each.step, each.operator, each.station, each.behind, each.reason] += each.end - each.begin
    return tuple(
        Wait(station, behind, reason, time).of_step(step, operator=operator)
        for (step, operator, station, behind, reason), time in waits.most_common()
    )

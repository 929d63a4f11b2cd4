"""Where a job's time went, from its release to its end, with every moment counted once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from twin.analysis.explain.chain import PrecedenceGraph
from twin.model.plans import Operation
from twin.state.downtime import Downtime
from twin.time.calendar import Calendar
from twin.time.spans import Span, gaps

Part = Literal["work", "setups", "waiting", "outages", "closed"]
Reason = Literal["busy", "flow_rule", "reserved", "pinned", "idle"]


class Segment(NamedTuple):
    """Time at, or on the way to, a station. Only waiting has a `reason`:

    the unit was `busy` with the job that this one is `behind`, or stood `reserved` for it; the `flow_rule`
    put that job first; the operation was `pinned` to a later start; or the unit simply stood `idle`.
    """

    begin: int
    end: int
    part: Part
    station: str
    behind: str | None = None
    reason: Reason | None = None


def lead_time(graph: PrecedenceGraph, outages: Downtime, job: str) -> list[Segment]:
    """A job's time in the shop, in order. It begins at the release, or earlier if the floor did."""
    route = graph.by_job[job]
    reached = min(graph.state.jobs[job].release, route[0].start)
    segments: list[Segment] = []
    for before, operation in zip([None, *route], route, strict=False):
        claims = _claims(graph, outages, before, operation, reached)
        segments += _shared_out((reached, operation.end), claims)
        reached = max(reached, operation.end)
    return list(_joined(sorted(segments, key=lambda each: each.begin)))


def _claims(
    graph: PrecedenceGraph, outages: Downtime, before: Operation | None, operation: Operation, since: int
) -> Iterator[Segment]:
    """All that could account for the time up to the operation's end, the best reasons first."""
    station, start, end = operation.station, operation.start, operation.end

    def segments(spans: Iterable[Span], part: Part) -> Iterator[Segment]:
        return (Segment(*span, part, station) for span in spans)

    yield from segments(gaps(operation.pauses, start, end), "work")
    if before:
        yield Segment(before.end, graph.rule.frees_unit_at(before), "setups", before.station)
    set_up = min(start, Calendar(None, operation.pauses).advance(operation.begin, operation.setup))
    yield from segments(gaps(operation.pauses, operation.begin, set_up), "setups")
    yield from segments([(since, 0), *graph.calendar(operation).closed_between(since, end)], "closed")
    yield from segments([*operation.pauses, *outages.get(operation.unit_id, ())], "outages")
    yield from _waits(graph, operation, since)


def _waits(graph: PrecedenceGraph, operation: Operation, since: int) -> Iterator[Segment]:
    station, jobs = operation.station, graph.state.jobs
    queue = graph.by_unit[operation.unit_id]
    first = max(0, bisect_right(queue, since, key=lambda each: each.start) - 1)
    ahead = queue[min(first, position := queue.index(operation)) : position]
    for other in ahead:
        yield Segment(other.begin, graph.rule.frees_unit_at(other), "waiting", station, other.job, "busy")
    for other in graph.flow.leaders_of(operation):
        yield Segment(jobs[other.job].release, other.end, "waiting", station, other.job, "flow_rule")
    for other in ahead:
        yield Segment(jobs[other.job].release, other.begin, "waiting", station, other.job, "reserved")
    yield Segment(since, jobs[operation.job].pinned_start(operation.step), "waiting", station, None, "pinned")
    yield Segment(since, operation.end, "waiting", station, None, "idle")


def _shared_out(whole: Span, claims: Iterable[Segment]) -> Iterator[Segment]:
    """Each moment of `whole` goes to the first claim that covers it."""
    left = gaps((), *whole)
    for claim in claims:
        if not left:
            return
        if claim.end <= max(claim.begin, left[0][0]) or claim.begin >= left[-1][1]:
            continue
        for begin, end in left:
            if (first := max(begin, claim.begin)) < (last := min(end, claim.end)):
                yield claim._replace(begin=first, end=last)
        left = [rest for span in left for rest in gaps([(claim.begin, claim.end)], *span)]


def _joined(segments: Iterable[Segment]) -> Iterator[Segment]:
    current: Segment | None = None
    for segment in segments:
        if current and current._replace(begin=segment.begin, end=segment.end) == segment:
            current = current._replace(end=segment.end)
            continue
        if current:
            yield current
        current = segment
    if current:
        yield current

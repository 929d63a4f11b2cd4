"""Where a job's time went, from its release to its end, with every moment counted once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import pairwise
from typing import Literal, NamedTuple

from twin.analysis.explain.chain import PrecedenceGraph, last_of
from twin.analysis.explain.of_step import OfStep
from twin.analysis.explain.operator_waits import halts, left_alone, nobody_to_begin
from twin.analysis.explain.timesheets import Unavailability, Unavailable
from twin.model.marks import step_of
from twin.model.plans import Operation
from twin.state.downtime import Downtime
from twin.time.calendar import Calendar
from twin.time.spans import Span, gaps

Part = Literal[
    "work",
    "setups",
    "waiting",
    "outages",
    "closed",
    "resting",
    "other_jobs",
    "rework",
    "extra_work",
    "operators",
]
Reason = Literal["busy", "flow_rule", "reserved", "pinned", "idle"] | Unavailability


class _Segment(NamedTuple):
    begin: int
    end: int
    part: Part
    station: str
    behind: str | None = None
    reason: Reason | None = None


class _Claim(NamedTuple):
    begin: int
    end: int
    part: Part
    station: str
    behind: str | None = None
    reason: Reason | None = None
    operator: str = ""


class Segment(OfStep, _Segment):
    """A piece of a job's lead time: at a step, on the way to it, or resting after it.

    Attributes:
        behind: The job that it was kept waiting for.
        reason: Why it was `waiting`. The unit was `busy` with that job, or stood `reserved` for it; the
            `flow_rule` put that job first; the operation was `pinned` to a later start; or the unit stood
            `idle`. In the part `operators`, the `operator` was busy with that job, absent or off shift.
    """


def lead_time(graph: PrecedenceGraph, outages: Downtime, job: str) -> list[Segment]:
    """A job's time in the shop, in order. It begins at the release, or earlier if the floor did."""
    route = graph.by_job[job]
    reached = min(graph.state.jobs[job].release, route[0].start)
    segments: list[Segment] = []
    for operation, following in zip(route, [*route[1:], None], strict=True):
        # A real floor may go on before a wait is over.
        until = (
            min(graph.rule.frees_job_at(operation), following.start)
            if following
            else last_of(route).completion
        )
        until = max(reached, operation.end, until)
        spans = _shared_out((reached, until), _claims(graph, outages, operation, reached, until))
        segments += (
            Segment(*span[:-1]).of_step(operation.step, operation.marks, span.operator)
            for span in _joined(spans)
        )
        reached = until
    return segments


def _claims(
    graph: PrecedenceGraph, outages: Downtime, operation: Operation, since: int, until: int
) -> Iterator[_Claim]:
    """All that could account for the time from `since` to `until`, the best reasons first."""
    station, start, end = operation.station, operation.start, operation.end

    def claims(spans: Iterable[Span], part: Part) -> Iterator[_Claim]:
        return (_Claim(*span, part, station) for span in spans)

    yield from claims(gaps(operation.pauses, start, end), _kind_of_work(graph, operation))
    yield _Claim(end, graph.rule.frees_unit_at(operation), "setups", station)
    yield _Claim(end, until, "resting", station)
    for job, over in sorted(graph.awaited(operation.job).items(), key=lambda each: each[1]):
        yield _Claim(since, over, "other_jobs", station, job)
    set_up = min(start, Calendar(None, operation.pauses).advance(operation.begin, operation.setup))
    yield from claims(gaps(operation.pauses, operation.begin, set_up), "setups")
    yield from claims([(since, 0), *graph.calendar(operation).closed_between(since, end)], "closed")
    yield from claims(outages.get(operation.unit_id, ()), "outages")
    yield from _for_operator(operation, halts(graph, operation))
    yield from (_Claim(*span, "waiting", station, None, "idle") for span in left_alone(graph, operation))
    yield from claims(operation.pauses, "outages")
    yield from _waits(graph, operation, since)


def _kind_of_work(graph: PrecedenceGraph, operation: Operation) -> Part:
    unplanned = graph.state.jobs[operation.job].extra_steps.get(step_of(operation))
    return "work" if unplanned is None else "rework" if unplanned.again else "extra_work"


def _waits(graph: PrecedenceGraph, operation: Operation, since: int) -> Iterator[_Claim]:
    station, jobs = operation.station, graph.state.jobs
    queue = graph.by_unit[operation.unit_id]
    first = max(0, bisect_right(queue, since, key=lambda each: each.start) - 1)
    ahead = queue[min(first, position := queue.index(operation)) : position]
    for other in ahead:
        yield _Claim(other.begin, graph.rule.frees_unit_at(other), "waiting", station, other.job, "busy")
    for other in graph.flow.leaders_of(operation):
        yield _Claim(jobs[other.job].release, other.end, "waiting", station, other.job, "flow_rule")
    yield from _for_operator(operation, nobody_to_begin(graph, operation, since))
    for other in ahead:
        yield _Claim(jobs[other.job].release, other.begin, "waiting", station, other.job, "reserved")
    yield _Claim(since, jobs[operation.job].pinned_start(operation.step), "waiting", station, None, "pinned")
    yield from _for_operator(
        operation, graph.timesheets.unavailable(operation.operator, since, operation.begin)
    )
    yield _Claim(since, operation.end, "waiting", station, None, "idle")


def _for_operator(operation: Operation, spans: Iterable[Unavailable]) -> Iterator[_Claim]:
    for begin, end, operator, reason, job in spans:
        yield _Claim(begin, end, "operators", operation.station, job, reason, operator)


def _shared_out(whole: Span, claims: Iterable[_Claim]) -> Iterator[_Claim]:
    """Each moment of `whole`, in order, goes to the first claim that covers it."""
    cut = (each._replace(begin=max(each.begin, whole[0]), end=min(each.end, whole[1])) for each in claims)
    ranked = [(rank, claim) for rank, claim in enumerate(cut) if claim.begin < claim.end]
    coming = sorted(ranked, key=lambda each: -each[1].begin)
    begun: list[tuple[int, _Claim]] = []
    for begin, end in pairwise(sorted({edge for _, claim in ranked for edge in (claim.begin, claim.end)})):
        while coming and coming[-1][1].begin <= begin:
            heappush(begun, coming.pop())
        while begun and begun[0][1].end <= begin:
            heappop(begun)
        if begun:
            yield begun[0][1]._replace(begin=begin, end=end)


def _joined(claims: Iterable[_Claim]) -> Iterator[_Claim]:
    current: _Claim | None = None
    for claim in claims:
        if current and current._replace(begin=claim.begin, end=claim.end) == claim:
            current = current._replace(end=claim.end)
            continue
        if current:
            yield current
        current = claim
    if current:
        yield current

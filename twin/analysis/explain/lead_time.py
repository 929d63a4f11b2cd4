"""Where a job's time went, from its release to its end, with every moment counted once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import Literal, NamedTuple

from twin.analysis.explain.chain import PrecedenceGraph, last_of
from twin.analysis.explain.losses import rooms
from twin.analysis.explain.of_step import OfStep
from twin.analysis.explain.operator_waits import halts, left_alone, nobody_to_begin
from twin.analysis.explain.part_waits import PartWait, lacking, needs_of
from twin.analysis.explain.timesheets import Unavailability, Unavailable
from twin.analysis.parts.flow import PartFlow
from twin.model.marks import step_of
from twin.model.plans import Operation, Shortage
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
    "missing_parts",
]
Reason = Literal["busy", "flow_rule", "reserved", "pinned", "idle", "rework_room", "short"] | Unavailability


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
    needs: str = ""


class Segment(OfStep, _Segment):
    """A piece of a job's lead time: at a step, on the way to it, or resting after it.

    Attributes:
        behind: The job that it was kept waiting for.
        reason: Why it was `waiting`. The unit was `busy` with that job, or stood `reserved` for it; the
            `flow_rule` put that job first; the operation was `pinned` to a later start; or the unit stood
            `idle`. In the part `operators`, the `operator` was busy with that job, absent or off shift.
            `rework_room` is what a plan leaves free for that job's expected rework. In `missing_parts`, it
            `needs` a part that is yet to come, or of which it is `short` for good.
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
            Segment(*span[:-2]).of_step(operation.step, operation.marks, span.operator, span.needs)
            for span in _joined(spans)
        )
        reached = until
    return segments


def while_short(
    flow: PartFlow, short: Sequence[Shortage], begin: int, end: int
) -> tuple[Segment, list[PartWait]]:
    """The rest of a short job's time, and its waits. Of several parts, the first has all of that time."""
    job, (_, first, _, behind) = flow.state.jobs[short[0].job], short[0]
    unstarted = [step for step in job.routing.order if not job.has_started(step)]

    def place(part: str) -> tuple[str, str]:
        step = next((each for each in unstarted if part in job.uses(each)), unstarted[0])
        return step, next(iter(job.stations_for(step)))

    step, station = place(first)
    if behind:
        return Segment(begin, end, "other_jobs", station, behind, "short").of_step(step), []
    waits = [
        PartWait(
            *place(part),
            part,
            quantity,
            (end - begin) * (part == first),
            taken_by=flow.shelves[part].takers(job.id, begin, end),
        )
        for _, part, quantity, _ in short
    ]
    return Segment(begin, end, "missing_parts", station, None, "short").of_step(step, needs=first), waits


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
    for span, part in lacking(graph.parts, operation, since):
        yield _Claim(*span, "missing_parts", station, needs=part)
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
    for begin, end, job in rooms(graph.state, [*graph.by_job[operation.job], *ahead]):
        yield _Claim(begin, end, "waiting", station, job, "rework_room")
    for other in ahead:
        yield _Claim(jobs[other.job].release, other.begin, "waiting", station, other.job, "reserved")
    yield _Claim(since, jobs[operation.job].pinned_start(operation.step), "waiting", station, None, "pinned")
    for need in needs_of(graph.parts, operation, since):
        yield _Claim(since, need.arrival, "missing_parts", station, needs=need.part)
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

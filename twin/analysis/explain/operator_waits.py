"""When an operation waited for a person, and for whom."""

from collections.abc import Iterator
from itertools import pairwise

from twin.analysis.explain.chain import PrecedenceGraph
from twin.analysis.explain.timesheets import Unavailability, Unavailable
from twin.model.plans import Operation
from twin.state.staffing import allowed_operators
from twin.time.spans import Span, gaps

# Of several who could have done it, one who was there says most about the wait.
_TELLING: tuple[Unavailability, ...] = ("operator_busy", "operator_absent", "operator_off_shift")


def halts(graph: PrecedenceGraph, operation: Operation) -> Iterator[Unavailable]:
    """Once it had begun: its operator was away, or it was left with nobody."""
    own, able = graph.timesheets.stints(operation), graph.state.shop.staff.able(operation.unit_id)
    for name, begin, end in own:
        yield from graph.timesheets.away(name, begin, end)
    for last, following in pairwise(own):
        yield from _nobody_free(graph, able, following.operator, last.end, following.begin)
        yield from graph.timesheets.unavailable(following.operator, last.end, following.begin)


def left_alone(graph: PrecedenceGraph, operation: Operation) -> list[Span]:
    """The spans from one operator's putting it down to the next one's taking it up."""
    return [(last.end, following.begin) for last, following in pairwise(graph.timesheets.stints(operation))]


def nobody_to_begin(graph: PrecedenceGraph, operation: Operation, since: int) -> Iterator[Unavailable]:
    """Before it began: none of those who may do it was free. A pinned start is not their doing."""
    state, job = graph.state, graph.state.jobs[operation.job]
    if operation.operator or state.shop.staff.is_needed(operation.station, operation.setup):
        allowed = allowed_operators(state, job, operation.step, state.unit_of(operation))
        since = max(since, job.pinned_start(operation.step))
        yield from _nobody_free(graph, allowed, operation.operator, since, operation.begin)


def _nobody_free(
    graph: PrecedenceGraph, able: tuple[str, ...], taker: str, begin: int, end: int
) -> Iterator[Unavailable]:
    """The most telling first, and of those the `taker`'s, who did the work in the end."""
    found: list[Unavailable] = []
    free = []
    for name in dict.fromkeys(filter(None, [taker, *able])) if begin < end else ():
        found += (own := list(graph.timesheets.unavailable(name, begin, end)))
        free += gaps(((each.begin, each.end) for each in own), begin, end)
    lacking = gaps(free, begin, end)
    for each in sorted(found, key=lambda each: _TELLING.index(each.reason)):
        cuts = ((max(first, each.begin), min(last, each.end)) for first, last in lacking)
        yield from (each._replace(begin=first, end=last) for first, last in cuts if first < last)

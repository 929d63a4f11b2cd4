"""Arithmetic on a unit's calendar. `span` is any of its closed spans that is not after the one sought."""

from optimizer.data.records import Records
from optimizer.jit.compilation import subroutine


@subroutine
def next_open(closed: Records, span: int, time: int) -> tuple[int, int]:
    """The first open instant from `time` on, and the closed span that comes after it."""
    while closed[span].closes <= time:
        time = max(time, closed[span].opens)
        span += 1
    return time, span


@subroutine
def advance(closed: Records, span: int, time: int, work: int) -> int:
    """When `work` that begins at the open instant `time` is done. `span` is the next to close."""
    time += work
    while closed[span].closes < time:
        time += closed[span].opens - closed[span].closes
        span += 1
    return time


@subroutine
def finish(closed: Records, span: int, time: int, work: int) -> int:
    """When `work` that may begin at `time` is done."""
    time, span = next_open(closed, span, time)
    return advance(closed, span, time, work)

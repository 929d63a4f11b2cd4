"""Arithmetic on a unit's calendar. `span` is any of its closed spans that is not after the one sought.

`away` is the same for an operator's calendar. Their joint calendar is open when both are.
"""

from optimizer.data.records import NEVER, Integers, Records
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


@subroutine
def next_joint(closed: Records, span: int, away: int, time: int) -> tuple[int, int, int]:
    """The first jointly open instant from `time` on, and the two closed spans that come after it."""
    while min(closed[span].closes, closed[away].closes) <= time:
        time, span = next_open(closed, span, time)
        time, away = next_open(closed, away, time)
    return time, span, away


@subroutine
def finish_jointly(closed: Records, span: int, away: int, time: int, work: int) -> int:
    """When `work` that may begin at `time` is done on the joint calendar."""
    while True:
        time, span, away = next_joint(closed, span, away, time)
        closes = min(closed[span].closes, closed[away].closes)
        if time + work <= closes:
            return time + work
        time, work = closes, work - (closes - time)


@subroutine
def last_joint(closed: Records, span: int, away: int, since: int, until: int) -> int:
    """When the jointly open time between two instants ends; `since`, if there is none."""
    while True:
        time, span, away = next_joint(closed, span, away, since)
        if time >= until:
            return since
        since = min(until, min(closed[span].closes, closed[away].closes))


@subroutine
def _span_before(closed: Records, cursors: Integers, first: int, time: int) -> tuple[int, int]:
    """The last span of a calendar that closes before `time`, or one that is long over."""
    span = cursors[first]
    while closed[span].closes < time:
        span += 1
    while span > first and closed[span - 1].closes >= time:
        span -= 1
    cursors[first] = span
    return (closed[span - 1].closes, closed[span - 1].opens) if span > first else (-NEVER, -NEVER)


@subroutine
def retreat_jointly(
    closed: Records, cursors: Integers, hours: int, presence: int, time: int, work: int
) -> int:
    """The latest that `work` may begin on a joint calendar, to be done by `time`.

    `hours` and `presence` are the first spans of the two calendars. At those indices, `cursors` holds any
    span of the same calendar: the one that was used last, which is likely to be near.
    """
    while len(closed) > 1:
        closes, opens = _span_before(closed, cursors, hours, time)
        leaves, returns = _span_before(closed, cursors, presence, time)
        if returns > opens:
            closes, opens = leaves, returns
        if time - work >= opens:
            break
        time, work = closes, work - max(0, time - opens)
    return time - work

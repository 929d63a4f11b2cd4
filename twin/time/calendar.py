"""When a unit can work, and how far a piece of work reaches across its closed hours."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from math import inf

from twin.time.spans import Span, joined, length, union

ClosedFrom = Callable[[int], Iterator[Span]]


class Calendar:
    """`closed_from(t)` yields, in order, the closed spans that end after t. Without it, always open."""

    def __init__(self, closed_from: ClosedFrom | None = None, outages: Sequence[Span] = ()) -> None:
        self._closed_from = closed_from
        self._outages = union(outages)
        self.always_open = closed_from is None and not self._outages
        # The open stretch that was last met, since most questions fall in it. Replaced whole, for threads.
        self._open: tuple[int, float] = 0, -1

    def without(self, outages: Sequence[Span]) -> "Calendar":
        """This calendar, closed during `outages` as well."""
        return Calendar(self._closed_from, [*self._outages, *outages]) if outages else self

    def within(self, other: "Calendar") -> "Calendar":
        """Open only while both are. Their regular hours must meet, or no question of it ever ends."""
        if other is self or other.always_open or self.always_open:
            return other if self.always_open else self
        return Calendar(_either(self._closed_from, other._closed_from), [*self._outages, *other._outages])

    def since(self, begin: int) -> "Calendar":
        """This calendar from `begin` on, and open until then."""
        if self.always_open:
            return self
        return Calendar(lambda time: ((max(a, begin), b) for a, b in self.closed_from(max(time, begin))))

    def closed_from(self, time: int) -> Iterator[Span]:
        regular = self._closed_from(time) if self._closed_from else iter(())
        outages = [span for span in self._outages if span[1] > time]
        return joined(heapq.merge(regular, outages)) if outages else regular

    def closed_between(self, begin: int, end: int) -> list[Span]:
        """The closed spans, cut to [begin, end)."""
        found: list[Span] = []
        if self.always_open or end <= begin or self._is_known_open(begin, end):
            return found
        for closes, opens in self.closed_from(begin):
            if closes >= end:
                break
            found.append((max(closes, begin), min(opens, end)))
        return found

    def open_between(self, begin: int, end: int) -> int:
        return max(0, end - begin) - length(self.closed_between(begin, end))

    def next_open(self, time: int) -> int:
        if self.always_open or self._is_known_open(time, time + 1):
            return time
        closes, opens = next(self.closed_from(time), (inf, time))
        if closes <= time:
            return opens
        self._open = time, closes
        return time

    def next_closed(self, time: int) -> int | None:
        """The first moment from `time` on at which it is closed. None if it stays open."""
        span = next(self.closed_from(time), None)
        return None if span is None else max(time, span[0])

    def advance(self, time: int, work: int) -> int:
        """The first moment by which `work` can be done, from `time` on."""
        if self.always_open or not work or self._is_known_open(time, time + work):
            return time + work
        for closes, opens in self.closed_from(time):
            if closes - time >= work:
                break
            work -= max(0, closes - time)
            time = opens
        return time + work

    def retreat(self, time: int, work: int) -> int:
        """The last moment from which `work` can be done by `time`."""
        if self.always_open or not work:
            return time - work
        reach = work
        while self.open_between(time - reach, time) < work:
            reach *= 4
        for closes, opens in reversed(self.closed_between(time - reach, time)):
            if time - opens >= work:
                break
            work -= time - opens
            time = closes
        return time - work

    def _is_known_open(self, begin: int, end: int) -> bool:
        since, until = self._open
        return since <= begin and end <= until


def _either(first: ClosedFrom | None, second: ClosedFrom | None) -> ClosedFrom | None:
    if first is None or second is None or first == second:
        return first or second
    return lambda time: joined(heapq.merge(first(time), second(time)))

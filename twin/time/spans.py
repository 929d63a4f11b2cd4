"""Arithmetic on half-open spans of time."""

from collections.abc import Iterable, Iterator

Span = tuple[int, int]


def joined(spans: Iterable[Span]) -> Iterator[Span]:
    """Spans sorted by their start, with those that touch or overlap made one and empty ones dropped."""
    current: Span | None = None
    for begin, end in spans:
        if end <= begin:
            continue
        if current and begin <= current[1]:
            current = (current[0], max(current[1], end))
            continue
        if current:
            yield current
        current = (begin, end)
    if current:
        yield current


def union(spans: Iterable[Span]) -> list[Span]:
    return list(joined(sorted(spans)))


def gaps(spans: Iterable[Span], begin: int, end: int) -> list[Span]:
    """The parts of [begin, end) that no span covers."""
    found = []
    for covered_from, covered_to in union(spans):
        if begin < min(covered_from, end):
            found.append((begin, min(covered_from, end)))
        begin = max(begin, covered_to)
    return [*found, (begin, end)] if begin < end else found


def length(spans: Iterable[Span]) -> int:
    return sum(end - begin for begin, end in spans)

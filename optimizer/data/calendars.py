"""The closed spans of all units and operators in one array, where equal calendars are stored once."""

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import NEVER, SPAN, Integers, Records


class Calendars:
    """Collects `ProblemData.closed`. The calendar that is always open comes first."""

    def __init__(self) -> None:
        self._spans = [(NEVER, NEVER)]
        self._first_spans: dict[tuple[tuple[int, int], ...], int] = {(): 0}

    def first_span(self, closed: tuple[tuple[int, int], ...]) -> int:
        """Where this calendar begins. It is added if it is new."""
        first = self._first_spans.setdefault(tuple(closed), len(self._spans))
        if first == len(self._spans):
            self._spans += [*closed, (NEVER, NEVER)]
        return first

    def spans(self) -> Records:
        return np.array(self._spans, SPAN)


def is_closed_at(closed: Records, first_span: int, times: Integers) -> NDArray[np.bool_]:
    """Whether the calendar that begins at `first_span` is closed at each of these times, all before NEVER."""
    spans = closed[first_span:]
    spans = spans[: int((spans["closes"] == NEVER).argmax()) + 1]
    is_closed: NDArray[np.bool_] = spans["closes"][np.searchsorted(spans["opens"], times, "right")] <= times
    return is_closed

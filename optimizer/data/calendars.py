"""The closed spans of all units and operators in one array, where equal calendars are stored once."""

import numpy as np

from optimizer.data.records import NEVER, SPAN, Records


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

"""Records that can be read but are odd, counted by kind."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from twin.logs.arrays import Flags

_EXAMPLES_KEPT = 3
TREATMENTS = {
    "duplicate_row": "counted once",
    "incomplete_row": "left out: it lacks a job, a station or a sound time",
    "negative_duration": "left out: it ends before it starts",
    "cancelled_row": "left out: it was cancelled or reversed, or is only planned",
    "idle_row": "left out: it books a pause or waiting, and no work",
}


@dataclass(frozen=True)
class Anomaly:
    """One kind of odd record: how often it came, and what was done with it."""

    kind: str
    count: int
    treatment: str
    examples: list[str]

    def in_words(self) -> str:
        return f"{self.count:,} × {self.kind} ({self.examples[0]}): {self.treatment}"


class Anomalies:
    """A count of the odd records, with a few examples of each kind."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._examples: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, kind: str, example: str, count: int = 1) -> None:
        self._counts[kind] += count
        if len(self._examples[kind]) < _EXAMPLES_KEPT:
            self._examples[kind].append(example)

    def add_all(self, kind: str, are_odd: Flags, label: Callable[[int], str]) -> None:
        """`label` names the record at an index."""
        indexes = np.flatnonzero(are_odd)
        for index in indexes[:_EXAMPLES_KEPT].tolist():
            self.add(kind, label(index))
        if len(indexes) > _EXAMPLES_KEPT:
            self._counts[kind] += len(indexes) - _EXAMPLES_KEPT

    def count(self, *kinds: str) -> int:
        return sum(self._counts[kind] for kind in kinds)

    def listed(self, treatments: Mapping[str, str] = TREATMENTS) -> list[Anomaly]:
        return [
            Anomaly(kind, count, treatments[kind], self._examples[kind])
            for kind, count in self._counts.most_common()
        ]

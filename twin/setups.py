"""How long a station takes to change over."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.scenario.fields import Kind

_REMEMBERED = 128


class Tooling(NamedTuple):
    """What a station is set up for. A product without a family is its own."""

    product: str
    family: str
    kind: Kind

    def labels(self) -> tuple[str, str, str, str]:
        """The keys of a setup table that can mean it, the most specific first."""
        return f"{self.product}:{self.kind}", self.product, f"{self.family}:{self.kind}", self.family


class SetupTable:
    """One station's setups. The most specific `from` key wins, then the most specific `to` key."""

    def __init__(self, entries: Mapping[str, Mapping[str, int]], default: int) -> None:
        self._entries = entries
        self._default = default
        self._named = set(entries).union(*entries.values())
        self.longest = max([default, *(max(row.values(), default=0) for row in entries.values())])
        self._times: dict[tuple[Tooling, Tooling], int] = {}
        self._likeness: dict[Tooling, Hashable] = {}
        self._remembered: tuple[dict[Tooling, int], NDArray[np.int32]] = {}, np.zeros((0, 0), np.int32)

    def time(self, before: Tooling | None, after: Tooling) -> int:
        if before is None:
            return 0
        time = self._times.get((before, after))
        if time is None:
            time = self._times[before, after] = self._look_up(before, after)
        return time

    def _look_up(self, before: Tooling, after: Tooling) -> int:
        for row in filter(None, map(self._entries.get, before.labels())):
            for label in after.labels():
                if label in row:
                    return row[label]
        return 0 if (before.family, before.kind) == (after.family, after.kind) else self._default

    def likeness(self, tooling: Tooling) -> Hashable:
        """Equal for toolings that this station cannot tell apart, which keeps its matrix small."""
        if tooling not in self._likeness:
            named = tuple(label for label in tooling.labels() if label in self._named)
            self._likeness[tooling] = (named, tooling.family, tooling.kind) if self._default else named
        return self._likeness[tooling]

    def matrix(self, toolings: Sequence[Tooling]) -> NDArray[np.int32]:
        """`time` for every pair. A running shop asks for nearly the same pairs again and again."""
        if not toolings:
            return np.zeros((1, 1), np.int32)
        if len(toolings) > _REMEMBERED:
            return self._build(toolings)
        places, known = self._remembered
        if not all(tooling in places for tooling in toolings):
            kept = list(dict.fromkeys([*toolings, *places]))[:_REMEMBERED]
            places, known = self._remembered = (
                {each: place for place, each in enumerate(kept)},
                self._build(kept),
            )
        wanted = [places[tooling] for tooling in toolings]
        return known.take(wanted, axis=0).take(wanted, axis=1)

    def _build(self, toolings: Sequence[Tooling]) -> NDArray[np.int32]:
        """In work that grows with the table's entries and not with the pairs."""
        groups: dict[tuple[str, Kind], int] = {}
        group = np.array([groups.setdefault((item.family, item.kind), len(groups)) for item in toolings])
        matrix: NDArray[np.int32] = (group[:, None] != group[None, :]).astype(np.int32) * np.int32(
            self._default
        )
        columns: list[defaultdict[str, list[int]]] = [defaultdict(list) for _ in range(4)]
        for index, tooling in enumerate(toolings):
            for by_label, label in zip(columns, reversed(tooling.labels()), strict=True):
                if label in self._named:
                    by_label[label].append(index)
        for index, tooling in enumerate(toolings):
            found: dict[int, int] = {}
            for row in filter(None, map(self._entries.get, dict.fromkeys(reversed(tooling.labels())))):
                for by_label in filter(None, columns):
                    for label in by_label.keys() & row.keys():
                        found.update(dict.fromkeys(by_label[label], row[label]))
            if found:
                matrix[index, list(found)] = list(found.values())
        return matrix

"""How long a station takes to change over."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.scenario.fields import Kind

_REMEMBERED = 128


class SetupState(NamedTuple):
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
        self._times: dict[tuple[SetupState, SetupState], int] = {}
        self._likeness: dict[SetupState, Hashable] = {}
        self._remembered: tuple[dict[SetupState, int], NDArray[np.int32]] = {}, np.zeros((0, 0), np.int32)

    def time(self, before: SetupState | None, after: SetupState) -> int:
        if before is None:
            return 0
        time = self._times.get((before, after))
        if time is None:
            time = self._times[before, after] = self._look_up(before, after)
        return time

    def _look_up(self, before: SetupState, after: SetupState) -> int:
        for row in filter(None, map(self._entries.get, before.labels())):
            for label in after.labels():
                if label in row:
                    return row[label]
        return 0 if (before.family, before.kind) == (after.family, after.kind) else self._default

    def likeness(self, setup_state: SetupState) -> Hashable:
        """Equal for setup_states that this station cannot tell apart, which keeps its matrix small."""
        if setup_state not in self._likeness:
            named = tuple(label for label in setup_state.labels() if label in self._named)
            self._likeness[setup_state] = (
                (named, setup_state.family, setup_state.kind) if self._default else named
            )
        return self._likeness[setup_state]

    def matrix(self, setup_states: Sequence[SetupState]) -> NDArray[np.int32]:
        """`time` for every pair. A running shop asks for nearly the same pairs again and again."""
        if not setup_states:
            return np.zeros((1, 1), np.int32)
        if len(setup_states) > _REMEMBERED:
            return self._build(setup_states)
        places, known = self._remembered
        if not all(setup_state in places for setup_state in setup_states):
            kept = list(dict.fromkeys([*setup_states, *places]))[:_REMEMBERED]
            places, known = self._remembered = (
                {each: place for place, each in enumerate(kept)},
                self._build(kept),
            )
        wanted = [places[setup_state] for setup_state in setup_states]
        return known.take(wanted, axis=0).take(wanted, axis=1)

    def _build(self, setup_states: Sequence[SetupState]) -> NDArray[np.int32]:
        """In work that grows with the table's entries and not with the pairs."""
        groups: dict[tuple[str, Kind], int] = {}
        group = np.array([groups.setdefault((item.family, item.kind), len(groups)) for item in setup_states])
        matrix: NDArray[np.int32] = (group[:, None] != group[None, :]).astype(np.int32) * np.int32(
            self._default
        )
        columns: list[defaultdict[str, list[int]]] = [defaultdict(list) for _ in range(4)]
        for index, setup_state in enumerate(setup_states):
            for by_label, label in zip(columns, reversed(setup_state.labels()), strict=True):
                if label in self._named:
                    by_label[label].append(index)
        for index, setup_state in enumerate(setup_states):
            found: dict[int, int] = {}
            for row in filter(None, map(self._entries.get, dict.fromkeys(reversed(setup_state.labels())))):
                for by_label in filter(None, columns):
                    for label in by_label.keys() & row.keys():
                        found.update(dict.fromkeys(by_label[label], row[label]))
            if found:
                matrix[index, list(found)] = list(found.values())
        return matrix

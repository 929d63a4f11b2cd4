"""How long a station takes to change over."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from twin.scenario.setup_state import SetupState

_REMEMBERED = 128


class SetupTable:
    """One station's setups. The most specific `from` key wins, then the most specific `to` key."""

    def __init__(self, entries: Mapping[str, Mapping[str, int]], default: int) -> None:
        self._entries = entries
        self._default = default
        self._named = set(entries).union(*entries.values())
        self.longest = max([default, *(max(row.values(), default=0) for row in entries.values())])
        self._times: dict[tuple[SetupState, SetupState], int] = {}
        self._named_labels: dict[SetupState, tuple[str, ...]] = {}
        self._remembered: tuple[dict[SetupState, int], NDArray[np.int32]] = {}, np.zeros((0, 0), np.int32)

    def time(self, before: SetupState | None, after: SetupState) -> int:
        """The changeover. A unit that is set up for nothing needs only a step's own setup."""
        if before is None:
            return after.own_setup or 0
        time = self._times.get((before, after))
        if time is None:
            time = self._times[before, after] = self._look_up(before, after)
        return time

    def entry(self, before: SetupState, after: SetupState) -> tuple[str, str] | None:
        """The `from` and `to` keys of the entry that gives this changeover, if one does."""
        for row in filter(self._entries.__contains__, before.labels()):
            for column in filter(self._entries[row].__contains__, after.labels()):
                return row, column
        return None

    def _look_up(self, before: SetupState, after: SetupState) -> int:
        if entry := self.entry(before, after):
            return self._entries[entry[0]][entry[1]]
        if after.is_like(before):
            return 0
        return self._default if after.own_setup is None else after.own_setup

    def classes(self, states: Collection[SetupState | None]) -> dict[SetupState | None, int]:
        """A number for each state, equal for those that the station cannot tell apart.

        Being set up for nothing (None) gets one only where a step's own setup makes it cost something.
        """
        by_step = any(state and state.own_setup is not None for state in states)
        numbers: dict[Hashable, int] = {}
        return {
            state: numbers.setdefault(state and self._likeness(state, by_step), len(numbers))
            for state in states
            if state or by_step
        }

    def _likeness(self, state: SetupState, by_step: bool) -> Hashable:
        named = self._named_labels.get(state)
        if named is None:
            named = self._named_labels[state] = tuple(filter(self._named.__contains__, state.labels()))
        if by_step:
            return named, state.family, state.kind, state.step, state.own_setup
        return (named, state.family, state.kind) if self._default else named

    def matrix(self, states: Sequence[SetupState | None]) -> NDArray[np.int32]:
        """`time` for every pair. No changeover leads to None."""
        matrix = self._remembered_matrix([state for state in states if state])
        if None in states:
            nothing, first = states.index(None), [self.time(None, each) if each else 0 for each in states]
            matrix = np.insert(np.insert(matrix, nothing, 0, axis=1), nothing, first, axis=0)
        return matrix

    def _remembered_matrix(self, setup_states: Sequence[SetupState]) -> NDArray[np.int32]:
        """A running shop asks for nearly the same pairs again and again."""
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
        matrix = self._without_entries(setup_states)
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

    def _without_entries(self, states: Sequence[SetupState]) -> NDArray[np.int32]:
        matrix = _differ((state.family, state.kind) for state in states) * np.int32(self._default)
        if own := [index for index, state in enumerate(states) if state.own_setup is not None]:
            other_step = _differ((state.family, state.kind, state.step) for state in states)
            matrix[:, own] = other_step[:, own] * [states[index].own_setup for index in own]
        return matrix


def _differ(keys: Iterable[Hashable]) -> NDArray[np.int32]:
    """1 for each pair of keys that are not equal."""
    numbers: dict[Hashable, int] = {}
    number = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    differ: NDArray[np.int32] = (number[:, None] != number[None, :]).astype(np.int32)
    return differ

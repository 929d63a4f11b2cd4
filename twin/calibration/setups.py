"""One station's setups."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from twin.calibration.estimates import Drift, Evidence, Scatter, common_factor, grouped
from twin.calibration.history import Observation
from twin.limits import MAX_DURATION
from twin.scenario.setup_state import SetupState

# The labels of a table's entry, or None for the station's default.
SetupKey = tuple[str, str] | None
_LEAST_FOR_OWN_ENTRY = 10


def _by_pair(observations: Sequence[Observation]) -> dict[tuple[SetupState, SetupState], list[float]]:
    pairs: dict[tuple[SetupState, SetupState], list[float]] = {}
    for each in observations:
        if each.before and each.setup is not None:
            pairs.setdefault((each.before, each.setup_state), []).append(each.setup)
    return pairs


def setup_scatter(observations: Sequence[Observation]) -> Scatter:
    return Scatter.within([(setup, 1) for setup in setups] for setups in _by_pair(observations).values())


class StationSetups:
    """Changes the setups of one station in the scenario's plain data."""

    def __init__(self, station: dict[str, Any], table: dict[str, dict[str, int]]) -> None:
        self._station, self._table = station, table
        self._current: dict[SetupKey, int] = {None: station.get("default_setup", 0)}
        self._current |= {
            (before, after): time for before, row in table.items() for after, time in row.items()
        }

    def scale(self, slope: Evidence) -> Iterator[Drift]:
        """All by one factor, which is the most that a log without setup times can tell."""
        for entry, current in self._current.items():
            evidence = slope._replace(mean=slope.mean * current)
            yield from self._set(entry, current * slope.shrunk_toward(1.0), evidence)

    def fit(self, observations: Sequence[Observation], cv: float) -> Iterator[Drift]:
        def evidence(setups: Sequence[float]) -> Evidence:
            return Evidence(len(setups), fmean(setups), cv / math.sqrt(len(setups)))

        pairs = _by_pair(observations)
        entries = grouped(pairs, lambda pair: self._entry(*pair))
        if defaulted := entries.pop(None, None):
            # A pair that clearly differs from the others under the default gets an entry of its own.
            usual = fmean(setup for pair in defaulted for setup in pairs[pair])
            for pair in defaulted:
                differs = len(pairs[pair]) >= _LEAST_FOR_OWN_ENTRY and evidence(pairs[pair]).contradicts(
                    usual
                )
                entries.setdefault(_own_entry(*pair) if differs else None, []).append(pair)
                if differs:
                    self._current[_own_entry(*pair)] = self._current[None]
        found = {
            entry: evidence([setup for pair in its for setup in pairs[pair]])
            for entry, its in entries.items()
        }
        factor = common_factor((each, self._current.get(entry, 0)) for entry, each in found.items())
        for entry in self._current | found:
            prior = self._current.get(entry, 0) * factor
            yield from self._set(
                entry, found[entry].shrunk_toward(prior) if entry in found else prior, found.get(entry)
            )

    def _entry(self, before: SetupState, after: SetupState) -> SetupKey:
        """The entry that gives this pair its setup, or that would have to be added."""
        for row in filter(self._table.__contains__, before.labels()):
            for column in filter(self._table[row].__contains__, after.labels()):
                return row, column
        return (
            _own_entry(before, after) if (before.family, before.kind) == (after.family, after.kind) else None
        )

    def _set(self, entry: SetupKey, value: float, evidence: Evidence | None) -> Iterator[Drift]:
        current, time = self._current.get(entry, 0), min(MAX_DURATION, round(value))
        if entry is None:
            self._station["default_setup"] = time
        elif time or entry in self._current:
            self._table.setdefault(entry[0], {})[entry[1]] = time
        if time != current:
            subject = " → ".join(entry) if entry else "default"
            samples, observed = (evidence.samples, evidence.mean) if evidence else (0, None)
            significant = evidence is not None and evidence.contradicts(current)
            yield Drift("setup", self._station["id"], subject, samples, current, observed, time, significant)


def _own_entry(before: SetupState, after: SetupState) -> tuple[str, str]:
    return before.labels()[0], after.labels()[0]

"""One station's setups."""

from collections.abc import Iterator

import numpy as np

from twin.calibration.changes import Change, Drift
from twin.calibration.estimates import Evidence, Scatter, common_factor, fitted_ratio, ratio_of_totals
from twin.calibration.history import UNKNOWN, Observations
from twin.calibration.nominal import Place
from twin.limits import MAX_DURATION
from twin.logs.arrays import Floats, Ints, group_numbers, members
from twin.model.shop import Shop
from twin.scenario.setup_state import SetupState

# Where a setup is stated: in a step, under the labels of a table's entry, or (None) as the station's default.
SetupKey = Place | tuple[str, str] | None
Pair = tuple[SetupState, SetupState]
_LEAST_FOR_OWN_ENTRY = 10


def changeovers(observations: Observations) -> Ints:
    """Equal for like changeovers. All that a step's own setup covers are one, whatever came before."""
    modes = observations.catalogue.modes
    used, local = np.unique(observations.mode, return_inverse=True)
    own = np.array([modes[mode][1].setup_state.own_setup for mode in used.tolist()], np.float64)[local]
    before = np.where(observations.nominal_setup == own, UNKNOWN, observations.before)
    return group_numbers(observations.mode, before)[0]


class StationSetups:
    """Its table, its default and its steps' own setups, against those that were observed."""

    def __init__(self, observations: Observations, shop: Shop, station: str, grain: float) -> None:
        self._seen = observations.take(observations.has_before & ~np.isnan(observations.setup))
        self._station, self._stated, self._grain = station, shop.setups[station], grain
        own = {
            Place(product.id, field, step.id, station): setup
            for product in shop.products.values()
            for field in ("steps", "return_steps")
            for step in getattr(product, field) or ()
            if station in step.times and (setup := step.setup_at(station)) is not None
        }
        # A table's entry knows no steps, so a new one for these products would override their steps' setups.
        self._with_own = {place.product for place in own}
        self._current: dict[SetupKey, int] = {None: shop.stations[station].default_setup}
        table = shop.scenario.setups.get(station, {})
        self._current |= {
            (before, after): time for before, row in table.items() for after, time in row.items()
        }
        self._current.update(own.items())

    def scatter(self) -> Scatter:
        seen = self._seen
        return Scatter.within(changeovers(seen), seen.setup, np.ones(len(seen)), self._grain)

    def scaled(self, slope: Evidence) -> Iterator[Change]:
        """All by one factor, which is the most that a log without setup times can tell."""
        for entry, current in self._current.items():
            evidence = slope._replace(mean=slope.mean * current)
            yield from self._change(
                entry, current * slope.shrunk_toward(1.0), evidence, slope.contradicts(1.0)
            )

    def changes(self, cv: float, caution: float) -> Iterator[Change]:
        def evidence(setups: Floats) -> Evidence:
            return ratio_of_totals(setups, np.ones(len(setups)), cv, caution)

        setups, defaulted = self._by_key()
        # A pair that clearly differs from the others under the default gets an entry of its own.
        usual = float(np.concatenate([*defaulted.values()]).mean()) if defaulted else 0
        apart = set[SetupKey]()
        for pair, its in defaulted.items():
            differs = len(its) >= _LEAST_FOR_OWN_ENTRY and evidence(its).contradicts(usual)
            key: SetupKey = _own_entry(*pair) if differs and pair[1].product not in self._with_own else None
            setups.setdefault(key, []).append(its)
            self._current[key] = self._current[None]
            apart |= {key} - {None}
        found = {key: evidence(np.concatenate(its)) for key, its in setups.items()}
        ratios = {
            key: each._replace(mean=each.mean / current)
            for key, each in found.items()
            if (current := self._current.get(key))
        }
        factor = common_factor((each, each.samples * self._current[key]) for key, each in ratios.items())
        changes = {
            key: list(self._fitted(key, found.get(key), ratios.get(key), factor))
            for key in self._current | found
        }
        for key, its_changes in changes.items():
            is_left_behind = key in apart and _is_clear(changes[None]) and not _is_clear(its_changes)
            yield from [self._kept(key, found[key])] if is_left_behind else its_changes

    def _fitted(
        self, key: SetupKey, found: Evidence | None, ratio: Evidence | None, factor: float
    ) -> Iterator[Change]:
        """One that was not seen follows the station's common drift."""
        current = self._current.get(key, 0)
        if ratio:
            by, is_clear = fitted_ratio(ratio, factor)
            return self._change(key, current * by, found, is_clear)
        if found:
            return self._change(key, found.shrunk_toward(0), found, found.contradicts(0))
        return self._change(key, current * factor, None, True)

    def _by_key(self) -> tuple[dict[SetupKey, list[Floats]], dict[Pair, Floats]]:
        """The observed setups, by where each is or would be stated. Those of the default go by pair."""
        setups: dict[SetupKey, list[Floats]] = {}
        defaulted: dict[Pair, list[Floats]] = {}
        seen = self._seen
        for at in members(seen.mode, seen.before):
            (place, mode), its = seen.stated(at[0]), seen.setup[at]
            before, after = seen.catalogue.states[seen.before[at[0]]], mode.setup_state
            if entry := self._stated.entry(before, after):
                setups.setdefault(entry, []).append(its)
            elif after.is_like(before):
                if after.product not in self._with_own:
                    setups.setdefault(_own_entry(before, after), []).append(its)
            elif after.own_setup is not None:
                setups.setdefault(place, []).append(its)
            else:
                defaulted.setdefault((SetupState(*before[:3]), SetupState(*after[:3])), []).append(its)
        return setups, {pair: np.concatenate(its) for pair, its in defaulted.items()}

    def _change(
        self, key: SetupKey, value: float, evidence: Evidence | None, is_clear: bool
    ) -> Iterator[Change]:
        current, time = self._current.get(key, 0), min(MAX_DURATION, round(value))
        if time != current:
            yield self._as_change(key, evidence, current, time, is_clear)

    def _kept(self, key: SetupKey, evidence: Evidence) -> Change:
        """A new entry for a pair that stays as it was while the default moves."""
        return self._as_change(key, evidence, None, self._current[key], True)

    def _as_change(
        self, key: SetupKey, evidence: Evidence | None, before: int | None, after: int, is_clear: bool
    ) -> Change:
        subject = key.subject if isinstance(key, Place) else " → ".join(key) if key else "default"
        samples, observed = (evidence.samples, evidence.mean) if evidence else (0, None)
        drift = Drift("setup", self._station, subject, samples, before, observed, after, is_clear)
        return Change(drift, key[:3] if key else ())


def _is_clear(changes: list[Change]) -> bool:
    return any(change.drift.significant for change in changes)


def _own_entry(before: SetupState, after: SetupState) -> tuple[str, str]:
    return before.labels()[0], after.labels()[0]

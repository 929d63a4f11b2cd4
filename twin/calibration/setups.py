"""One station's setups."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from twin.calibration.estimates import Drift, Evidence, Scatter, common_factor, grouped
from twin.calibration.history import Observation
from twin.calibration.nominal import Place
from twin.limits import MAX_DURATION
from twin.model.shop import Shop
from twin.scenario.setup_state import SetupState

# Where a setup is stated: in a step, under the labels of a table's entry, or (None) as the station's default.
SetupKey = Place | tuple[str, str] | None
Pair = tuple[SetupState, SetupState]
_LEAST_FOR_OWN_ENTRY = 10


def setup_scatter(observations: Sequence[Observation], shop: Shop) -> Scatter:
    """Within each changeover. All that a step's own setup covers are one, whatever came before."""

    def changeover(each: Observation) -> tuple[SetupState | None, SetupState]:
        after = each.mode.setup_state
        return None if each.nominal_setup(shop) == after.own_setup else each.before, after

    groups = grouped((each for each in observations if each.before and each.setup is not None), changeover)
    return Scatter.within([(each.setup or 0, 1) for each in group] for group in groups.values())


class StationSetups:
    """Changes one station's setups in the scenario's plain data: its table, its default and its steps'."""

    def __init__(
        self,
        shop: Shop,
        station: dict[str, Any],
        table: dict[str, dict[str, int]],
        products: dict[str, dict[str, Any]],
    ) -> None:
        self._station, self._table, self._products = station, table, products
        self._stated = shop.setups[station["id"]]
        own = {
            Place(product.id, field, step.id, station["id"]): setup
            for product in shop.products.values()
            for field in ("steps", "return_steps")
            for step in getattr(product, field) or ()
            if station["id"] in step.times and (setup := step.setup_at(station["id"])) is not None
        }
        # A table's entry knows no steps, so a new one for these products would override their steps' setups.
        self._with_own = {place.product for place in own}
        self._current: dict[SetupKey, int] = {None: station.get("default_setup", 0)}
        self._current |= {
            (before, after): time for before, row in table.items() for after, time in row.items()
        }
        self._current.update(own.items())

    def scale(self, slope: Evidence) -> Iterator[Drift]:
        """All by one factor, which is the most that a log without setup times can tell."""
        for entry, current in self._current.items():
            evidence = slope._replace(mean=slope.mean * current)
            yield from self._set(entry, current * slope.shrunk_toward(1.0), evidence)

    def fit(self, observations: Sequence[Observation], cv: float) -> Iterator[Drift]:
        def evidence(setups: Sequence[float]) -> Evidence:
            return Evidence(len(setups), fmean(setups), cv / math.sqrt(len(setups)))

        setups, defaulted = self._by_key(observations)
        # A pair that clearly differs from the others under the default gets an entry of its own.
        usual = fmean([setup for its in defaulted.values() for setup in its] or [0])
        for pair, its in defaulted.items():
            differs = len(its) >= _LEAST_FOR_OWN_ENTRY and evidence(its).contradicts(usual)
            key = _own_entry(*pair) if differs and pair[1].product not in self._with_own else None
            setups.setdefault(key, []).extend(its)
            self._current[key] = self._current[None]
        found = {key: evidence(its) for key, its in setups.items()}
        factor = common_factor((each, self._current.get(entry, 0)) for entry, each in found.items())
        for entry in self._current | found:
            prior = self._current.get(entry, 0) * factor
            yield from self._set(
                entry, found[entry].shrunk_toward(prior) if entry in found else prior, found.get(entry)
            )

    def _by_key(
        self, observations: Sequence[Observation]
    ) -> tuple[dict[SetupKey, list[float]], dict[Pair, list[float]]]:
        """The observed setups, by where each is or would be stated. Those of the default go by pair."""
        setups: dict[SetupKey, list[float]] = {}
        defaulted: dict[Pair, list[float]] = {}
        for each in observations:
            before, after = each.before, each.mode.setup_state
            if before is None or each.setup is None:
                continue
            if entry := self._stated.entry(before, after):
                setups.setdefault(entry, []).append(each.setup)
            elif after.is_like(before):
                if after.product not in self._with_own:
                    setups.setdefault(_own_entry(before, after), []).append(each.setup)
            elif after.own_setup is not None:
                setups.setdefault(each.place, []).append(each.setup)
            else:
                defaulted.setdefault((SetupState(*before[:3]), SetupState(*after[:3])), []).append(each.setup)
        return setups, defaulted

    def _set(self, entry: SetupKey, value: float, evidence: Evidence | None) -> Iterator[Drift]:
        current, time = self._current.get(entry, 0), min(MAX_DURATION, round(value))
        if entry is None:
            self._station["default_setup"] = time
        elif isinstance(entry, Place):
            if time != current:
                entry.write(self._products, "setup", time)
        elif time or entry in self._current:
            self._table.setdefault(entry[0], {})[entry[1]] = time
        if time != current:
            subject = entry.subject if isinstance(entry, Place) else " → ".join(entry) if entry else "default"
            samples, observed = (evidence.samples, evidence.mean) if evidence else (0, None)
            significant = evidence is not None and evidence.contradicts(current)
            yield Drift("setup", self._station["id"], subject, samples, current, observed, time, significant)


def _own_entry(before: SetupState, after: SetupState) -> tuple[str, str]:
    return before.labels()[0], after.labels()[0]

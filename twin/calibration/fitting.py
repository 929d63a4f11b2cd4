"""From a history to an updated scenario, tried first on data that it was not fitted to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from shlex import quote

import numpy as np

from twin.calibration.actuals import history_of
from twin.calibration.changes import Change
from twin.calibration.editing import with_changes
from twin.calibration.estimates import Scatter, caution_for, grouped
from twin.calibration.failures import failure_changes
from twin.calibration.hidden_setups import setup_slope
from twin.calibration.history import TREATMENTS, History, Observations
from twin.calibration.log import history_in_log
from twin.calibration.noise import noise_changes
from twin.calibration.processing import StationTimes
from twin.calibration.rates import Rates
from twin.calibration.result import Calibration, ForecastError, Holdout
from twin.calibration.screening import screen
from twin.calibration.setups import StationSetups
from twin.errors import Fault, InputError
from twin.files import ReadOptions
from twin.logs import read_log
from twin.model.events import Event
from twin.model.plans import Operation
from twin.model.shop import Shop
from twin.scenario import Scenario

HOLDOUT = 0.25
_OF_ANOTHER_SHOP = ("unknown_station", "unknown_job", "unknown_product", "off_route")


def calibrate(
    scenario: Scenario,
    actuals: Iterable[Operation],
    events: Iterable[Event] = (),
    *,
    holdout: float = HOLDOUT,
) -> Calibration:
    """Fit a scenario's times, setups, noise, breakdowns, failures and yields to the actuals of a shop.

    Args:
        scenario: What is believed now. It is left as it is.
        actuals: The finished operations.
        events: They give the breakdowns, the jobs that came later, and which times were reported.
        holdout: The share of the operations, the latest, on which the forecast error is measured.

    Raises:
        InputError: No operation can be fitted, or `holdout` is not from 0 to 0.9.
    """
    _check(holdout)
    return _calibrate(scenario, history_of(scenario, actuals, events), holdout, "actuals")


def calibrate_log(
    scenario: Scenario,
    data: bytes | Path,
    filename: str,
    options: ReadOptions | None = None,
    *,
    holdout: float = HOLDOUT,
) -> Calibration:
    """Fit a scenario to a production log.

    Args:
        scenario: What is believed now. It is left as it is.
        data: The bookings, as CSV, .xlsx or XES. A path is read as a stream.
        filename: Its name, for its form and for errors.
        options: How to read its columns, dates and numbers.
        holdout: As for `calibrate`.

    Raises:
        InputError: A cell cannot be read, no row can be fitted, or `holdout` is out of range.
    """
    _check(holdout)
    log = read_log(data, filename, options, scenario)
    command = f"shoptwin discover {quote(filename)} --out new-shop.yaml"
    advice = f"if the scenario is not yet this shop's, make one from the log: {command}"
    result = _calibrate(scenario, history_in_log(Shop(scenario), log), holdout, filename, advice)
    return replace(result, log=log)


def _check(holdout: float) -> None:
    if not 0 <= holdout <= 0.9:
        raise InputError.at("holdout", f"must be from 0 to 0.9, but is {holdout}")


def _calibrate(
    scenario: Scenario, history: History, holdout: float, source: str, advice: str = ""
) -> Calibration:
    shop = history.observations.catalogue.shop
    seen, is_inside = screen(history)
    rates = Rates(shop, history.outcomes, history.anomalies, _values(seen))
    anomalies = history.anomalies.listed(TREATMENTS)
    if not len(seen) and not rates.found:
        why = [each.in_words() for each in anomalies]
        why += [advice] if advice and history.anomalies.count(*_OF_ANOTHER_SHOP) else []
        raise InputError(
            Fault(source, each) for each in ["has no finished operation that can be fitted", *why]
        )
    changes = _in_order(
        [*_changes(shop, seen, is_inside, history.grain), *_failure_changes(shop, history), *rates.changes]
    )
    clear = [change for change in changes if change.drift.significant]
    return Calibration(
        with_changes(scenario, clear),
        len(seen),
        [change.drift for change in clear],
        anomalies,
        _try_out(shop, seen, is_inside, history.grain, holdout),
        history.records - int(seen.records.sum()),
        scenario,
        changes,
        rates=rates.found,
    )


def _values(seen: Observations) -> int:
    """Each step at a station has a time per piece, a time per lot and a setup."""
    return 3 * len(np.unique(seen.place))


def _changes(shop: Shop, seen: Observations, is_inside: bool, grain: float) -> Iterator[Change]:
    of_work: dict[str, Scatter] = {}
    of_setups: dict[str, Scatter] = {}
    caution = caution_for(_values(seen))
    for station, its in seen.by_station().items():
        noise, slope = shop.noise(station), setup_slope(its) if is_inside else None
        hidden = slope.shrunk_toward(1.0) if slope and slope.contradicts(1.0) else float(is_inside)
        times = StationTimes(its, shop, hidden, grain, caution)
        setups = StationSetups(its, shop, station, grain)
        of_work[station], of_setups[station] = times.scatter(), setups.scatter()
        yield from times.changes(of_work[station].working_cv(noise.processing_cv))
        yield from (
            setups.scaled(slope)
            if slope
            else setups.changes(of_setups[station].working_cv(noise.setup_cv), caution)
        )
    yield from noise_changes("processing_cv", of_work, shop)
    yield from noise_changes("setup_cv", of_setups, shop)


def _failure_changes(shop: Shop, history: History) -> Iterator[Change]:
    outages = grouped(history.outages, lambda each: each.station)
    for station, watched in () if shop.setup_rule.trails else history.watched.items():
        yield from failure_changes(shop.stations[station], outages.get(station, []), watched)


def _in_order(changes: Sequence[Change]) -> list[Change]:
    """The significant first, and then the largest. The values of one change stay together."""

    def rank(together: list[Change]) -> tuple[bool, float]:
        sizes = (1 if each.drift.change is None else abs(each.drift.change) for each in together)
        return not together[0].drift.significant, -max(sizes)

    return [
        each
        for its in sorted(grouped(changes, lambda each: each.drift.id).values(), key=rank)
        for each in its
    ]


def _try_out(shop: Shop, seen: Observations, is_inside: bool, grain: float, share: float) -> Holdout | None:
    count = int(len(seen) * share)
    if not count:
        return None
    earlier, later = seen.take(slice(-count)), seen.take(slice(-count, None))
    clear = [change for change in _changes(shop, earlier, is_inside, grain) if change.drift.significant]
    trial = with_changes(shop.scenario.model_copy(update={"jobs": (), "pins": (), "events": ()}), clear)
    return Holdout(
        count, *(_forecast_error(each, is_inside) for each in (later, later.expected_by(Shop(trial))))
    )


def _forecast_error(seen: Observations, is_inside: bool) -> ForecastError:
    has_setup = seen.has_before & (is_inside | ~np.isnan(seen.setup))
    actual = seen.processing + np.nan_to_num(seen.setup) * has_setup
    misses = seen.nominal + seen.nominal_setup * has_setup - actual
    shares = np.divide(np.abs(misses), actual, out=(misses != 0) * 1.0, where=actual > 0)
    return ForecastError(float(np.abs(misses).mean()), float(shares.mean()), float(misses.mean()))

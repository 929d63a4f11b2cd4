"""From a history to an updated scenario, tried first on data that it was not fitted to."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from twin.calibration.actuals import history_of
from twin.calibration.estimates import PRIOR_SAMPLES, Drift, Scatter, grouped
from twin.calibration.failures import fit_failures
from twin.calibration.hidden_setups import setup_slope
from twin.calibration.history import History, Observation
from twin.calibration.log import history_in_log
from twin.calibration.noise import fit_noise
from twin.calibration.processing import fit_processing, processing_scatter
from twin.calibration.result import Calibration, ForecastError, Holdout
from twin.calibration.screening import screen
from twin.calibration.setups import StationSetups, setup_scatter
from twin.errors import Fault, InputError
from twin.files import ReadOptions
from twin.model.events import Event
from twin.model.plans import Operation
from twin.model.shop import Shop
from twin.scenario import Scenario, dump_scenario, parse_scenario

HOLDOUT = 0.25
_ENOUGH_FOR_STEPS = 60


def calibrate(
    scenario: Scenario,
    actuals: Iterable[Operation],
    events: Iterable[Event] = (),
    *,
    holdout: float = HOLDOUT,
) -> Calibration:
    """Fit a scenario's times, setups, noise and failure rates to the actuals of a run or a live shop.

    Args:
        scenario: What is believed now. It is left as it is.
        actuals: The finished operations.
        events: They give the breakdowns, the jobs that came later, and which times were reported.
        holdout: The share of the operations, the latest, on which the forecast error is measured.

    Raises:
        InputError: No operation can be fitted, or `holdout` is not from 0 to 0.9.
    """
    return _calibrate(scenario, history_of(scenario, actuals, events), holdout, "actuals")


def calibrate_log(
    scenario: Scenario,
    data: bytes,
    filename: str,
    options: ReadOptions | None = None,
    *,
    holdout: float = HOLDOUT,
) -> Calibration:
    """Fit a scenario to a production log.

    Args:
        scenario: What is believed now. It is left as it is.
        data: A CSV or .xlsx table with job, station, start and end columns.
        filename: Its name, for its form and for errors.
        options: How to read its dates and numbers.
        holdout: As for `calibrate`.

    Raises:
        InputError: A cell cannot be read, no row can be fitted, or `holdout` is out of range.
    """
    return _calibrate(
        scenario, history_in_log(scenario, data, filename, options or ReadOptions()), holdout, filename
    )


def _calibrate(scenario: Scenario, history: History, holdout: float, source: str) -> Calibration:
    if not 0 <= holdout <= 0.9:
        raise InputError.at("holdout", f"must be from 0 to 0.9, but is {holdout}")
    shop = Shop(scenario)
    observations, is_inside = screen(history, shop)
    anomalies = history.anomalies.listed()
    if not observations:
        why = (
            Fault(source, f"{each.count:,} × {each.kind} ({each.examples[0]}): {each.treatment}")
            for each in anomalies
        )
        raise InputError([Fault(source, "has no finished operation that can be fitted"), *why])
    updated, drift = _fit(shop, observations, is_inside, history)
    drift.sort(key=lambda each: (not each.significant, -abs(1 if each.change is None else each.change)))
    tried = _try_out(shop, observations, is_inside, holdout)
    return Calibration(
        updated, len(observations), drift, anomalies, tried, history.records - len(observations)
    )


def _fit(
    shop: Shop, observations: Sequence[Observation], is_inside: bool, history: History
) -> tuple[Scenario, list[Drift]]:
    data, drift = dump_scenario(shop.scenario), list[Drift]()
    products = {product["id"]: product for product in data["products"]}
    scatters: dict[str, dict[str, Scatter]] = {"processing_cv": {}, "setup_cv": {}}
    seen, outages = (
        grouped(observations, lambda each: each.station),
        grouped(history.outages, lambda each: each.station),
    )
    # Steps split a station's samples into many small groups, whose scatter often comes out too low.
    enough = PRIOR_SAMPLES if shop.scenario.format == 1 else _ENOUGH_FOR_STEPS
    for station in data["stations"]:
        at, table = station["id"], data.get("setups", {}).get(station["id"], {})
        its, noise, setups = seen.get(at, []), shop.noise(at), StationSetups(shop, station, table, products)
        slope = setup_slope(its, shop) if is_inside else None
        hidden = slope.shrunk_toward(1.0) if slope else float(is_inside)
        scatter = scatters["processing_cv"][at] = processing_scatter(its, shop, hidden)
        drift += fit_processing(its, shop, products, scatter.working_cv(noise.processing_cv, enough), hidden)
        scatter = scatters["setup_cv"][at] = setup_scatter(its, shop)
        drift += setups.scale(slope) if slope else setups.fit(its, scatter.working_cv(noise.setup_cv, enough))
        if table:
            data.setdefault("setups", {})[at] = table
        if at in history.watched and not shop.setup_rule.trails:
            drift += fit_failures(station, outages.get(at, []), history.watched[at])
    drift += fit_noise(scatters, shop, data)
    return parse_scenario(data), drift


def _try_out(
    shop: Shop, observations: Sequence[Observation], is_inside: bool, share: float
) -> Holdout | None:
    count = int(len(observations) * share)
    if not count:
        return None
    earlier, later = observations[:-count], observations[-count:]
    trial, _ = _fit(shop, earlier, is_inside, History())
    return Holdout(count, *(_forecast_error(each, later, is_inside) for each in (shop, Shop(trial))))


def _forecast_error(shop: Shop, observations: Sequence[Observation], is_inside: bool) -> ForecastError:
    misses, shares = [], []
    for each in (observation.expected_by(shop) for observation in observations):
        has_setup = each.before is not None and (is_inside or each.setup is not None)
        actual = each.processing + ((each.setup or 0) if has_setup else 0)
        miss = each.nominal + (each.nominal_setup(shop) if has_setup else 0) - actual
        misses.append(miss)
        shares.append(abs(miss) / actual if actual else float(bool(miss)))
    return ForecastError(fmean(map(abs, misses)), fmean(shares), fmean(misses))

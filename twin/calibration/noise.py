"""The noise of the shop, and of the stations that have their own or clearly need it."""

from collections.abc import Iterator, Mapping
from statistics import median_low

from twin.calibration.changes import Change, Drift
from twin.calibration.estimates import Scatter
from twin.model.shop import Shop

_LEAST_FOR_OWN_NOISE = 30
_LEAST_DIFFERENCE = 0.25
_LEAST_DRIFT = 0.1
# Below this, noise cannot be told from the rounding of short times.
_FAINT = 0.03


def noise_changes(name: str, by_station: Mapping[str, Scatter], shop: Shop) -> Iterator[Change]:
    """For the coefficient of variation that is called `name`."""
    own = {station.id for station in shop.scenario.stations if station.noise}
    apart = _standing_out(by_station, own)
    shared = [scatter for station, scatter in by_station.items() if station not in own | apart]
    pooled = Scatter(sum(each.squares for each in shared), sum(each.freedom for each in shared))
    of_shop = _drift(name, "", pooled, getattr(shop.scenario.noise, name))
    drifts = [of_shop]
    for station in (station for station in by_station if station in own | apart):
        drift = _drift(name, station, by_station[station], getattr(shop.noise(station), name))
        is_left_behind = station in apart and of_shop.significant and not drift.significant
        drifts.append(drift._replace(before=None, significant=True) if is_left_behind else drift)
    yield from (Change(drift) for drift in drifts if drift.after != drift.before)


def _standing_out(by_station: Mapping[str, Scatter], own: set[str]) -> set[str]:
    judged = {
        at: each for at, each in by_station.items() if at not in own and each.freedom >= _LEAST_FOR_OWN_NOISE
    }
    usual = median_low(each.cv for each in judged.values()) if judged else 0
    return {station for station, each in judged.items() if _differs(each, usual, _LEAST_DIFFERENCE)}


def _differs(scatter: Scatter, cv: float, share: float) -> bool:
    return scatter.evidence.contradicts(cv) and abs(scatter.cv - cv) > max(_FAINT, share * cv)


def _drift(name: str, station: str, scatter: Scatter, current: float) -> Drift:
    fitted = round(scatter.evidence.shrunk_toward(current), 3)
    after = fitted if scatter.freedom and fitted != round(current, 3) else current
    return Drift(
        name,
        station,
        "",
        scatter.freedom,
        current,
        scatter.cv,
        after,
        _differs(scatter, current, _LEAST_DRIFT),
    )

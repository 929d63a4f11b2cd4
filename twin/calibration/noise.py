"""The noise of the shop, and of the stations that have their own or clearly need it."""

from collections.abc import Iterator, Mapping
from statistics import median_low
from typing import Any

from twin.calibration.estimates import Drift, Scatter
from twin.model.shop import Shop

_LEAST_FOR_OWN_NOISE = 30
_LEAST_DIFFERENCE = 0.25
# Below this, noise cannot be told from the rounding of short times.
_FAINT = 0.03


def fit_noise(
    scatters: Mapping[str, Mapping[str, Scatter]], shop: Shop, data: dict[str, Any]
) -> Iterator[Drift]:
    """`scatters` is by coefficient, then by station. Writes into the scenario's plain data."""
    own = {station.id for station in shop.scenario.stations if station.noise}
    own |= {station for by_station in scatters.values() for station in _standing_out(by_station, own)}
    data["noise"] = shop.scenario.noise.model_dump()
    for name, by_station in scatters.items():
        shared = [scatter for station, scatter in by_station.items() if station not in own]
        pooled = Scatter(sum(each.squares for each in shared), sum(each.freedom for each in shared))
        yield from _set(data["noise"], name, "", pooled)
    for station in (station for station in data["stations"] if station["id"] in own):
        station["noise"] = shop.noise(station["id"]).model_dump()
        for name, by_station in scatters.items():
            yield from _set(station["noise"], name, station["id"], by_station.get(station["id"], Scatter()))


def _standing_out(by_station: Mapping[str, Scatter], own: set[str]) -> list[str]:
    judged = {
        at: each for at, each in by_station.items() if at not in own and each.freedom >= _LEAST_FOR_OWN_NOISE
    }
    usual = median_low(each.cv for each in judged.values()) if judged else 0
    return [
        station
        for station, each in judged.items()
        if each.evidence.contradicts(usual) and abs(each.cv - usual) > max(_FAINT, _LEAST_DIFFERENCE * usual)
    ]


def _set(noise: dict[str, float], name: str, station: str, scatter: Scatter) -> Iterator[Drift]:
    current, evidence = noise[name], scatter.evidence
    fitted = round(evidence.shrunk_toward(current), 3)
    if scatter.freedom and fitted != round(current, 3):
        noise[name] = fitted
        yield Drift(
            name, station, "", scatter.freedom, current, scatter.cv, fitted, evidence.contradicts(current)
        )

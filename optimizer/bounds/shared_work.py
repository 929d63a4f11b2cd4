"""The earliest that stations which share flexible work can get through it.

Put any price on each station's time. Every operation costs at least its cheapest option, and the stations
must be open for long enough to be worth that sum. A price of 1 on some stations gives the load of that group.
Where stations differ in speed better prices exist, and subgradient steps approach them (Lagrangian duality).
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from optimizer.bounds.loads import time_open
from optimizer.data.records import NEVER, NONE, Integers, ProblemData, Records, record
from optimizer.jit.compilation import kernel, subroutine

Floats = NDArray[np.float64]

_STATION = record(head="i8", tail="i8", capacity="f8")
_MOST_STEPS = 80
# Sums of floats are trusted only this far, so that rounding cannot raise a bound.
_TOLERANCE = 1e-9


def shared_work_ends(data: ProblemData, paths: Records, effort: int) -> tuple[Integers, Floats]:
    """For each station, a bound from the work that it shares, and the price of its time.

    The prices of the units of stations that are linked by shared work add up to 1.
    """
    groups = data.option_offsets.reshape(-1, len(data.stations)) != NONE
    groups = groups[groups.sum(axis=1) > 1]
    labels, stations = _linked(groups), np.zeros(len(data.stations), _STATION)
    passes = 1 + effort // (20_000 + 20 * len(data.options))
    _priced_end(data, paths, np.ones(len(stations)), stations)
    prices = _balancing_prices(data, labels, np.maximum(stations["capacity"], 1), min(passes, _MOST_STEPS))
    ends = np.zeros(len(stations), np.int64)
    for tried in islice(_prices_to_try(groups, labels, prices), 4 + passes):
        ends = np.maximum(ends, (tried > 0) * _priced_end(data, paths, tried, stations))
    units = data.stations["units_to"] - data.stations["units_from"]
    return ends, groups.any(axis=0) * prices / np.bincount(labels, prices * units)[labels]


def _linked(groups: NDArray[np.bool_]) -> Integers:
    """A label for each station, which is the same for those that a chain of groups links."""
    labels, numbers = np.arange(groups.shape[1]), groups.astype(np.float32)
    for neighbours in numbers.T @ numbers > 0:
        labels[np.isin(labels, labels[neighbours])] = labels[neighbours].min(initial=len(labels))
    return np.unique(labels, return_inverse=True)[1]


def _prices_to_try(groups: NDArray[np.bool_], labels: Integers, prices: Floats) -> Iterator[Floats]:
    for label in np.flatnonzero(np.bincount(labels) > 1):
        yield (labels == label) * prices
        yield (labels == label) * 1.0
    for group in groups:
        yield group * 1.0


def _balancing_prices(data: ProblemData, labels: Integers, capacity: Floats, steps: int) -> Floats:
    """Raise the price where the cheapest options overload a station, and keep the best of each label."""
    station, owner, duration = (
        data.options[name].astype(np.int64) for name in ("station", "operation", "duration")
    )
    firsts = data.operations["options_from"].astype(np.int64)
    prices, best, highest = np.ones(len(labels)), np.ones(len(labels)), np.zeros(len(labels))
    for step in range(steps):
        costs = prices[station] * duration
        is_cheapest = costs == np.minimum.reduceat(costs, firsts)[owner]
        loads = np.bincount(
            station, duration * is_cheapest / np.bincount(owner, is_cheapest)[owner], len(labels)
        )
        value = (np.bincount(labels, prices * loads) / np.bincount(labels, prices * capacity))[labels]
        best, highest = np.where(value > highest, prices, best), np.maximum(value, highest)
        overload = loads / capacity / np.maximum(value, _TOLERANCE) - 1
        prices = prices * np.exp(np.clip(overload, -1, 1) * 0.93**step)
    return best


@subroutine
def _worth(data: ProblemData, prices: Floats, stations: Records, end: int) -> float:
    """The price of all the time that the stations have for their work, in a plan that ends at `end`."""
    worth = 0.0
    for number in range(len(stations)):
        station = stations[number]
        station.capacity = 0.0
        if station.head < NEVER:
            for unit in range(data.stations[number].units_from, data.stations[number].units_to):
                station.capacity += time_open(data, unit, station.head, end - station.tail)
        worth += prices[number] * station.capacity
    return worth


@kernel
def _priced_end(data: ProblemData, paths: Records, prices: Floats, stations: Records) -> int:
    """The bound at these prices. It leaves in `stations` about what capacity each has until then."""
    cost = 0.0
    for number in range(len(stations)):
        stations[number].head = stations[number].tail = NEVER
    for index in range(len(data.operations)):
        operation, cheapest = data.operations[index], np.inf
        for option in range(operation.options_from, operation.options_to):
            cheapest = min(cheapest, prices[data.options[option].station] * data.options[option].duration)
        cost += cheapest * (1 - _TOLERANCE)
        for option in range(operation.options_from, operation.options_to if cheapest > 0 else 0):
            station = stations[data.options[option].station]
            station.head, station.tail = (
                min(station.head, paths[index].head),
                min(station.tail, paths[index].tail),
            )
    early, late = 0, NEVER
    while early < late:
        middle = min((early + late) // 2, 2 * early)
        early, late = (
            (early, middle) if _worth(data, prices, stations, middle) >= cost else (middle + 1, late)
        )
    return late

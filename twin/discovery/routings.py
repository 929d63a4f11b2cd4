"""Each product's usual routing, and the step of it that each operation was."""

from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher
from statistics import fmean, median_low
from typing import NamedTuple

import numpy as np

from twin.discovery.trades import Trades
from twin.limits import MAX_STEPS
from twin.logs import Operations
from twin.logs.arrays import Flags, Floats, Ints, members

_JOBS_COMPARED = 2_000
# The parts of a split lot may add up to a little more than the order.
_WHOLE_LOT = 1.1
# A lot's other part is looked for among so many visits before it.
_LOOK_BACK = 3


class FoundStep(NamedTuple):
    """The `visit`-th of a product's steps of one trade, from 1. Rework has 0."""

    product: int
    trade: int
    visit: int


class Routings(NamedTuple):
    """`usual` has each product's steps in their order. It and `of_operation` index `steps`."""

    steps: list[FoundStep]
    usual: dict[int, list[int]]
    of_operation: Ints


class _Route(NamedTuple):
    """The trades of a job's visits. For each operation, which visit it is a part of, or -1 for rework."""

    trades: tuple[int, ...]
    visits: list[int]


def routings_in(
    operations: Operations, trades: Trades, products: Ints, is_whole: Flags, lots: Floats
) -> Routings:
    """The arguments are those of `trades_in`. Only jobs that the log has whole show what is usual."""
    columns = (
        trades.of_operation,
        operations.is_rework,
        lots,
        operations.station,
        operations.begin,
        operations.end,
    )
    bounds = np.searchsorted(operations.job, np.arange(len(products) + 1))
    numbers: dict[FoundStep, int] = {}
    usual, of_operation = {}, np.zeros(len(operations.job), np.int32)

    def number(*step: int) -> int:
        return numbers.setdefault(FoundStep(*step), len(numbers))

    for jobs in members(products):
        product = int(products[jobs[0]])
        spans = {job: slice(bounds[job], bounds[job + 1]) for job in jobs[bounds[jobs] < bounds[jobs + 1]]}
        routes = {job: _route(*(each[span].tolist() for each in columns)) for job, span in spans.items()}
        if not routes:
            continue
        whole = [route.trades for job, route in routes.items() if is_whole[job]]
        routing = _usual((whole or [route.trades for route in routes.values()])[-_JOBS_COMPARED:])
        usual[product] = [number(product, *step) for step in routing]
        known: dict[tuple[int, ...], list[int]] = {}
        for job, route in routes.items():
            if route.trades not in known:
                known[route.trades] = [number(product, *step) for step in _matched(route.trades, routing)]
            parts = zip(route.visits, trades.of_operation[spans[job]].tolist(), strict=True)
            of_operation[spans[job]] = [
                number(product, trade, 0) if visit < 0 else known[route.trades][visit]
                for visit, trade in parts
            ]
    return Routings(list(numbers), usual, of_operation)


def _route(
    trades: list[int],
    is_rework: list[bool],
    lots: list[float],
    stations: list[int],
    begins: list[float],
    ends: list[float],
) -> _Route:
    """Parts of a lot are one visit, and so is work of one trade at two stations at once."""
    firsts: list[int] = []
    done: list[float] = []
    visits = []
    for at, trade in enumerate(trades):
        if is_rework[at] and not all(is_rework):
            visits.append(-1)
            continue
        for visit in range(len(firsts) - 1, max(-1, len(firsts) - 1 - _LOOK_BACK), -1):
            first = firsts[visit]
            if trades[first] == trade and (
                done[visit] + lots[at] <= _WHOLE_LOT
                or (stations[first] != stations[at] and 2 * begins[at] < begins[first] + ends[first])
            ):
                break
        else:
            visit = len(firsts)
            firsts.append(at)
            done.append(0)
        done[visit] += lots[at]
        visits.append(visit)
    return _Route(tuple(trades[first] for first in firsts), visits)


def _counted(trades: Sequence[int]) -> list[tuple[int, int]]:
    """Each trade, with the number of this visit to it."""
    seen: dict[int, int] = {}
    counted = []
    for trade in trades:
        seen[trade] = seen.get(trade, 0) + 1
        counted.append((trade, seen[trade]))
    return counted


def _usual(routes: list[tuple[int, ...]]) -> list[tuple[int, int]]:
    """The steps that most jobs take, and no fewer than the median job does, in their mean order."""
    places: dict[tuple[int, int], list[float]] = {}
    for route in routes:
        for place, step in enumerate(_counted(route)):
            places.setdefault(step, []).append((place + 0.5) / len(route))
    commonest = sorted(places, key=lambda step: -len(places[step]))
    count = max(median_low(map(len, routes)), sum(2 * len(each) > len(routes) for each in places.values()))
    ordered = sorted(commonest[: min(count, MAX_STEPS)], key=lambda step: fmean(places[step]))
    return _counted([trade for trade, _ in ordered])


def _matched(route: tuple[int, ...], routing: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The step that each visit was. Visits beyond the routing's are numbered on from its last."""
    usual = [trade for trade, _ in routing]
    if sorted(route) == sorted(usual):
        return _counted(route)
    blocks = SequenceMatcher(None, route, usual, autojunk=False).get_matching_blocks()
    found = {here + each: routing[there + each] for here, there, size in blocks for each in range(size)}
    taken, last = set(found.values()), Counter[int]()
    for place, trade in enumerate(route):
        while place not in found:
            last[trade] += 1
            if (trade, last[trade]) not in taken:
                found[place] = trade, last[trade]
    return [found[place] for place in range(len(route))]

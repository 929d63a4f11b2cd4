"""Which stations a job visits, and which of them must come first."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from twin.scenario.fields import Kind
from twin.scenario.model import Scenario

_NOTHING: frozenset[str] = frozenset()


class CyclicRouteError(ValueError):
    """A product's precedence pairs form a cycle."""


class Route(NamedTuple):
    """Times per piece, in station order. `after[station]` holds every station that must precede it."""

    times: Mapping[str, int]
    after: Mapping[str, frozenset[str]]


class RouteBook:
    """The routes of a scenario's products, each worked out when first asked for."""

    def __init__(self, scenario: Scenario) -> None:
        self._products = {product.id: product for product in scenario.products}
        self._stations = [station.id for station in scenario.stations]
        self._end_to_end = scenario.routes == "end-to-end"
        self._routes: dict[tuple[str, Kind], Route] = {}

    def of(self, product: str, kind: Kind) -> Route:
        route = self._routes.get((product, kind))
        if route is None:
            route = self._routes[product, kind] = self._work_out(product, kind)
        return route

    def _work_out(self, product: str, kind: Kind) -> Route:
        given = self._products[product].times_for(kind)
        times = {station: given[station] for station in self._stations if station in given}
        pairs = list(self._products[product].precedence_for(kind))
        if self._end_to_end:
            entry, leave = (self._stations[0], self._stations[-1])[:: 1 if kind == "order" else -1]
            pairs += [(entry, station) for station in times if station != entry and entry in times]
            pairs += [(station, leave) for station in times if station != leave and leave in times]
        try:
            ancestors = _ancestors(pairs)
        except CycleError as cycle:
            why = " with routes 'end-to-end'" if self._end_to_end else ""
            path = " → ".join(cycle.args[1])
            raise CyclicRouteError(f"cyclic precedence for {product} {kind}s{why}: {path}") from None
        # A pair that passes through a skipped station still orders the stations on either side of it.
        after = {station: ancestors[station].intersection(times) for station in times if station in ancestors}
        return Route(times, {station: after.get(station, _NOTHING) for station in times})


def _ancestors(pairs: Iterable[tuple[str, str]]) -> dict[str, frozenset[str]]:
    direct: defaultdict[str, list[str]] = defaultdict(list)
    for before, after in pairs:
        direct[after].append(before)
    ancestors: dict[str, frozenset[str]] = {}
    for station in TopologicalSorter(direct).static_order():
        befores = direct.get(station, [])
        ancestors[station] = frozenset(befores).union(*(ancestors[before] for before in befores))
    return ancestors

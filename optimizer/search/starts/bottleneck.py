"""Plan the busiest station by its cheapest setup path, and book its times for the others to work around."""

from typing import NamedTuple

import numpy as np

from optimizer.bounds.setup_path import new_setup_graph, survey, write_costs
from optimizer.bounds.tour import BANNED, cheapest_tour, new_tour_search
from optimizer.data.builder import home_units
from optimizer.data.pins import reserve_pins
from optimizer.data.records import NEVER, Integers, Tables
from optimizer.decode.decoder import times_of
from optimizer.search.context import Landscape

_LARGEST_TOUR = 400


class Booking(NamedTuple):
    """`tables` pins the station's operations for dispatch to heed. The pins do not delay any start."""

    station: int
    tables: Tables


def book_bottleneck(
    landscape: Landscape, seed: int, noise: float, to_beat: int, effort: int
) -> Booking | None:
    """None where there is no path to find, or where it would not end before `to_beat`.

    Up to `noise` is added to each setup, which leads to the next best paths.
    """
    tables, station = landscape.tables, int(landscape.station_ends.argmax())
    given = tables.stations[station]
    if not landscape.has_setups or len(tables.pins) or given["units_to"] - given["units_from"] > 1:
        return None
    queue = _cheapest_queue(landscape, station, np.random.default_rng(seed), noise, effort)
    if queue is None:
        return None
    _, starts, ends = times_of(tables, queue, home_units(tables))[0][:, queue]
    if ends[-1] >= to_beat:
        return None
    operations = tables.operations.copy()
    operations["pinned_start"][queue] = starts
    pins = reserve_pins(landscape.problem, operations, tables.stations)
    return Booking(station, tables._replace(operations=operations, pins=pins))


def _cheapest_queue(
    landscape: Landscape, station: int, random: np.random.Generator, noise: float, effort: int
) -> Integers | None:
    tables, graph = landscape.tables, new_setup_graph(landscape.tables)
    nodes = survey(tables, graph, station)[0]
    if not 0 < nodes < min(_LARGEST_TOUR, effort**0.4 + 8) or tables.longest_setup * nodes**2 >= BANNED // 64:
        return None
    search = new_tour_search(nodes + 1)
    write_costs(tables, graph, station, nodes, search.costs)
    # Costs are scaled up so that a noise of 0 or 1 on each arc breaks ties, and does no more.
    grain = 2 * (nodes + 1)
    shaken = search.costs * 2 * grain + random.integers(0, int(2 + 2 * noise * grain), search.costs.shape)
    search.costs[:] = np.where(search.costs > BANNED // 2, BANNED, shaken)
    if cheapest_tour(search, nodes + 1, grain, -NEVER, effort)[1] >= BANNED // 2:
        return None
    places, node = np.empty(nodes, np.int64), nodes
    for place in range(nodes):
        node = search.successors[node]
        places[node] = place
    listed = landscape.ranking[tables.operations["station"][landscape.ranking] == station]
    releases = tables.jobs["release"][tables.operations["job"][listed]]
    is_unclaimed = listed != tables.units["claimed"][tables.stations["units_from"][station]]
    queue: Integers = listed[np.lexsort((releases, is_unclaimed, places[graph.visits["node"][listed]]))]
    return queue

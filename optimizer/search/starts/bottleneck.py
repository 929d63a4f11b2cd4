"""Plan the busiest station by its cheapest setup path, and book its times for the others to work around."""

from typing import NamedTuple

import numpy as np

from optimizer.bounds.setup_path import build_nodes, new_setup_graph, write_costs
from optimizer.bounds.tour import BANNED, cheapest_tour, new_tour_search
from optimizer.data.builder import home_units
from optimizer.data.options import first_stations, has_flexible_work
from optimizer.data.pins import reserve_pins
from optimizer.data.records import NEVER, Integers, ProblemData
from optimizer.data.workforce import no_wishes, without_workforce, workforce_of
from optimizer.decode.decoder import slots_of
from optimizer.search.context import SearchContext

_LARGEST_TOUR = 400


class Booking(NamedTuple):
    """The bottleneck station, and data in which its operations are pinned for dispatch to heed.

    The pins do not delay any start.
    """

    station: int
    data: ProblemData


def book_bottleneck(
    context: SearchContext, seed: int, noise: float, to_beat: int, effort: int
) -> Booking | None:
    """None where there is no path to find, or where it would not end before `to_beat`.

    Nor is it worth booking where people are scarcer than the station. Up to `noise` is added to each
    setup, which leads to the next best paths.
    """
    data, station = context.data, int(context.station_ends.argmax())
    station_data = data.stations[station]
    has_choice = station_data["units_to"] - station_data["units_from"] > 1 or has_flexible_work(data, station)
    if not context.has_setups or len(data.pins) or has_choice:
        return None
    if (
        workforce_of(data) is not None
        and context.station_ends[station] + context.time_scale < context.bounds.makespan
    ):
        return None
    queue = _cheapest_queue(context, station, np.random.default_rng(seed), noise, effort)
    if queue is None:
        return None
    _, starts, ends = slots_of(data, (queue, home_units(data), no_wishes(data)))[0][:3, queue]
    if ends[-1] >= to_beat:
        return None
    operations = data.operations.copy()
    operations["pinned_start"][queue] = starts
    pins = reserve_pins(context.problem, operations, data.stations)
    return Booking(station, data._replace(operations=operations, pins=pins))


def _cheapest_queue(
    context: SearchContext, station: int, random: np.random.Generator, noise: float, effort: int
) -> Integers | None:
    data, graph = without_workforce(context.data), new_setup_graph(context.data)
    nodes = build_nodes(data, graph, station)[0]
    if not 0 < nodes < min(_LARGEST_TOUR, effort**0.4 + 8) or data.longest_setup * nodes**2 >= BANNED // 64:
        return None
    search = new_tour_search(nodes + 1)
    write_costs(data, graph, station, nodes, search.costs)
    # Costs are scaled up so that a noise of 0 or 1 on each arc breaks ties, and does no more.
    grain = 2 * (nodes + 1)
    noisy = search.costs * 2 * grain + random.integers(0, int(2 + 2 * noise * grain), search.costs.shape)
    search.costs[:] = np.where(search.costs > BANNED // 2, BANNED, noisy)
    if cheapest_tour(search, nodes + 1, grain, -NEVER, effort)[1] >= BANNED // 2:
        return None
    places, node = np.empty(nodes, np.int64), nodes
    for place in range(nodes):
        node = search.successors[node]
        places[node] = place
    listed = context.ranking[first_stations(data)[context.ranking] == station]
    releases = data.jobs["release"][data.operations["job"][listed]]
    is_unclaimed = listed != data.units["claimed"][data.stations["units_from"][station]]
    listed_nodes = graph.options["node"][data.operations["options_from"][listed]]
    queue: Integers = listed[np.lexsort((releases, is_unclaimed, places[listed_nodes]))]
    return queue

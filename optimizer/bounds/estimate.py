"""Put the bounds of stations and jobs together."""

from typing import NamedTuple

import numpy as np

from optimizer.bounds.loads import late_work_end, station_end
from optimizer.bounds.paths import critical_paths
from optimizer.bounds.setup_path import (
    SetupGraph,
    build_nodes,
    least_cumulative_setup,
    new_setup_graph,
    write_costs,
)
from optimizer.bounds.shared_work import Floats, shared_work_ends
from optimizer.bounds.skill_groups import least_crew_tardiness, skill_groups_end
from optimizer.bounds.supply import SupplyBounds
from optimizer.bounds.tardiness import least_tardiness
from optimizer.bounds.tour import BANNED, cheapest_tour, new_tour_search
from optimizer.data.builder import build_data
from optimizer.data.options import has_flexible_work, options_at
from optimizer.data.records import CUMULATIVE, NEVER, Integers, ProblemData
from optimizer.data.supply import supply_of
from optimizer.data.workforce import without_workforce, workforce_of
from optimizer.problem import Problem
from optimizer.result import Bounds

# Steps of branch and bound, each about a nanosecond.
FULL_EFFORT = 100_000_000
_LARGEST_TOUR = 400


class Estimate(NamedTuple):
    """The bounds, and by station its own bound on the makespan and the price of its time."""

    bounds: Bounds
    station_ends: Integers
    station_prices: Floats


def lower_bounds(problem: Problem) -> Bounds:
    """Bounds on makespan and total tardiness that hold under every feature of a problem."""
    return estimate(build_data(problem), FULL_EFFORT).bounds


def estimate(data: ProblemData, effort: int) -> Estimate:
    """The bounds that `effort` buys."""
    loads, prices = np.zeros(len(data.stations), np.int64), np.zeros(len(data.stations))
    if not len(data.operations):
        return Estimate(Bounds(data.makespan_floor, 0), loads, prices)
    workforce, supply, data = workforce_of(data), supply_of(data), without_workforce(data)
    graph = new_setup_graph(data)
    station_ends, setups = _station_ends(data, graph, effort, needs_every_path=workforce is not None)
    by_parts = None if supply is None else SupplyBounds(data, supply, graph.options)
    paths, job_ends = (by_parts.paths, by_parts.job_ends) if by_parts else critical_paths(data, graph.options)
    sole, tails = np.flatnonzero(data.options["choices"] == 1), np.full(len(loads), NEVER)
    latest_first = sole[np.argsort(-paths["head"][data.options["operation"][sole]])]
    late_work = late_work_end(data, paths, latest_first, loads, tails)
    station_ends += tails * (tails < NEVER) * (loads > 0)
    if data.has_alternatives:
        shared_ends, prices = shared_work_ends(data, paths, effort)
        station_ends = np.maximum(station_ends, shared_ends)
    makespan = max(data.makespan_floor, late_work, int(station_ends.max()), int(job_ends.max()))
    tardiness = least_tardiness(data, graph.options, paths["head"], job_ends)
    if workforce is not None:
        makespan = max(makespan, skill_groups_end(data, workforce, setups, effort))
        tardiness = max(tardiness, least_crew_tardiness(data, workforce, graph.options["least"], job_ends))
    if by_parts is not None:
        makespan, tardiness = max(makespan, by_parts.makespan()), max(tardiness, by_parts.tardiness())
    return Estimate(Bounds(makespan, tardiness), station_ends, prices)


def _station_ends(
    data: ProblemData, graph: SetupGraph, effort: int, needs_every_path: bool
) -> tuple[Integers, Integers]:
    """Each station's end, and its setups: their cheapest path, at least wherever that could be the bound."""
    stations = data.stations
    units = (stations["units_to"] - stations["units_from"]).tolist()
    options, works = (
        (stations["options_to"] - stations["options_from"]).tolist(),
        stations["sole_work"].tolist(),
    )
    largest = min(max(options) + max(units), _LARGEST_TOUR, round(effort**0.4) + 8)
    search, ends, latest = new_tour_search(largest), np.zeros(len(stations), np.int64), 0
    least_setups = np.zeros(len(stations), np.int64)
    busiest_first = sorted(range(len(stations)), key=lambda station: -works[station] / units[station])
    for rank, station in enumerate(station for station in busiest_first if options[station]):
        nodes, setups = build_nodes(data, graph, station)
        if has_flexible_work(data, station):
            setups = _least_sole_setups(data, graph, station, units[station])
        elif data.setup_rule == CUMULATIVE:
            is_simple = units[station] == 1 and len(data.closed) == 1 and not _has_claim(data, station)
            setups = least_cumulative_setup(data, graph, nodes) if is_simple else 0
        elif nodes + units[station] <= largest and data.longest_setup:
            size = write_costs(data, graph, station, nodes, search.costs)
            enough = (latest - station_end(data, station, setups)) * units[station]
            enough = enough if latest and not needs_every_path else -NEVER
            path = cheapest_tour(search, size, 1, enough, effort // (rank + 2) ** 2)[0]
            setups = setups + path if path < BANNED // 2 else 0
        elif units[station] == 1:
            setups -= int(graph.nodes["least"][:nodes].max())
        ends[station], least_setups[station] = station_end(data, station, setups), max(setups, 0)
        latest = max(latest, int(ends[station]))
    return ends, least_setups


def _least_sole_setups(data: ProblemData, graph: SetupGraph, station: int, units: int) -> int:
    """Where work may go elsewhere there is no path to find: each that must stay has its least setup."""
    listed = options_at(data, station)
    setups = graph.options[listed[data.options["choices"][listed] == 1]]
    saved_if_first = np.sort(setups["least_after_another"] - setups["least"])
    return int(setups["least_after_another"].sum() - saved_if_first[-units:].sum())


def _has_claim(data: ProblemData, station: int) -> bool:
    return bool(data.units["claimed"][data.stations["units_from"][station]] >= 0)

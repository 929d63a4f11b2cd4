"""Put the bounds of stations and jobs together."""

from typing import NamedTuple

import numpy as np

from optimizer.bounds.loads import late_work_end, station_end, write_earliest_times
from optimizer.bounds.setup_path import (
    SetupGraph,
    build_nodes,
    least_cumulative_setup,
    new_setup_graph,
    write_costs,
)
from optimizer.bounds.tardiness import least_tardiness
from optimizer.bounds.tour import BANNED, cheapest_tour, new_tour_search
from optimizer.data.builder import build_data
from optimizer.data.records import CUMULATIVE, NEVER, Integers, ProblemData
from optimizer.problem import Problem
from optimizer.result import Bounds

# Steps of branch and bound, each about a nanosecond.
FULL_EFFORT = 100_000_000
_LARGEST_TOUR = 400


class Estimate(NamedTuple):
    bounds: Bounds
    station_ends: Integers


def lower_bounds(problem: Problem) -> Bounds:
    """Bounds on makespan and total tardiness that hold under every feature of a problem."""
    return estimate(build_data(problem), FULL_EFFORT).bounds


def estimate(data: ProblemData, effort: int) -> Estimate:
    """The bounds that `effort` buys."""
    if not len(data.operations):
        return Estimate(Bounds(data.makespan_floor, 0), np.zeros(len(data.stations), np.int64))
    graph = new_setup_graph(data)
    station_ends = _station_ends(data, graph, effort)
    heads, job_ends = np.empty(len(data.operations), np.int64), np.zeros(len(data.jobs), np.int64)
    write_earliest_times(data, graph.visits, heads, job_ends)
    late_work = late_work_end(data, heads, np.argsort(-heads), np.zeros(len(data.stations), np.int64))
    makespan = max(data.makespan_floor, late_work, int(station_ends.max()), int(job_ends.max()))
    return Estimate(Bounds(makespan, least_tardiness(data, graph.visits, heads, job_ends)), station_ends)


def _station_ends(data: ProblemData, graph: SetupGraph, effort: int) -> Integers:
    """Each station's work plus its setups: the cheapest path of them, wherever that could be the bound."""
    stations = data.stations
    units = (stations["units_to"] - stations["units_from"]).tolist()
    visits, works = (stations["visits_to"] - stations["visits_from"]).tolist(), stations["work"].tolist()
    largest = min(max(visits) + max(units), _LARGEST_TOUR, round(effort**0.4) + 8)
    search, ends, latest = new_tour_search(largest), np.zeros(len(stations), np.int64), 0
    busiest_first = sorted(range(len(stations)), key=lambda station: -works[station] / units[station])
    for rank, station in enumerate(station for station in busiest_first if visits[station]):
        nodes, setups = build_nodes(data, graph, station)
        if data.setup_rule == CUMULATIVE:
            is_simple = units[station] == 1 and len(data.closed) == 1 and not _has_claim(data, station)
            setups = least_cumulative_setup(data, graph, nodes) if is_simple else 0
        elif nodes + units[station] <= largest and data.longest_setup:
            size = write_costs(data, graph, station, nodes, search.costs)
            enough = (latest - station_end(data, station, setups)) * units[station]
            path = cheapest_tour(search, size, 1, enough if latest else -NEVER, effort // (rank + 2) ** 2)[0]
            setups = setups + path if path < BANNED // 2 else 0
        elif units[station] == 1:
            setups -= int(graph.nodes["least"][:nodes].max())
        ends[station] = station_end(data, station, setups)
        latest = max(latest, int(ends[station]))
    return ends


def _has_claim(data: ProblemData, station: int) -> bool:
    return bool(data.units["claimed"][data.stations["units_from"][station]] >= 0)

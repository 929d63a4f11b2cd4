"""Put the bounds of stations and jobs together."""

from typing import NamedTuple

import numpy as np

from optimizer.bounds.loads import late_work_end, station_end, write_earliest_times
from optimizer.bounds.setup_path import (
    SetupGraph,
    least_cumulative_setup,
    new_setup_graph,
    survey,
    write_costs,
)
from optimizer.bounds.tardiness import least_tardiness
from optimizer.bounds.tour import BANNED, cheapest_tour, new_tour_search
from optimizer.data.builder import tabulate
from optimizer.data.records import CUMULATIVE, NEVER, Integers, Tables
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
    return estimate(tabulate(problem), FULL_EFFORT).bounds


def estimate(tables: Tables, effort: int) -> Estimate:
    """The bounds that `effort` buys."""
    if not len(tables.operations):
        return Estimate(Bounds(tables.makespan_floor, 0), np.zeros(len(tables.stations), np.int64))
    graph = new_setup_graph(tables)
    station_ends = _station_ends(tables, graph, effort)
    heads, job_ends = np.empty(len(tables.operations), np.int64), np.zeros(len(tables.jobs), np.int64)
    write_earliest_times(tables, graph.visits, heads, job_ends)
    late_work = late_work_end(tables, heads, np.argsort(-heads), np.zeros(len(tables.stations), np.int64))
    makespan = max(tables.makespan_floor, late_work, int(station_ends.max()), int(job_ends.max()))
    return Estimate(Bounds(makespan, least_tardiness(tables, graph.visits, heads, job_ends)), station_ends)


def _station_ends(tables: Tables, graph: SetupGraph, effort: int) -> Integers:
    """Each station's work plus its setups: the cheapest path of them, wherever that could be the bound."""
    stations = tables.stations
    units = (stations["units_to"] - stations["units_from"]).tolist()
    visits, works = (stations["visits_to"] - stations["visits_from"]).tolist(), stations["work"].tolist()
    largest = min(max(visits) + max(units), _LARGEST_TOUR, round(effort**0.4) + 8)
    search, ends, latest = new_tour_search(largest), np.zeros(len(stations), np.int64), 0
    busiest_first = sorted(range(len(stations)), key=lambda station: -works[station] / units[station])
    for rank, station in enumerate(station for station in busiest_first if visits[station]):
        nodes, setups = survey(tables, graph, station)
        if tables.setup_rule == CUMULATIVE:
            is_simple = units[station] == 1 and len(tables.closed) == 1 and not _has_claim(tables, station)
            setups = least_cumulative_setup(tables, graph, nodes) if is_simple else 0
        elif nodes + units[station] <= largest and tables.longest_setup:
            size = write_costs(tables, graph, station, nodes, search.costs)
            enough = (latest - station_end(tables, station, setups)) * units[station]
            path = cheapest_tour(search, size, 1, enough if latest else -NEVER, effort // (rank + 2) ** 2)[0]
            setups = setups + path if path < BANNED // 2 else 0
        elif units[station] == 1:
            setups -= int(graph.nodes["least"][:nodes].max())
        ends[station] = station_end(tables, station, setups)
        latest = max(latest, int(ends[station]))
    return ends


def _has_claim(tables: Tables, station: int) -> bool:
    return bool(tables.units["claimed"][tables.stations["units_from"][station]] >= 0)

"""What both exact models need to know of a problem: who shares a resource, and how late anything can be."""

from collections.abc import Sequence
from typing import NamedTuple

from optimizer.data.supply import parts_settled_by
from optimizer.errors import UnsupportedError
from optimizer.problem import Alternative, Operation, Problem


class Assignment(NamedTuple):
    """An operation, with the station and the unit of it that run it."""

    operation: int
    station: int
    unit: int = 0


def by_job(problem: Problem) -> list[list[int]]:
    """Each job's operations."""
    groups: list[list[int]] = [[] for _ in problem.jobs]
    for index, operation in enumerate(problem.operations):
        groups[operation.job].append(index)
    return groups


def options_of(problem: Problem) -> list[list[Alternative]]:
    """Each operation's options: its own station first, and then its alternatives."""
    options = [
        [Alternative(index, operation.station, operation.duration, operation.setup_class, operation.flow)]
        for index, operation in enumerate(problem.operations)
    ]
    for alternative in problem.alternatives:
        options[alternative.operation].append(alternative)
    return options


def options_by_station(problem: Problem) -> list[list[Alternative]]:
    """All that each station can do."""
    groups: list[list[Alternative]] = [[] for _ in problem.stations]
    for options in options_of(problem):
        for option in options:
            groups[option.station].append(option)
    return groups


def by_station(problem: Problem) -> list[list[int]]:
    """The operations that each station can do."""
    return [[option.operation for option in options] for options in options_by_station(problem)]


def refuse_more_pairs(problem: Problem, algorithm: str, most: int) -> None:
    """Raise UnsupportedError past `most` pairs of operations that share a unit or a job: a model's size."""
    stations = zip(problem.stations, by_station(problem), strict=True)
    pairs = sum(len(station.units) * len(here) * (len(here) - 1) for station, here in stations)
    pairs += sum(len(route) * (len(route) - 1) for route in by_job(problem))
    if pairs > most:
        raise UnsupportedError(
            f"{algorithm} cannot model a shop this large: {pairs:,} pairs of operations share a station or "
            f"a job, and its limit is {most:,}; the default movdo can"
        )


def changeover(problem: Problem, before: Operation | Alternative, after: Operation | Alternative) -> int:
    """The setup between two operations at one station."""
    return int(problem.stations[after.station].setups[before.setup_class, after.setup_class])


def longest_setups_at(problem: Problem, station: int, options: Sequence[Alternative]) -> list[int]:
    """For each of all a station's options, a setup that it cannot exceed in any order."""
    setups, units = problem.stations[station]
    classes = [option.setup_class for option in options]
    into = setups[classes + [unit.setup_class for unit in units if unit.setup_class is not None]][:, classes]
    worst = into.sum(axis=0) if problem.setup_rule == "cumulative" else into.max(axis=0, initial=0)
    left = dict(problem.setups_left)
    return [
        max(int(setup), left.get(option.operation, 0)) for option, setup in zip(options, worst, strict=True)
    ]


def longest_setups(problem: Problem) -> list[int]:
    """For each operation, a setup that it cannot exceed at any station and in any order."""
    longest = [0] * len(problem.operations)
    for station, options in enumerate(options_by_station(problem)):
        for option, setup in zip(options, longest_setups_at(problem, station, options), strict=True):
            longest[option.operation] = max(longest[option.operation], setup)
    return longest


def horizon(problem: Problem) -> int:
    """The end of all work, setups and waits in a row. No schedule without needless idle time ends later."""
    units = [unit for station in problem.stations for unit in station.units]
    available = max(
        problem.makespan_floor,
        parts_settled_by(problem),
        *(job.release for job in problem.jobs),
        *(max(operation.earliest, operation.pinned_start or 0) for operation in problem.operations),
        *(max(unit.ready, unit.closed[-1][1] if unit.closed else 0) for unit in units),
        *(max(each.ready, each.closed[-1][1] if each.closed else 0) for each in problem.operators),
    )
    work = sum(max(option.duration for option in options) for options in options_of(problem))
    return available + work + sum(longest_setups(problem)) + sum(length for _, length in problem.waits)

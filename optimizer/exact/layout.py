"""What both exact models need to know of a problem: who shares a resource, and how late anything can be."""

from collections.abc import Sequence

from optimizer.errors import UnsupportedError
from optimizer.exact.sweep import Step
from optimizer.problem import Flow, Problem


def by_job(problem: Problem) -> list[list[int]]:
    groups: list[list[int]] = [[] for _ in problem.jobs]
    for index, operation in enumerate(problem.operations):
        groups[operation.job].append(index)
    return groups


def by_station(problem: Problem) -> list[list[int]]:
    groups: list[list[int]] = [[] for _ in problem.stations]
    for index, operation in enumerate(problem.operations):
        groups[operation.station].append(index)
    return groups


def refuse_more_pairs(problem: Problem, algorithm: str, most: int) -> None:
    """An exact model's size grows with the pairs of operations that share a station or a job."""
    visits = zip(problem.stations, by_station(problem), strict=True)
    pairs = sum(len(station.units) * len(here) * (len(here) - 1) for station, here in visits)
    pairs += sum(len(route) * (len(route) - 1) for route in by_job(problem))
    if pairs > most:
        raise UnsupportedError(
            f"{algorithm} cannot model a shop this large: {pairs:,} pairs of operations share a station or "
            f"a job, and its limit is {most:,}; the default movdo can"
        )


def changeover(problem: Problem, before: int, after: int) -> int:
    """The setup between two operations of one station."""
    first, second = problem.operations[before], problem.operations[after]
    return int(problem.stations[second.station].setups[first.setup_class, second.setup_class])


def may_precede(problem: Problem, before: int, after: int) -> bool:
    """Whether the flow rule lets these two operations of one station run in this order."""
    return (problem.operations[before].flow, problem.operations[after].flow) != (Flow.FOLLOWS, Flow.LEADS)


def longest_setups(problem: Problem) -> list[int]:
    """For each operation, a setup that it cannot exceed in any order."""
    longest = [0] * len(problem.operations)
    for station, visits in zip(problem.stations, by_station(problem), strict=True):
        classes = [problem.operations[index].setup_class for index in visits]
        sources = classes + [unit.setup_class for unit in station.units if unit.setup_class is not None]
        if visits:
            into = station.setups[sources][:, classes]
            worst = into.sum(axis=0) if problem.setup_rule == "cumulative" else into.max(axis=0)
            for index, setup in zip(visits, worst.tolist(), strict=True):
                longest[index] = setup
    return longest


def horizon(problem: Problem) -> int:
    """No schedule without needless waiting ends later: it is all the work in a row, once all is available."""
    units = [unit for station in problem.stations for unit in station.units]
    available = max(
        problem.makespan_floor,
        0,
        *(job.release for job in problem.jobs),
        *(max(operation.earliest, operation.pinned_start or 0) for operation in problem.operations),
        *(max(unit.ready, unit.closed[-1][1] if unit.closed else 0) for unit in units),
    )
    return (
        available + sum(operation.duration for operation in problem.operations) + sum(longest_setups(problem))
    )


def latest_ends(problem: Problem, step: Step) -> Sequence[int]:
    """For each job, when it ends at the latest in any schedule within the caps and as good as the hint."""
    makespan = step.hint.makespan if step.goal == "makespan" else step.makespan_cap
    tardiness = step.hint.total_tardiness if step.goal == "tardiness" else step.tardiness_cap
    limit = horizon(problem) if makespan is None else makespan
    return [
        limit
        if tardiness is None or job.due is None or job.weight == 0
        else min(limit, job.due + tardiness // job.weight)
        for job in problem.jobs
    ]

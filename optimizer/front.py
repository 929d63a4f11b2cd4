"""Keep the schedules that nothing dominates, and choose among them."""

from collections.abc import Iterable, Sequence

from optimizer.problem import Objective, Problem
from optimizer.result import Bounds, Result, Schedule

Point = tuple[int, int]


def non_dominated(schedules: Iterable[Schedule]) -> tuple[Schedule, ...]:
    """Sorted by makespan. Of schedules with equal objectives, the first is kept."""
    front: list[Schedule] = []
    for schedule in sorted(schedules, key=point):
        if not front or schedule.total_tardiness < front[-1].total_tardiness:
            front.append(schedule)
    return tuple(front)


def point(schedule: Schedule) -> Point:
    return schedule.makespan, schedule.total_tardiness


def usual_weight_of(problem: Problem) -> float:
    """The mean weight of the jobs that can be late: what a unit of time adds to the tardiness."""
    weights = [job.weight for job in problem.jobs if job.due is not None and job.weight > 0]
    return sum(weights) / len(weights) if weights else 1.0


def tardiness_weight_of(objective: Objective, preference: float) -> float:
    """How much tardiness counts against makespan, from 0 to 1."""
    return {"makespan": 0.0, "tardiness": 1.0, "both": float(preference)}[objective]


def choose(
    points: Sequence[tuple[float, float]],
    objective: Objective,
    preference: float,
    usual_weight: float = 1.0,
    charges: Sequence[int] | None = None,
) -> int:
    """The point that loses least against the front's best figures, each loss taken as a share.

    Makespan is measured by the best makespan. Tardiness is measured by the best tardiness plus one job
    late by a whole plan, so that it has a scale when it is zero. A point's charge is a time, and is set
    against whichever objective values time less.
    """
    share = tardiness_weight_of(objective, preference)
    best = [min(column) for column in zip(*points, strict=True)]
    length = max(best[0], 1)
    weights = (1 - share) / length, share / (best[1] + usual_weight * length)
    time_values = weights[0], weights[1] * usual_weight
    charge_weight = min(time_values) or max(time_values)

    def shortfall(index: int) -> tuple[float, ...]:
        longer, later = (weights[axis] * (points[index][axis] - best[axis]) for axis in (0, 1))
        charge = charge_weight * charges[index] if charges else 0.0
        # Rounded, so that the two ends of a straight front tie and the one nearer the middle wins.
        return round(longer + later + charge, 15), round(max(longer, later), 15), *points[index][::-1]

    return min(range(len(points)), key=shortfall)


def build_result(
    problem: Problem,
    schedules: Iterable[Schedule],
    bounds: Bounds,
    seconds: float,
    iterations: int = 0,
    proven: bool = False,
) -> Result:
    """Filter and choose. For a single objective the front is the one best schedule."""
    front = non_dominated(schedules)
    chosen = choose(list(map(point, front)), problem.objective, problem.preference, usual_weight_of(problem))
    if problem.objective != "both":
        front, chosen = (front[chosen],), 0
    if proven and not problem.change_price:
        bounds = _proven_bounds(front, bounds, problem.objective)
    proven = proven or (
        not front[chosen].missed_pins and meets(point(front[chosen]), bounds, problem.objective)
    )
    return Result(front, chosen, bounds, "optimal" if proven else "feasible", seconds, iterations)


def _proven_bounds(front: tuple[Schedule, ...], bounds: Bounds, objective: Objective) -> Bounds:
    """The ends of a proven front are the bounds, of the objectives that were searched."""
    return Bounds(
        bounds.makespan if objective == "tardiness" else front[0].makespan,
        bounds.total_tardiness if objective == "makespan" else front[-1].total_tardiness,
    )


def meets(reached: Point, bounds: Bounds, objective: Objective) -> bool:
    """Whether the bounds show that nothing is better than `reached`."""
    return (objective == "tardiness" or reached[0] <= bounds.makespan) and (
        objective == "makespan" or reached[1] <= bounds.total_tardiness
    )

"""Keep the schedules that nothing dominates, and choose among them."""

from collections.abc import Iterable, Sequence

from optimizer.problem import Objective, Problem
from optimizer.result import Bounds, Result, Schedule

Point = tuple[int, int]

# A front's spread in one objective counts as at least this share of its worst value. Otherwise a
# second of makespan, being the whole spread, would weigh as much as hours of tardiness.
_LEAST_SPREAD = (0.02, 0.1)


def non_dominated(schedules: Iterable[Schedule]) -> tuple[Schedule, ...]:
    """Sorted by makespan. Of schedules with equal objectives, the first is kept."""
    front: list[Schedule] = []
    for schedule in sorted(schedules, key=point):
        if not front or schedule.total_tardiness < front[-1].total_tardiness:
            front.append(schedule)
    return tuple(front)


def point(schedule: Schedule) -> Point:
    return schedule.makespan, schedule.total_tardiness


def choose(points: Sequence[tuple[float, float]], objective: Objective, preference: float) -> int:
    """The point whose larger weighted shortfall from the best in each objective is least.

    Every point of a front is chosen by some `preference`, which a weighted sum would not give.
    """
    share = {"makespan": 0.0, "tardiness": 1.0, "both": preference}[objective]
    columns = list(zip(*points, strict=True))
    best = [min(column) for column in columns]
    spreads = [
        max(max(column) - min(column), least * max(column), 1)
        for column, least in zip(columns, _LEAST_SPREAD, strict=True)
    ]

    def shortfall(index: int) -> tuple[float, float, float]:
        longer, later = ((points[index][axis] - best[axis]) / spreads[axis] for axis in (0, 1))
        return max((1 - share) * longer, share * later), longer + later, points[index][1]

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
    chosen = choose([point(schedule) for schedule in front], problem.objective, problem.preference)
    if problem.objective != "both":
        front, chosen = (front[chosen],), 0
    proven = proven or (
        not front[chosen].missed_pins and meets(point(front[chosen]), bounds, problem.objective)
    )
    return Result(front, chosen, bounds, "optimal" if proven else "feasible", seconds, iterations)


def meets(reached: Point, bounds: Bounds, objective: Objective) -> bool:
    """Whether the bounds show that nothing is better than `reached`."""
    return (objective == "tardiness" or reached[0] <= bounds.makespan) and (
        objective == "makespan" or reached[1] <= bounds.total_tardiness
    )

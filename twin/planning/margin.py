"""A safety margin on due dates. A job planned to end just in time is late on half of all noisy days."""

from collections.abc import Sequence
from dataclasses import replace

from optimizer import Problem
from twin.model.plans import Plan


def with_due_margin(problem: Problem, margin: float) -> Problem:
    """Each due date brought forward by `margin` times the job's processing and its stations' mean setups."""
    if not margin:
        return problem
    mean_setups = [float(station.setups.mean()) for station in problem.stations]
    work = [0.0] * len(problem.jobs)
    for operation in problem.operations:
        work[operation.job] += operation.duration + mean_setups[operation.station]
    jobs = (
        job if job.due is None else job._replace(due=job.due - round(margin * left))
        for job, left in zip(problem.jobs, work, strict=True)
    )
    return replace(problem, jobs=tuple(jobs))


def front_by_true_dates(plans: Sequence[Plan], chosen: Plan) -> list[Plan]:
    """The front that is left of plans which were compared by earlier due dates, or with room for rework.

    What beats the `chosen` plan only by giving up its margin is not on offer.
    """
    front: list[Plan] = []
    for plan in sorted(plans, key=lambda each: (each.makespan, each.total_tardiness)):
        is_sooner, is_later = plan.makespan < chosen.makespan, plan.makespan > chosen.makespan
        is_trade = plan.total_tardiness > chosen.total_tardiness if is_sooner else is_later
        if plan is chosen or (is_trade and (not front or plan.total_tardiness < front[-1].total_tardiness)):
            front.append(plan)
    return front

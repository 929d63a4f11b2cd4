"""A safety margin on due dates. A job planned to end just in time is late on half of all noisy days."""

from dataclasses import replace

from optimizer import Problem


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

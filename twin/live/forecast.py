"""What is left of a plan, and how the jobs come out if the floor keeps to it."""

from typing import Any

from twin.model.plans import Operation, Plan, completions
from twin.state import State


def unfinished(state: State, plan: Plan | None) -> list[Operation]:
    """The plan's operations that are under way or still to do, in its order."""
    left = {(job.id, step) for job in state.open_jobs.values() for step in job.to_do()}
    left.update(unit.busy.id for unit in state.all_units() if unit.busy)
    return [each for each in plan.operations if each.id in left] if plan else []


def forecast(state: State, plan: Plan | None, now: int) -> dict[str, Any]:
    """Each job's completion and tardiness. Actuals overrule the plan, and no other work ends before `now`."""
    expected = (each._replace(end=now) if each.end < now else each for each in unfinished(state, plan))
    operations = [*state.actuals(), *expected]
    makespan, total_tardiness = state.score(operations)
    jobs = [
        {"job": job, "completion": completion, "tardiness": state.jobs[job].tardiness(completion)}
        for job, completion in completions(operations).items()
    ]
    return {"makespan": makespan, "total_tardiness": total_tardiness, "jobs": jobs}

"""The jobs that a run could not supply, and the tardiness that they are charged with."""

from collections.abc import Collection

from twin.state import JobState, State
from twin.state.supply import Supply


def is_stalled(state: State) -> bool:
    """Whether no work is under way, and every open job is short."""
    is_idle = not any(unit.busy for unit in state.all_units())
    return is_idle and len(Supply(state).short_jobs) == len(state.open_jobs)


def charged_completions(state: State, short: Collection[str]) -> dict[str, int]:
    """When each of the `short` jobs counts as complete, in the state at the end of a run.

    Leaving a job undone must never pay. So its parts are taken to turn up only when all else is over: the
    other work, its due date, every delivery, and a purchase placed at the end. The short jobs are then done
    one step after another, each with its setup, on the unit that would take longest.
    """
    jobs = [state.open_jobs[name] for name in short]
    parts = state.shop.parts
    ends = max([state.floor_time, *(job.free_at for job in state.jobs.values())])
    deliveries = (each.expected_at(ends) for stock in state.stock.values() for each in stock.expected)
    used = {part for job in jobs for step in job.unstarted() for part in job.uses(step) if part in parts}
    ends = max([ends, *deliveries, *(ends + (parts[part].lead_time or 0) for part in used)])
    completions = {}
    for job in sorted(jobs, key=lambda job: (job.due is None, job.due, job.id)):
        completions[job.id] = ends = _done_alone(state, job, max(ends, job.release, job.due or 0))
    return completions


def _done_alone(state: State, job: JobState, since: int) -> int:
    time = since
    for step in job.unstarted():
        time = job.routing.steps[step].wait + max(
            unit.calendar.advance(time, state.setup_for(unit, job, step) + job.duration(step, station))
            for station in job.stations_for(step)
            for unit in state.units[station]
        )
    return max(time, since + 1)

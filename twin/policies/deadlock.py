"""Finding the units that a real floor has set up to wait for each other."""

from twin.model.plans import OperationId
from twin.state import JobState, State, Visit
from twin.state.readiness import awaited_jobs, awaited_steps


def deadlocked_setups(state: State) -> set[OperationId]:
    """The operations that are set up, and wait for work that only such units could do."""
    stuck = {unit: unit.busy for unit in state.all_units() if unit.busy and unit.busy.start is None}

    def cannot_run(job: JobState, step: str) -> bool:
        if visit := job.visits.get(step):
            return state.unit_of(visit) in stuck and visit.start is None
        pinned = job.pins[step].unit if step in job.pins else None
        units = (unit for station in job.stations_for(step) for unit in state.units[station])
        return all(unit in stuck for unit in units if pinned in (None, unit.number))

    def is_blocked(visit: Visit) -> bool:
        job = state.jobs[visit.job]
        awaited = [(job, step) for step in awaited_steps(job, visit.step)]
        before, seen = awaited_jobs(state, job), set()
        while before:
            if (other := before.pop()) not in seen:
                seen.add(other)
                awaited += [(other, step) for step in (*other.visits, *other.to_do())]
                before += awaited_jobs(state, other)
        return any(cannot_run(*each) for each in awaited)

    while free := [unit for unit, visit in stuck.items() if not is_blocked(visit)]:
        del stuck[free[0]]
    return {visit.id for visit in stuck.values()}

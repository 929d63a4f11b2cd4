"""Filling in the steps that an imported plan leaves out."""

from collections import defaultdict

from twin.errors import InputError
from twin.model.plans import Operation
from twin.scenario.job_checks import ambiguity
from twin.state import JobState
from twin.validation.hours import Roster
from twin.validation.imported import ImportedPlan
from twin.validation.staffing import possible_hours


def with_steps(roster: Roster, plan: ImportedPlan) -> list[Operation]:
    """Each operation without a step takes the first at its station that no other operation has.

    Raises InputError if the routing and the operation's length leave it more than one.
    """
    state, operations = roster.state, list(plan.operations)
    taken: defaultdict[str, set[str]] = defaultdict(set)
    unstated = []
    for index, operation in enumerate(operations):
        if (job := state.jobs.get(operation.job)) and not job.routing.is_by_station:
            if index in plan.unstated_steps:
                unstated.append(index)
            else:
                taken[job.id].add(operation.step)
    for index in sorted(unstated, key=lambda index: (operations[index].start, operations[index].end)):
        operation, job = operations[index], state.jobs[operations[index].job]
        listed = job.routing.at.get(operation.station, ())
        steps = _likeliest(roster, job, operation, [step for step in listed if step not in taken[job.id]])
        if len(steps) > 1:
            raise InputError.at(
                f"{plan.place}operations[{index}].step", ambiguity(job.id, operation.station, steps)
            )
        # With none left, it is a duplicate or no step of the job at all, and is reported as such.
        if step := next(iter(steps or listed), None):
            operations[index] = operation._replace(step=step)
            taken[job.id].add(step)
    return operations


def _likeliest(roster: Roster, job: JobState, operation: Operation, open_steps: list[str]) -> list[str]:
    steps, station = job.routing.foremost(open_steps), operation.station
    if len(steps) < 2:
        return steps
    units = [unit.number for unit in roster.state.units[station] if operation.unit in (None, unit.number)]
    steps = [
        step
        for step in steps
        if any(possible_hours(roster, operation._replace(step=step, unit=unit)) for unit in units)
    ] or steps
    return [station] if station in steps else steps

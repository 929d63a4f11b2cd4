"""Validation by simulation: the twin's own floor must reproduce the plan."""

from collections.abc import Iterator

from twin.collector import collector_paused
from twin.model.plans import Operation, Plan
from twin.simulation.nominal import run_at_nominal_times
from twin.state import State, Visit
from twin.validation.violations import Violation, broken, broken_by


@collector_paused()
def reproduction_violations(state: State, plan: Plan) -> list[Violation]:
    """Where the SimPy floor, following `plan` from `state` at nominal times, does something else.

    The plan must have each operation once, on a unit that can do it. Only the first difference is given,
    since the others may follow from it.
    """
    actuals, deviations = run_at_nominal_times(state, plan)
    for planned in plan.operations:
        if planned.job in state.open_jobs:
            visit = state.jobs[planned.job].visits.get(planned.step)
            for what in _differences(planned, actuals.get(planned.id), visit):
                return [broken_by("simulation", planned, what)]
    # Work that a real floor began against the rules is planned as it stands.
    begun = {(unit.busy.job, unit.station) for unit in state.all_units() if unit.busy}
    return [
        broken("simulation", f"on the simulated floor, {each.message}", each.job, each.station)
        for each in deviations
        if (each.job, each.station) not in begun
    ][:1]


def _differences(planned: Operation, actual: Operation | None, visit: Visit | None) -> Iterator[str]:
    if actual is None:
        yield "is never reached on the simulated floor"
        return
    has_started = visit is not None and visit.start is not None
    # A plan gives more time to work that is overdue, which at nominal times would end at once.
    if has_started and actual.end <= planned.end:
        return
    for name in ("start", "end") if visit else ("setup", "start", "end", "operator"):
        if getattr(actual, name) != getattr(planned, name):
            yield f"has {name} {getattr(planned, name)}, but {getattr(actual, name)} on the simulated floor"

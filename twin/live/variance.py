"""A state's actuals against the plans that were published for it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from twin.analysis.variance.matching import match
from twin.analysis.variance.report import Published, Variance, variance
from twin.model.plans import dump_operation
from twin.policies import PlanVersion
from twin.state import Deviation, State
from twin.validation import flow_breaches


def variance_of(state: State, plans: Iterable[PlanVersion]) -> Variance:
    return variance(
        state.actuals(),
        _published(plans),
        {name: job.due for name, job in state.jobs.items()},
        open_jobs=state.open_jobs,
        cancelled=[name for name, job in state.jobs.items() if job.is_called_off],
        stations=state.units,
        shrunk={
            visit.id: job.time_after(visit.step, visit.station, 0)
            for job in state.jobs.values()
            for visit in (job.visits.values() if job.scrapped else ())
            if job.can_do(visit.step, visit.station)
        },
    )


def as_planned(state: State, plans: Iterable[PlanVersion]) -> dict[str, list[dict[str, Any]]]:
    """The finished operations as the first plan that held each had them, and as the plan in force did."""
    matches = match(state.actuals(), _published(plans), ())
    return {
        "first": [dump_operation(each.first.operation) for each in matches if each.first],
        "in_force": [dump_operation(each.in_force.operation) for each in matches if each.in_force],
    }


def _published(plans: Iterable[PlanVersion]) -> Iterator[Published]:
    return (Published(each.version, each.at, each.plan.operations) for each in plans)


def plan_deviations(state: State, compared: Variance, plan_times: Sequence[int]) -> Iterator[Deviation]:
    """Finished work that went against the order of a plan. `plan_times` are when each came into force."""
    for each in compared.operations:
        if each.ahead_of:
            step = "" if each.step == each.station else f" ({each.step})"
            message = f"{each.job} at {each.station}{step} went ahead of {each.ahead_of}, against the plan"
            yield Deviation("out_of_sequence", each.start, each.job, each.station, message)
    for breach in flow_breaches(state, plan_times):
        yield Deviation("flow_rule", breach.time or 0, breach.job or "", breach.station or "", breach.message)

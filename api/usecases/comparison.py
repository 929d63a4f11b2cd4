"""A state's actuals against the plans that were published for it."""

from collections.abc import Iterable

from twin.analysis.variance.report import Published, Variance, variance
from twin.policies import PlanVersion
from twin.state import State


def variance_of(state: State, plans: Iterable[PlanVersion]) -> Variance:
    return variance(
        state.actuals(),
        (Published(each.version, each.at, each.plan.operations) for each in plans),
        {name: job.due for name, job in state.jobs.items()},
        open_jobs=state.open_jobs,
        cancelled=[name for name, job in state.jobs.items() if job.cancelled_at is not None],
        stations=state.units,
    )

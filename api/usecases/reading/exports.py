"""A stored plan, its dispatch lists, and plan against actual, as files."""

from typing import Literal

from api.usecases.common.lookup import look_up
from api.usecases.reading.plans import whole_version
from api.usecases.reading.shop_at import shop_at
from api.usecases.reading.variance import stored_variance
from db import Database
from twin.files import dispatch_export, plan_export, variance_export
from twin.scenario import Job
from twin.state import State

Subject = Literal["plan", "dispatch", "variance"]


def export(database: Database, source: str, subject: Subject, form: str, version: int | None) -> bytes:
    """The file's content. `version` is that of the plan, by default the latest."""
    scenario = look_up(database, source)[1].scenario
    if subject == "variance":
        state, compared = stored_variance(database, source)
        return variance_export(scenario, compared, form, _jobs(state), state)
    plan, state = whole_version(database, source, version).plan, shop_at(database, source).state
    return (plan_export if subject == "plan" else dispatch_export)(scenario, plan, form, _jobs(state), state)


def _jobs(state: State) -> list[Job]:
    """With their due dates as they are now."""
    return [job.spec.model_copy(update={"due": job.due}) for job in state.jobs.values()]

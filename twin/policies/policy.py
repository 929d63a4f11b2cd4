"""What every policy offers."""

from typing import NamedTuple, Protocol

from twin.model.plans import Plan
from twin.planning import Changes
from twin.simulation.control import Controller
from twin.state import State, Visit

# The trigger for a finish whose yield or failures were open until it came.
OUTCOME = "outcome"


class PlanVersion(NamedTuple):
    """A plan that came into force at `at`. In a replay it lists the jobs that were open then."""

    version: int
    at: int
    trigger: str
    plan: Plan
    changes: Changes


def outcome_of(state: State, visit: Visit) -> str | None:
    """`OUTCOME` if pieces failed at the finished step, or it bears on how many parts its job gives."""
    steps = state.jobs[visit.job].routing.steps
    if not (visit.lot and (step := steps.get(visit.step))):
        return None
    gives_more = step.fails and any(each.gives for each in steps.values())
    return OUTCOME if visit.lot.failed or step.gives or gives_more else None


class Policy(Controller, Protocol):
    """A controller of the floor that keeps the plans it made."""

    versions: list[PlanVersion]

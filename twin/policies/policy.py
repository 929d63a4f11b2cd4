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
    """`OUTCOME` if the finished step gives parts or can fail, and so may have changed the outlook."""
    step = state.jobs[visit.job].routing.steps.get(visit.step) if visit.lot else None
    return OUTCOME if step and (step.gives or step.fails) else None


class Policy(Controller, Protocol):
    """A controller of the floor that keeps the plans it made."""

    versions: list[PlanVersion]

"""What every policy offers."""

from typing import NamedTuple, Protocol

from twin.model.plans import Plan
from twin.planning import Changes
from twin.simulation.control import Controller


class PlanVersion(NamedTuple):
    """A plan that came into force at `at`. In a replay it lists the jobs that were open then."""

    version: int
    at: int
    trigger: str
    plan: Plan
    changes: Changes


class Policy(Controller, Protocol):
    """A controller of the floor that keeps the plans it made."""

    versions: list[PlanVersion]

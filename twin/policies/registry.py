"""The policies by name."""

from twin.errors import InputError, unknown_choice
from twin.model.plans import Plan
from twin.policies.dispatch import Dispatcher
from twin.policies.hold import Hold
from twin.policies.policy import Policy
from twin.policies.reschedule import Reschedule
from twin.policies.rules import RULES
from twin.policies.settings import PolicySettings
from twin.state import State

_PLANNED = {"reschedule": Reschedule, "hold": Hold}
POLICIES = (*_PLANNED, *RULES)


def check_policy(name: str, place: str = "policy") -> None:
    if name not in POLICIES:
        raise InputError.at(place, unknown_choice("policy", name, POLICIES))


def make_policy(
    name: str, state: State, settings: PolicySettings, plan: Plan | None = None, keeps_idle_time: bool = False
) -> Policy:
    """Dispatch rules have no use for a plan or for settings."""
    check_policy(name)
    if name in RULES:
        return Dispatcher(state, RULES[name])
    return _PLANNED[name](state, settings, plan, keeps_idle_time)

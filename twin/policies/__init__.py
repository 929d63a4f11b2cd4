"""How the floor chooses its next work: by a plan, or by a dispatch rule."""

from twin.policies.policy import PlanVersion, Policy
from twin.policies.registry import POLICIES, check_policy, make_policy
from twin.policies.replanning import ReplanPolicy, opening_plan
from twin.policies.settings import PolicySettings

__all__ = [
    "POLICIES",
    "PlanVersion",
    "Policy",
    "PolicySettings",
    "ReplanPolicy",
    "check_policy",
    "make_policy",
    "opening_plan",
]

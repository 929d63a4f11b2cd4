"""From a state to validated plans: the one path that static plans, replays and live shops all take."""

from twin.planning.changes import Changes, compare_plans
from twin.planning.planner import (
    InvalidPlanError,
    Proposal,
    keep_plan,
    plan,
    plan_with_due_margin,
    replan,
    simulated,
)
from twin.planning.settings import PlanSettings

__all__ = [
    "Changes",
    "InvalidPlanError",
    "PlanSettings",
    "Proposal",
    "compare_plans",
    "keep_plan",
    "plan",
    "plan_with_due_margin",
    "replan",
    "simulated",
]

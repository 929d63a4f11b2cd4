"""From a state to validated plans: the one path that static plans, replays and live shops all take."""

from twin.planning.changes import Changes, compare_plans
from twin.planning.planner import (
    InvalidPlanError,
    Proposal,
    chosen_plan,
    frozen_work,
    keep_plan,
    plan,
    replan,
    simulated,
)
from twin.planning.settings import PlanSettings

__all__ = [
    "Changes",
    "InvalidPlanError",
    "PlanSettings",
    "Proposal",
    "chosen_plan",
    "compare_plans",
    "frozen_work",
    "keep_plan",
    "plan",
    "replan",
    "simulated",
]

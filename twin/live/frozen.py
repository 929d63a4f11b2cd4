"""Which planned work a frozen window holds."""

from twin.model.plans import OperationId, Plan
from twin.planning import PlanSettings, frozen_work
from twin.state import State


def frozen_operations(state: State, plan: Plan | None, at: int, window: int) -> list[OperationId]:
    """The operations, not yet begun, whose order a reschedule from `plan` at `at` would keep."""
    if not (window and plan) or state.shop.setup_rule.trails:
        return []
    return frozen_work(state, at, plan, PlanSettings(frozen_window=window))

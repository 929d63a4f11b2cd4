"""Which planned work a frozen window holds."""

from optimizer import CycleError
from twin.model.plans import OperationId, Plan
from twin.planning.horizon import first_horizon
from twin.planning.translation import Translation
from twin.planning.window import FrozenWindow
from twin.state import State


def frozen_operations(state: State, plan: Plan | None, at: int, window: int) -> list[OperationId]:
    """The operations, not yet begun, whose order a reschedule from `plan` at `at` would keep."""
    if not (window and plan) or state.shop.setup_rule.trails:
        return []
    from optimizer.solve import keep_order  # Loads Numba.

    translation = Translation(state, max(at, state.floor_time))
    if not translation.keys:
        return []
    problem = translation.problem(first_horizon(translation), plan)
    try:
        split = FrozenWindow(problem, keep_order(problem), translation.now + window)
    except CycleError:
        # Units are set up for work that waits for each other, and only a reschedule settles which goes first.
        return []
    return [translation.keys[index] for index in split.head]

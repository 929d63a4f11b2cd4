"""What it takes for a plan to become a live shop's next version."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.live.shop_at import ShopAt
from twin.model.plans import Operation, Plan, in_order
from twin.planning import compare_plans, keep_plan, simulated
from twin.policies import PlanVersion
from twin.validation import Violation, check_plan, reproduction_violations


class Publication(NamedTuple):
    """`version` holds the open jobs, and `whole` is its plan with the `finished` work of closed ones."""

    version: PlanVersion
    whole: Plan
    finished: Sequence[Operation]


def retimed(shop: ShopAt, plan: Plan, not_before: int) -> Plan:
    """The order of a plan that events have overtaken, with fresh times. It is validated and simulated."""
    return simulated(shop.state, keep_plan(shop.state, max(plan.at or 0, not_before), plan, history=False))


def objections(shop: ShopAt, plan: Plan) -> list[Violation]:
    """Why a plan made earlier cannot be published as it is: by the validator, or else by the SimPy floor."""
    return check_plan(shop.state, plan) or reproduction_violations(shop.state, plan)


def publication(shop: ShopAt, plan: Plan, trigger: str) -> Publication:
    """The version that follows the one in force. `plan` is proposed, retimed, or without objections."""
    changes, finished = compare_plans(shop.state, shop.plan, plan), shop.finished_besides(plan)
    operations = in_order([*finished, *plan.operations])
    makespan, total_tardiness = shop.state.score(operations)
    whole = replace(plan, makespan=makespan, total_tardiness=total_tardiness, operations=operations)
    return Publication(PlanVersion(shop.version + 1, plan.at or 0, trigger, plan, changes), whole, finished)

"""What it takes for a plan to become a live shop's next version."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.live.shop_at import ShopAt
from twin.model.plans import Operation, Plan, in_order
from twin.planning import compare_plans, keep_plan
from twin.policies import PlanVersion


class Publication(NamedTuple):
    """`version` holds the open jobs, and `whole` is its plan with the `finished` work of closed ones."""

    version: PlanVersion
    whole: Plan
    finished: Sequence[Operation]


def retimed(shop: ShopAt, plan: Plan, not_before: int) -> Plan:
    """The order of a plan that events have overtaken, with fresh times."""
    return keep_plan(shop.state, max(plan.at or 0, not_before), plan, history=False)


def publication(shop: ShopAt, plan: Plan, trigger: str) -> Publication:
    """A validated plan as the version that follows the one in force."""
    changes, finished = compare_plans(shop.state, shop.plan, plan), shop.finished_besides(plan)
    operations = in_order([*finished, *plan.operations])
    makespan, total_tardiness = shop.state.score(operations)
    whole = replace(plan, makespan=makespan, total_tardiness=total_tardiness, operations=operations)
    return Publication(PlanVersion(shop.version + 1, plan.at or 0, trigger, plan, changes), whole, finished)

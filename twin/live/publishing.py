"""What it takes for a plan to become a live shop's next version."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.live.purchases import left_to_buy
from twin.live.shop_at import ShopAt
from twin.model.plans import Operation, Plan, in_order
from twin.planning import compare_plans, keep_plan, simulated
from twin.policies import PlanVersion, ReplanPolicy
from twin.validation import Violation, check_plan, reproduction_violations
from twin.validation.violations import broken

_OVERDUE = {
    "late_delivery": broken("stock", "the plan counts on a delivery that is overdue"),
    "purchase_overdue": broken("purchase", "the plan counts on a purchase that has not been placed in time"),
}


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
    return (
        check_plan(shop.state, plan)
        or _overdue_parts(shop, plan)
        or reproduction_violations(shop.state, plan)
    )


def with_todays_supply(shop: ShopAt, plan: Plan) -> Plan:
    """A plan made earlier, without the purchases placed since, and with what its short jobs lack now."""
    plan = left_to_buy(shop.state, plan)
    return replace(plan, short=shop.short) if plan.short and plan.short_jobs == set(shop.short_jobs) else plan


def _overdue_parts(shop: ShopAt, plan: Plan) -> list[Violation]:
    """The validator goes by the plan's own time, and cannot know what has fallen overdue since."""
    if not shop.state.stock:
        return []
    watch = ReplanPolicy(shop.settings.policy_settings).parts_watch(shop.state, plan)
    return [_OVERDUE[each] for each in watch.obstacles(shop.at) if each in _OVERDUE]


def publication(shop: ShopAt, plan: Plan, trigger: str) -> Publication:
    """The version that follows the one in force. `plan` is proposed, retimed, or without objections."""
    changes, finished = compare_plans(shop.state, shop.plan, plan), shop.finished_besides(plan)
    operations = in_order([*finished, *plan.operations])
    makespan, total_tardiness = shop.state.score(operations)
    whole = replace(plan, makespan=makespan, total_tardiness=total_tardiness, operations=operations)
    return Publication(PlanVersion(shop.version + 1, plan.at or 0, trigger, plan, changes), whole, finished)

"""What is left to buy for a plan. A live shop's planner places the purchases, and reports that."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from twin.model.plans import Plan, Purchase
from twin.policies.drift import is_left
from twin.simulation.allocation import missing
from twin.state import State
from twin.state.records import Expected


def left_to_buy(state: State, plan: Plan) -> Plan:
    """The plan, less the purchases that have been placed since, or that its work can now do without.

    One that was placed too late for the plan is placed all the same.
    """
    if not plan.purchases:
        return plan
    planned_at, parts = plan.at or 0, {each.part for each in plan.purchases}

    def arrival(delivery: Expected) -> int:
        return 0 if _is_placed_since(delivery, planned_at) else delivery.expected_at(planned_at)

    gaps: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for part, at, lacking in missing(state, _work_left(state, plan), parts, arrival):
        gaps[part].append((at, lacking))
    left = [
        purchase
        for part, own in gaps.items()
        for purchase in _still_needed(_unplaced(state, plan, part), own)
    ]
    return replace(plan, purchases=tuple(sorted(left, key=lambda each: (each.at, each.part))))


def lacks_parts(state: State, plan: Plan, now: int) -> bool:
    """Whether planned work would start before its parts are there, if all that is `left_to_buy` is bought."""
    in_time = (each for each in plan.purchases or () if each.order_by >= now)
    gaps = missing(state, _work_left(state, plan), state.stock, lambda each: each.expected_at(now), in_time)
    return bool(state.stock) and any(gaps)


def has_unusual_order(state: State, plan: Plan) -> bool:
    """Whether a purchase has been placed since the plan that does not take its part's lead time."""
    return any(
        each.is_purchase and each.since >= (plan.at or 0) and each.due - each.since != part.lead_time
        for part in state.shop.parts.values()
        for each in state.stock[part.id].expected
    )


def _work_left(state: State, plan: Plan) -> Plan:
    if not state.stock:
        return plan
    return replace(plan, operations=tuple(each for each in plan.operations if is_left(state, each)))


def _is_placed_since(delivery: Expected, planned_at: int) -> bool:
    return delivery.is_purchase and delivery.since > planned_at


def _unplaced(state: State, plan: Plan, part: str) -> list[Purchase]:
    """What has been ordered since the plan goes to its earliest purchases."""
    deliveries = state.stock[part].expected
    placed = sum(each.quantity for each in deliveries if _is_placed_since(each, plan.at or 0))
    unplaced = []
    for purchase in sorted((each for each in plan.purchases or () if each.part == part), key=lambda p: p.at):
        if purchase.quantity > placed:
            unplaced.append(purchase._replace(quantity=purchase.quantity - placed))
        placed = max(0, placed - purchase.quantity)
    return unplaced


def _still_needed(purchases: Sequence[Purchase], gaps: Sequence[tuple[int, int]]) -> Iterator[Purchase]:
    """`gaps` say how many of the part lack in all by each planned start, with none of the purchases."""
    bought = 0
    for purchase, until in zip(purchases, [*(each.at for each in purchases[1:]), inf], strict=False):
        lacking = max((count for at, count in gaps if at < until), default=0)
        if (quantity := min(purchase.quantity, lacking - bought)) > 0:
            bought += quantity
            yield purchase._replace(quantity=quantity)

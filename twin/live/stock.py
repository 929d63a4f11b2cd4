"""Parts and pieces as the board and the stations show them."""

from typing import Any

from twin.model.plans import Plan, dump_purchase
from twin.state import JobState, State
from twin.state.records import Expected


def board_stock(state: State, plan: Plan | None, now: int) -> dict[str, Any]:
    """The books at `now`, what is on its way, and the `plan`'s purchases."""
    books = [(state.shop.parts[part], stock) for part, stock in state.stock.items()]
    deliveries = [_delivery(part.id, each, now) for part, stock in books for each in stock.expected]
    return {
        "stock": {part.id: stock.level(now) for part, stock in books},
        "parts": [
            {
                "id": part.id,
                "name": part.name,
                "lead_time": part.lead_time,
                "counted_at": None if stock.counted_at < 0 else stock.counted_at,
                "resting": [each._asdict() for each in stock.resting if each.at > now],
            }
            for part, stock in books
        ],
        "deliveries": sorted(deliveries, key=lambda each: each["due"]),
        "purchases": [
            {**dump_purchase(each), "overdue": each.order_by < now}
            for each in (plan and plan.purchases) or ()
        ],
    }


def _delivery(part: str, delivery: Expected, now: int) -> dict[str, Any]:
    return {
        "part": part,
        "delivery": delivery.name,
        "quantity": delivery.quantity,
        "due": delivery.due,
        "expected_at": delivery.expected_at(now),
        "overdue": delivery.is_overdue(now),
        "purchased": delivery.is_purchase,
    }


def lot_of(job: JobState, step: str) -> dict[str, Any]:
    """Of an unfinished step. Empty for a job that counts neither parts nor failures."""
    routed = job.routing.steps.get(step)
    if not (routed and job.counts_pieces):
        return {}
    counted_on = job.gives(step)
    return {
        "lot_size": job.pieces(step),
        "uses": job.uses(step),
        "gives": {part: counted_on.get(part, 0) for part in routed.gives},
        "can_fail": routed.fails is not None,
    }

"""A live shop's replanning policy: when it replans by itself, and how it searches."""

from collections.abc import Iterable
from typing import Any

from twin.live.settings import ShopSettings
from twin.live.shop_at import ShopAt
from twin.model.events import PROGRESS, Event
from twin.planning import Proposal, replan

# A burst that never goes quiet is still answered, after this many quiet times.
_LONGEST_BURST = 5


def replan_due(settings: ShopSettings, events: Iterable[Event], now: float, since: float) -> float | None:
    """When to replan after `events`, or None if they are no cause.

    Times are seconds on the wall clock. `since` is that of the first disturbance which no plan has answered.
    """
    if not settings.auto_replan or all(event.type in PROGRESS for event in events):
        return None
    return min(now + settings.quiet_seconds, since + _LONGEST_BURST * settings.quiet_seconds)


def propose(shop: ShopAt, at: int | None = None, *, whole_front: bool, **search: Any) -> Proposal:
    """Plans for the open jobs from `at` on, by default from now. `search` overrides the shop's settings."""
    settings = shop.settings.for_search(shop.state, **search)
    begin = shop.at if at is None else at
    return replan(shop.state, begin, shop.plan, settings, history=False, whole_front=whole_front)

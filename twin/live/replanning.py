"""A live shop under its `ReplanPolicy`: why a new plan is due, when to look again, and the plan itself."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from optimizer.runtime.threads import usable_cores
from twin.live.purchases import has_unusual_order
from twin.live.settings import ShopSettings
from twin.live.shop_at import ShopAt
from twin.model.events import PROGRESS, Event
from twin.model.plans import Plan
from twin.planning import PlanSettings, Proposal, replan, simulated
from twin.policies import ReplanPolicy
from twin.policies.handovers import handover_deadline
from twin.policies.parts_watch import ROUTINE_EVENTS
from twin.policies.replanning import operations_left
from twin.time.clock import UNIT_LENGTH, Clock

# A burst that never goes quiet is still answered, after this many quiet times.
_LONGEST_BURST = 5
# A floor that reports nothing is replanned ever more rarely: after this share of its silence.
_SILENCE_SHARE = 0.1
# A requested search takes a millisecond for each open operation, within these bounds.
_SHORTEST_SEARCH, _LONGEST_SEARCH = 0.25, 2.0
# A search of more seconds than this leaves one core to take in the floor's reports.
_ON_EVERY_CORE = 0.5


def is_disturbance(event_type: str) -> bool:
    """Whether such an event makes a new plan due. A report of work does so only if it shows drift."""
    return event_type not in PROGRESS and event_type != "doubt_settled"


def replan_due(settings: ShopSettings, events: Iterable[Event], now: float, since: float) -> float | None:
    """When to replan after `events`, or None if there is no disturbance among them.

    Times are seconds on the wall clock. `since` is that of the first disturbance which no plan has answered.
    """
    # Whether a part's event is one takes the books to tell, as it does the plan for a report of work.
    kinds = {event.type for event in events} - ROUTINE_EVENTS
    if not settings.auto_replan or not any(map(is_disturbance, kinds)):
        return None
    return min(now + settings.quiet_seconds, since + _LONGEST_BURST * settings.quiet_seconds)


def disturbances_among(shop: ShopAt, heard: Iterable[tuple[str, int]]) -> list[str]:
    """The types of the disturbances among the events since the plan in force, each given as type and time.

    A receipt, a count or a purchase is none if it was as expected. The policy goes by the times of the
    others, so one that is dated before the plan is named as a `late_report`.
    """
    surprises, plan = {stock.surprised_at for stock in shop.state.stock.values()}, shop.plan
    is_ordered_as_usual = not (plan and has_unusual_order(shop.state, plan))
    kinds = []
    for kind, at in heard:
        if kind not in ROUTINE_EVENTS:
            kinds.append(kind)
        elif at in surprises and plan and at < (plan.at or 0):
            kinds.append("late_report")
        elif at in surprises and not (kind == "parts_ordered" and is_ordered_as_usual):
            kinds.append(kind)
    return [kind for kind in dict.fromkeys(kinds) if is_disturbance(kind)]


def causes_to_replan(shop: ShopAt, disturbances: Iterable[str]) -> list[str]:
    """Why a new plan is due, as `ReplanPolicy.causes` gives it, whether or not the shop replans by itself."""
    causes = ReplanPolicy(shop.settings.policy_settings).causes(shop.state, shop.plan, shop.at, disturbances)
    # A shop that is fed ahead has news from after its now, which would stay newer than every plan.
    is_ahead = any(stock.surprised_at > shop.at for stock in shop.state.stock.values())
    return [each for each in causes if not (is_ahead and each == "yield")]


def next_drift(shop: ShopAt, silent_since: int | None) -> int | None:
    """When to look for overdue work or parts, or for work that its operator has left, if no event comes.

    None has since the plan made at `silent_since`.
    """
    state, plan, now = shop.state, shop.plan, shop.at
    if plan is None or shop.in_force is None:
        return None
    policy, planned_at = ReplanPolicy(shop.settings.policy_settings), shop.in_force.at
    deadlines = [policy.drift_watch(state, plan).deadline()]
    if state.stock and state.open_jobs:
        deadlines.append(policy.parts_watch(state, plan).deadline(now))
        # An overdue delivery is expected ever later, and so comes to hold up work that had time to spare.
        deliveries = (each for stock in state.stock.values() for each in stock.expected)
        deadlines += (each.expected_at(now) for each in deliveries if each.is_overdue(now))
    patience = 0 if silent_since is None else round(_SILENCE_SHARE * (planned_at - silent_since))
    overdue = [max(at, planned_at + patience) for at in deadlines if at is not None]
    return min((at for at in (*overdue, handover_deadline(state, plan, now)) if at is not None), default=None)


def wall_time(clock: Clock, time: int) -> float:
    """A time of the shop in the wall clock's seconds."""
    return clock.origin.timestamp() + time * UNIT_LENGTH[clock.unit].total_seconds()


def next_plan(shop: ShopAt, cancelled: Callable[[], bool] | None = None) -> Plan:
    """The plan that the shop makes by itself, once the SimPy floor has reproduced it."""
    seconds = shop.settings.time_limit
    policy = ReplanPolicy(replace(shop.settings.policy_settings, threads=_threads(seconds)))
    made = policy.plan(shop.state, shop.at, shop.plan, shop.version, seconds=seconds, cancelled=cancelled)
    return simulated(shop.state, made)


def propose(shop: ShopAt, at: int | None = None, *, whole_front: bool, **overrides: Any) -> Proposal:
    """Plans on request for the open jobs from `at` on, by default from now."""
    begin, search = shop.at if at is None else at, requested_search(shop, **overrides)
    return replan(shop.state, begin, shop.plan, search, history=False, whole_front=whole_front)


def requested_search(shop: ShopAt, **overrides: Any) -> PlanSettings:
    """The shop's own search, by the clock. `overrides` are fields of `PlanSettings`; None is unset."""
    given = {name: value for name, value in overrides.items() if value is not None}
    settings = shop.settings.policy_settings
    if settings.change_price is None and given.get("algorithm", "movdo") != "movdo":
        # The other algorithms refuse a price, and nobody has asked for this one.
        settings = replace(settings, change_price=0)
    seconds = given.pop("time_limit", shop.settings.time_limit)
    if seconds is None:
        seconds = min(max(operations_left(shop.state) / 1000, _SHORTEST_SEARCH), _LONGEST_SEARCH)
    search = ReplanPolicy(settings).settings_in(shop.state, shop.plan).for_search(0, 0)
    budget = {"iterations": None, "time_limit": seconds, "threads": _threads(seconds)}
    return replace(search, **(budget | given))


def _threads(seconds: float | None) -> int | None:
    return None if seconds is not None and seconds <= _ON_EVERY_CORE else max(1, usable_cores() - 1)

"""Why the plan in force should be made again."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from twin.live.forecast import unfinished
from twin.live.shop_at import ShopAt
from twin.model.plans import Operation, Plan
from twin.policies import ReplanPolicy
from twin.state import State, UnitState
from twin.state.downtime import expected_outages


class ReplanReason(NamedTuple):
    """One reason to replan.

    Attributes:
        reason: Work is planned on a unit that went `down`, jobs are `unplanned`, a `pin` is not kept, or the
            floor is `behind`.
        names: The stations, jobs or operations concerned.
        delay: For `behind`, the longest open time for which an operation has been overdue.
    """

    reason: Literal["down", "unplanned", "pin", "behind"]
    names: list[str]
    delay: int = 0


def unplanned_jobs(state: State, plan: Plan | None) -> list[str]:
    planned = {operation.job for operation in plan.operations} if plan else set()
    return [job for job in state.open_jobs if job not in planned]


def reasons_to_replan(shop: ShopAt, is_stale: bool) -> list[ReplanReason]:
    """`is_stale` is whether the plan in force can no longer be run at its times."""
    if shop.plan is None:
        return []
    # At a past moment, the plan may count on units of an update that was dated later.
    state, units = shop.state, {unit.id for unit in shop.state.all_units()}
    left = [each for each in unfinished(state, shop.plan) if each.unit_id in units]
    down = [unit.station for unit in state.all_units() if is_stale and _stops_work(shop, unit, left)]
    reasons = [
        ReplanReason("down", list(dict.fromkeys(down))),
        ReplanReason("unplanned", unplanned_jobs(state, shop.plan)),
        ReplanReason("pin", [each.label for each in left if _breaks_pin(state, each)]),
        ReplanReason("behind", [], _delay(shop, shop.plan, left)),
    ]
    return [each for each in reasons if each.names or each.delay]


def _stops_work(shop: ShopAt, unit: UnitState, left: Sequence[Operation]) -> bool:
    """Whether it is down by a breakdown that came after the plan, and has work planned before its repair."""
    planned_at = shop.in_force.at if shop.in_force else 0
    if not any(outage.end is None and outage.begin >= planned_at for outage in unit.outages):
        return False
    repaired = max(end for _, end in expected_outages(unit, shop.at))
    return any(each.unit_id == unit.id and each.begin < repaired for each in left)


def _breaks_pin(state: State, planned: Operation) -> bool:
    job = state.jobs[planned.job]
    pin = job.pins.get(planned.step)
    if pin is None or planned.step in job.visits:
        return False
    is_kept = pin.start in (None, planned.start) and pin.unit in (None, planned.unit)
    return not (is_kept and pin.station == planned.station)


def _delay(shop: ShopAt, plan: Plan, left: Sequence[Operation]) -> int:
    """0 unless the floor has drifted so far that the policy `reschedule` would replan."""
    state, now = shop.state, shop.at
    if not ReplanPolicy(shop.settings.policy_settings).drift_watch(state, plan).is_overdue(now):
        return 0
    return max(state.unit_of(each).calendar.open_between(each.end, now) for each in left)

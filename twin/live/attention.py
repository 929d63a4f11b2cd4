"""What a planner has to see to: why the plan in force should be made again, and what lacks or is lost."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from twin.live.forecast import unfinished
from twin.live.shop_at import ShopAt
from twin.model.attendance import Stint, stints
from twin.model.plans import Operation, Plan
from twin.policies import ReplanPolicy
from twin.state import JobState, State
from twin.state.downtime import expected_outages
from twin.state.records import Resource
from twin.validation.operators import pinned_operator_violations


class ReplanReason(NamedTuple):
    """One thing to see to.

    Attributes:
        reason: Work is planned on a unit that went `down` or for somebody who is `absent`, jobs are
            `unplanned`, a `pin` is not kept, or the floor is `behind`. No plan mends the others: jobs are
            `short` of parts or have a `shortfall` by scrap, a part has an `overdue_delivery`, or its
            `purchase` is yet to be placed, or should have been: `overdue_purchase`.
        names: The stations, operators, jobs, operations or parts concerned.
        delay: For `behind`, the longest open time for which an operation has been overdue.
    """

    reason: Literal[
        "down",
        "absent",
        "unplanned",
        "pin",
        "behind",
        "short",
        "shortfall",
        "overdue_delivery",
        "overdue_purchase",
        "purchase",
    ]
    names: list[str]
    delay: int = 0


def unplanned_jobs(state: State, plan: Plan | None, short: Collection[str]) -> list[str]:
    """Those that a new plan would take in, as it would not the jobs that are `short`."""
    planned = {operation.job for operation in plan.operations} - plan.short_jobs if plan else set()
    planned.update(short)
    return [job for job in state.open_jobs if job not in planned]


def supply_warnings(shop: ShopAt) -> list[ReplanReason]:
    state, now = shop.state, shop.at
    overdue = [part for part, stock in state.stock.items() if any(d.is_overdue(now) for d in stock.expected)]
    purchases = sorted((shop.plan and shop.plan.purchases) or (), key=lambda each: each.order_by)
    too_late = dict.fromkeys(each.part for each in purchases if each.order_by < now)
    to_buy = dict.fromkeys(each.part for each in purchases if each.part not in too_late)
    reasons = [
        ReplanReason("short", shop.short_jobs),
        ReplanReason("shortfall", [job.id for job in state.jobs.values() if _has_fresh_shortfall(shop, job)]),
        ReplanReason("overdue_delivery", overdue),
        ReplanReason("overdue_purchase", list(too_late)),
        ReplanReason("purchase", list(to_buy)),
    ]
    return [each for each in reasons if each.names]


def _has_fresh_shortfall(shop: ShopAt, job: JobState) -> bool:
    """A job stays listed for a day after it has closed, since its last finish may be what lost the pieces."""
    is_fresh = job.id in shop.state.open_jobs or shop.at <= job.free_at + shop.state.shop.day
    return job.shortfall > 0 and job.cancelled_at is None and is_fresh


def reasons_to_replan(shop: ShopAt, is_stale: bool) -> list[ReplanReason]:
    """`is_stale` is whether the plan in force can no longer be run at its times."""
    if shop.plan is None:
        return []
    # At a past moment, the plan may count on units of an update that was dated later.
    state, units = shop.state, {unit.id for unit in shop.state.all_units()}
    left = [each for each in unfinished(state, shop.plan) if each.unit_id in units]
    resources: list[Resource] = [*state.all_units(), *state.operators.values()]
    back = {each: _back_at(shop, each) if is_stale else 0 for each in resources}
    stopped = {state.unit_of(each) for each in left if each.begin < back[state.unit_of(each)]}
    down = [unit.station for unit in state.all_units() if unit in stopped]
    held = (stint for each in left for stint in _stints_left(shop, each))
    missed = {
        name for name, begin, _ in held if name in state.operators and begin < back[state.operators[name]]
    }
    reasons = [
        ReplanReason("down", list(dict.fromkeys(down))),
        ReplanReason("absent", [name for name in state.operators if name in missed]),
        ReplanReason("unplanned", unplanned_jobs(state, shop.plan, shop.short_jobs)),
        ReplanReason("pin", [each.label for each in left if _breaks_pin(state, each)]),
        ReplanReason("behind", [], _delay(shop, shop.plan, left)),
    ]
    return [each for each in reasons if each.names or each.delay]


def _stints_left(shop: ShopAt, planned: Operation) -> list[Stint]:
    """Of begun work, those that are not over. The last may be overdue, and so lasts while it is held."""
    all_stints = stints(planned, shop.state.shop.staff.attendance[planned.station])
    if (visit := shop.state.jobs[planned.job].visits.get(planned.step)) is None:
        return all_stints
    return [
        each
        for each in all_stints
        if each.end > shop.at or (each is all_stints[-1] and each.operator == visit.holder)
    ]


def _back_at(shop: ShopAt, resource: Resource) -> int:
    """When a unit or an operator is expected back from an outage that came after the plan. Otherwise 0."""
    planned_at = shop.in_force.at if shop.in_force else 0
    if not any(outage.end is None and outage.begin >= planned_at for outage in resource.outages):
        return 0
    return max(end for _, end in expected_outages(resource, shop.at))


def _breaks_pin(state: State, planned: Operation) -> bool:
    job = state.jobs[planned.job]
    pin = job.pins.get(planned.step)
    if pin is None or planned.step in job.visits:
        return False
    is_kept = pin.start in (None, planned.start) and pin.unit in (None, planned.unit)
    is_kept &= not any(pinned_operator_violations(state, planned)) if planned.operator else True
    return not (is_kept and pin.station == planned.station)


def _delay(shop: ShopAt, plan: Plan, left: Sequence[Operation]) -> int:
    """0 unless the floor has drifted so far that the policy `reschedule` would replan."""
    state, now = shop.state, shop.at
    if not ReplanPolicy(shop.settings.policy_settings).drift_watch(state, plan).is_overdue(now):
        return 0
    return max(state.unit_of(each).calendar.open_between(each.end, now) for each in left)

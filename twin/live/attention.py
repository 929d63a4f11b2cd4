"""Why the plan in force should be made again."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from twin.live.forecast import unfinished
from twin.live.shop_at import ShopAt
from twin.model.attendance import Stint, stints
from twin.model.plans import Operation, Plan
from twin.policies import ReplanPolicy
from twin.state import State
from twin.state.downtime import expected_outages
from twin.state.records import Resource
from twin.validation.operators import pinned_operator_violations


class ReplanReason(NamedTuple):
    """One reason to replan.

    Attributes:
        reason: Work is planned on a unit that went `down` or for somebody who is `absent`, jobs are
            `unplanned`, a `pin` is not kept, or the floor is `behind`.
        names: The stations, operators, jobs or operations concerned.
        delay: For `behind`, the longest open time for which an operation has been overdue.
    """

    reason: Literal["down", "absent", "unplanned", "pin", "behind"]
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
        ReplanReason("unplanned", unplanned_jobs(state, shop.plan)),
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

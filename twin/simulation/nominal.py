"""Running a plan on the SimPy floor with every time as stated: no noise, and no outage that is not known."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from twin.model.plans import Operation, OperationId, Plan, in_order
from twin.simulation.floor import ShopFloor
from twin.simulation.follower import Follower
from twin.state import Deviation, State
from twin.state.downtime import expected_calendar
from twin.state.given_up import given_up
from twin.state.records import Resource
from twin.state.serialization import copy_state
from twin.state.visits import abandon

# A floor that is stuck would watch its shifts for ever. It gets this long beyond the plan, or as long again.
_DAYS_OF_GRACE = 14


def run_at_nominal_times(state: State, plan: Plan) -> tuple[dict[OperationId, Operation], list[Deviation]]:
    """What the floor does when it follows `plan` from `state`, which is left as it is.

    Returns:
        The actuals of the jobs that were open, and what the floor did against the rules on the way.
        Work that the floor never got to is absent.
    """
    now = plan.at or 0
    fork = copy_state(state, keep=())
    for visit in given_up(fork, plan.operations):
        abandon(fork, fork.jobs[visit.job], visit)
    resources: list[Resource] = [*fork.all_units(), *fork.operators.values()]
    for resource in resources:
        resource.calendar, resource.outages = expected_calendar(resource, now), []
    if plan.at is None:
        # It may be a user's, which lists the operations of one instant in any order.
        plan = replace(plan, operations=tuple(_in_running_order(state, plan.operations)))
    floor = ShopFloor(fork, now, None, Follower(fork, plan, keeps_idle_time=True, buys_as_listed=True))
    floor.wake_at(now)
    ends = max([now, *(each.end for each in plan.operations)])
    floor.env.run(until=ends + max(ends - now, _DAYS_OF_GRACE * state.shop.day))
    return {actual.id: actual for actual in fork.actuals()}, fork.deviations


def _in_running_order(state: State, operations: Sequence[Operation]) -> Iterator[Operation]:
    for (start, end), group in groupby(in_order(operations), key=lambda each: (each.start, each.end)):
        tied = list(group)
        yield from _untied(state, tied) if start == end and len(tied) > 1 else tied


def _untied(state: State, tied: list[Operation]) -> list[Operation]:
    """Operations that take no time and share an instant, in an order that their holds and routings allow."""
    rule = state.shop.setup_rule
    sorter: TopologicalSorter[Operation] = TopologicalSorter(dict.fromkeys(tied, ()))
    of_resource: defaultdict[object, list[Operation]] = defaultdict(list)
    of_job: defaultdict[str, list[Operation]] = defaultdict(list)
    for operation in sorted(tied, key=lambda each: (not rule.lead(each.setup), rule.frees_unit_at(each))):
        of_resource[operation.unit_id].append(operation)
        of_job[operation.job].append(operation)
        if operation.operator and state.shop.staff.attendance[operation.station] == "all":
            of_resource[operation.operator].append(operation)
    for queue in of_resource.values():
        for before, after in pairwise(queue):
            sorter.add(after, before)
    for name, own in of_job.items():
        job = state.jobs[name]
        for operation in own:
            is_last = rule.frees_job_at(operation) > operation.end
            for other in (other for other in own if other is not operation):
                if (
                    is_last
                    or (rule.needs_job and other.setup)
                    or job.routing.precedes(other.step, operation.step)
                ):
                    sorter.add(operation, other)
            sorter.add(operation, *(other for before in job.spec.after for other in of_job.get(before, ())))
    try:
        return list(sorter.static_order())
    except CycleError:
        return tied

"""Setups that a plan gives up, so that a unit does not wait for parts or for rework. Nothing else that has
begun is ever taken back by a plan.
"""

from collections.abc import Iterable, Sequence
from itertools import takewhile

from twin.model.plans import Operation
from twin.state.records import State, Visit
from twin.state.serialization import copy_state
from twin.state.visits import abandon


def revocable_setups(state: State) -> list[Visit]:
    """The visits that have not started, in a shop where parts or rework can keep them from starting."""
    waiting = [unit.busy for unit in state.all_units() if unit.busy and unit.busy.start is None]
    can_be_held_up = waiting and (
        state.shop.parts or any(job.routing.counts_pieces for job in state.open_jobs.values())
    )
    return waiting if can_be_held_up else []


def given_up(state: State, operations: Iterable[Operation]) -> list[Visit]:
    """The revocable setups that a plan's `operations` leave out, or begin afresh."""
    visits = revocable_setups(state)
    planned = {operation.id: operation for operation in operations} if visits else {}
    return [
        visit
        for visit in visits
        if not _is_kept(visit, planned.get(visit.id)) or _is_overtaken(state, visit, planned.values())
    ]


def without_setups(state: State, visits: Sequence[Visit]) -> State:
    """A copy in which these visits never began, though their units stay set up. With none, `state` itself."""
    if not visits:
        return state
    fork = copy_state(state)
    for visit in visits:
        job = fork.jobs[visit.job]
        abandon(fork, job, job.visits[visit.step])
    return fork


def _is_overtaken(state: State, visit: Visit, operations: Iterable[Operation]) -> bool:
    """Whether work that takes no time has its unit or its job first, at the very instant that it began."""
    holds_job = state.jobs[visit.job].busy is visit
    for other in takewhile(lambda each: each.id != visit.id, operations):
        is_new = other.job in state.jobs and other.step not in state.jobs[other.job].visits
        is_shared = other.unit_id == (visit.station, visit.unit) or (holds_job and other.job == visit.job)
        if is_new and is_shared and other.begin == other.end == visit.setup_start:
            return True
    return False


def _is_kept(visit: Visit, planned: Operation | None) -> bool:
    return planned is not None and (
        (planned.unit_id, planned.begin, planned.setup, planned.operator)
        == ((visit.station, visit.unit), visit.setup_start, visit.setup, visit.operator)
    )

"""Which setups a plan gives up rather than keep their units waiting."""

from collections import Counter
from collections.abc import Collection, Iterator

from twin.state import State, Visit
from twin.state.given_up import revocable_setups
from twin.state.outlook import expected_operation, expected_setup_end


def held_up_setups(state: State, now: int, short_jobs: Collection[str]) -> Iterator[Visit]:
    """Those of short and lost jobs, and those whose parts are not in sight.

    A unit waits for parts for as long as the operation and its setup take, and no longer.
    """
    for visit in revocable_setups(state):
        job = state.jobs[visit.job]
        patience = visit.setup + job.duration(visit.step, visit.station)
        if visit.job in short_jobs or job.is_lost or _lacks_parts(state, visit, now, patience):
            yield visit


def likeliest_in_the_way(state: State) -> list[Visit]:
    """Where no order of the work can be run: the setups of jobs with rework or parts to come, or else all."""
    visits = revocable_setups(state)
    jobs = {visit.job: state.jobs[visit.job] for visit in visits}
    reworked = [visit for visit in visits if jobs[visit.job].extra_steps.keys() & jobs[visit.job].to_do()]
    using = [visit for visit in visits if any(map(jobs[visit.job].uses, jobs[visit.job].unstarted()))]
    return reworked or using or visits


def _lacks_parts(state: State, visit: Visit, now: int, patience: int) -> bool:
    """Whether it, or a step that it waits for, needs more than the books and the work under way supply."""
    job, lacking = state.jobs[visit.job], Counter[str]()
    for step in (visit.step, *job.routing.ancestors(visit.step)) if job.routing.uses_parts else ():
        lacking.update(job.uses(step))
    if not lacking:
        return False
    until = max(expected_setup_end(state, visit, now), job.release, job.pinned_start(visit.step)) + patience
    for part in list(lacking):
        stock, lead_time = state.stock[part], state.shop.parts[part].lead_time
        lacking[part] -= stock.level(now) + sum(amount for at, amount in stock.arrivals(now) if at <= until)
        if lead_time is not None and now + lead_time <= until:
            del lacking[part]
    for other in (unit.busy for unit in state.all_units() if unit.busy and unit.busy is not visit):
        gives = state.jobs[other.job].gives(other.step)
        if gives and expected_operation(state, other, now).completion <= until:
            lacking.subtract(gives)
    return any(amount > 0 for amount in lacking.values())

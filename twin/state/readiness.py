"""Whether an operation may begin, and why not. The flow rule, which binds within a plan, is in `flow`."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from twin.state.downtime import expected_calendar
from twin.state.outlook import expected_release
from twin.state.records import JobState, OperatorState, PartStock, State, UnitState
from twin.state.staffing import allowed_operators, is_free

Reason = Literal[
    "job", "elsewhere", "step", "wait", "release", "pin", "part", "operator_away", "operator_busy"
]


class Blocker(NamedTuple):
    """One thing that keeps an operation from starting.

    Attributes:
        reason: Its job waits for another `job`, is held `elsewhere`, has an earlier `step` to do, rests in a
            `wait`, or is before its `release`; or a `pin` holds it back; or the books lack a `part`. Or
            nobody is at hand, and this operator is away or busy.
        name: The job, station, step, part or operator that is waited for.
        until: When it is over, where that is known.
    """

    reason: Reason
    name: str = ""
    until: int | None = None


def blockers(state: State, job: JobState, step: str, now: int) -> Iterator[Blocker]:
    """All that keeps `step` from starting at `now`, apart from its unit and its operator."""
    for before in _jobs_before(state, job):
        if before.unfinished:
            yield Blocker("job", before.id)
        elif before.free_at > now:
            yield Blocker("job", before.id, before.free_at)
    if job.busy and job.busy.step != step:
        yield Blocker("elsewhere", job.busy.station)
    yield from (Blocker("step", before) for before in awaited_steps(job, step))
    if job.release > now:
        yield Blocker("release", until=job.release)
    if job.free_at > now:
        yield Blocker("wait", until=job.free_at)
    if job.pinned_start(step) > now:
        yield Blocker("pin", until=job.pinned_start(step))
    for part, lacking in missing_parts(state, job, step, now).items():
        yield Blocker("part", part, _covered_at(state.stock[part], lacking, now))


def missing_parts(state: State, job: JobState, step: str, now: int) -> dict[str, int]:
    """By part, how many more than the books have at `now` the step needs to start."""
    if not job.routing.uses_parts:
        return {}
    lacking = ((part, needed - state.stock[part].level(now)) for part, needed in job.uses(step).items())
    return {part: count for part, count in lacking if count > 0}


def _covered_at(stock: PartStock, lacking: int, now: int) -> int | None:
    """When so many more are expected, if no other work takes any."""
    for at, quantity in stock.arrivals(now):
        if (lacking := lacking - quantity) <= 0:
            return at
    return None


def operator_blockers(
    state: State, job: JobState, step: str, unit: UnitState, now: int, planned: str = ""
) -> list[Blocker]:
    """Why nobody can begin `step` on `unit` at `now`, for each who might. Empty if somebody can.

    With a `planned` operator, only that one is looked at.
    """
    if step in job.visits or not state.shop.staff.is_needed(unit.station, state.setup_for(unit, job, step)):
        return []
    names = [planned] if planned in state.operators else allowed_operators(state, job, step, unit)
    found = [_why_not(state, state.operators[name], now) for name in names]
    return [blocker for blocker in found if blocker] if all(found) else []


def _why_not(state: State, operator: OperatorState, now: int) -> Blocker | None:
    if (back := expected_calendar(operator, now).next_open(now)) > now:
        return Blocker("operator_away", operator.id, back)
    if operator.busy and not is_free(state, operator, now):
        return Blocker("operator_busy", operator.id, expected_release(state, operator.busy, now))
    return None


def is_within_reach(state: State, job: JobState, step: str, now: int) -> bool:
    """Whether, but for a pin and parts, `step` waits for nothing other than its job's work under way."""
    if available_at(state, job) > now or (job.spec.after and awaited_jobs(state, job)):
        return False
    return not job.routing.is_ordered or all(map(job.visits.__contains__, job.routing.ancestors(step)))


def awaited_jobs(state: State, job: JobState) -> list[JobState]:
    """The jobs that it waits for and that have work left."""
    return [before for before in _jobs_before(state, job) if before.unfinished]


def awaited_steps(job: JobState, step: str) -> Iterator[str]:
    """The unfinished steps that must come before `step`. A job called off waits only for begun ones."""
    for before in job.routing.ancestors(step):
        visit = job.visits.get(before)
        if visit.end is None if visit else not job.is_called_off:
            yield before


def available_at(state: State, job: JobState) -> int:
    """How soon the job can be taken, going by its release, its wait and what the jobs before it have done."""
    own = job.release if job.release > job.free_at else job.free_at
    return max([own, *(before.free_at for before in _jobs_before(state, job))]) if job.spec.after else own


def _jobs_before(state: State, job: JobState) -> list[JobState]:
    """A job that the state has forgotten is long complete."""
    return [state.jobs[name] for name in job.spec.after if name in state.jobs]

"""Keeping units, jobs and operators free for pinned starts where there is no plan."""

from twin.state import JobState, OperatorState, State, UnitState
from twin.state.outlook import expected_operation, expected_release
from twin.state.staffing import allowed_operators, joint_calendar

# A job and one of its steps.
Work = tuple[JobState, str]


def pinned_work(state: State) -> list[Work]:
    """The operations that are yet to begin and have a pinned start."""
    jobs = (job for job in state.open_jobs.values() if job.pins and job.cancelled_at is None)
    return [
        (job, step)
        for job in jobs
        for step, pin in job.pins.items()
        if pin.start is not None and step not in job.visits
    ]


def is_needed_for(work: Work, pinned: Work) -> bool:
    """Whether `pinned` has to wait for `work`."""
    (job, step), (other, other_step) = work, pinned
    return job.routing.precedes(step, other_step) if job is other else job.id in other.spec.after


def takes_last_operator(state: State, operator: OperatorState, until: int, now: int, pinned: Work) -> bool:
    """Whether `pinned` could start in time with this operator, and with no other if they are busy `until`."""
    (job, step), in_time = pinned, set()
    pin, start = job.pins[step], job.pinned_start(step)
    for unit in state.units[pin.station] if start >= now and step not in job.visits else ():
        if pin.unit not in (None, unit.number):
            continue
        if not state.shop.staff.is_needed(pin.station, setup := state.setup_for(unit, job, step)):
            return False
        for each in (state.operators[name] for name in allowed_operators(state, job, step, unit)):
            calendar = joint_calendar(unit, each, now)
            begin = calendar.retreat(start, setup)
            free = expected_release(state, each.busy, now) if each.busy else now
            if free <= begin and (
                calendar.next_open(start) == start or state.shop.staff.attendance[pin.station] == "setup"
            ):
                if each is not operator or until <= begin:
                    return False
                in_time.add(each)
    return bool(in_time)


def is_in_the_way(state: State, work: Work, unit: UnitState, now: int, pinned: Work) -> bool:
    """Whether `work`, begun on `unit` at `now`, would at nominal times make `pinned` miss its start."""
    (job, step), (other, other_step) = work, pinned
    pin, start = other.pins[other_step], other.pinned_start(other_step)
    if (
        start < now
        or is_needed_for(work, pinned)
        or other_step in other.visits
        or (job is not other and pin.station != unit.station)
    ):
        return False
    rule = state.shop.setup_rule
    end = unit.calendar.advance(now, state.setup_for(unit, job, step) + job.duration(step, unit.station))
    job_free = end + job.routing.steps[step].wait if job is other else now

    def is_in_time(able: UnitState) -> bool:
        history, free = able.history, now
        if able is unit:
            history, free = (job.setup_state(step, unit.station),), end
        elif able.busy:
            free = expected_operation(state, able.busy, now).end
        setup = rule.setup(
            state.shop.setups[pin.station], history, other.setup_state(other_step, pin.station)
        )
        begin = able.calendar.retreat(start, setup)
        return free <= begin and job_free <= (begin if rule.needs_job else start)

    units = [each for each in state.units[pin.station] if pin.unit in (None, each.number)]
    return (job is other or unit in units) and not any(map(is_in_time, units))

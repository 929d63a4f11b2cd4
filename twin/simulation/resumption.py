"""What is truly left of work that was under way when a floor was forked from another."""

from twin.simulation.resources import SimulatedUnit, Work
from twin.state import State, Visit
from twin.state.staffing import expected_visit_calendar, is_set_up_and_left


def work_left(state: State, unit: SimulatedUnit, visit: Visit, now: int) -> Work:
    """It is drawn, given how long the work has lasted."""
    job = state.jobs[visit.job]
    if visit.start is not None:
        since, work = job.work_under_way(visit)
        calendar, noise = expected_visit_calendar(state, visit, now), unit.processing_noise
        left = noise.remaining(*visit.id, work, calendar.open_between(since, now))
        # Work that has been standing still cannot end before it goes on, or it would have ended by now.
        is_standing = noise.varies and since < now and not calendar.open_between(now - 1, now + 1)
        return job, visit.setup, None, max(left, int(is_standing))
    spent, left = _setup_so_far(state, unit, visit, now)
    duration = unit.processing_noise.duration(*visit.id, job.duration(visit.step, visit.station))
    return job, spent + left, left, duration


def _setup_so_far(state: State, unit: SimulatedUnit, visit: Visit, now: int) -> tuple[int, int]:
    """The working time that the setup has had, and what is left of it."""
    if is_set_up_and_left(state, visit):
        return visit.setup, 0
    is_for_setup = state.shop.staff.attendance[visit.station] == "setup"
    spent = expected_visit_calendar(state, visit, now, is_held_on=True).open_between(visit.setup_start, now)
    if is_for_setup or state.jobs[visit.job].busy is not visit:
        # A setup that was made ahead, of its job or of unattended work, may have ended long ago.
        spent = min(spent, unit.setup_noise.duration(*visit.id, visit.setup))
    return spent, unit.setup_noise.remaining(*visit.id, visit.setup, spent)

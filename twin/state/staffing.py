"""Who may do which work, and when a visit advances, given who has had it."""

from twin.state.downtime import expected_calendar, working_calendar
from twin.state.records import JobState, OperatorState, State, UnitState, Visit
from twin.time.calendar import Calendar


def allowed_operators(state: State, job: JobState, step: str, unit: UnitState) -> tuple[str, ...]:
    """Who may begin a step on a unit. A pin that an update has left with nobody to meet it binds nobody."""
    staff, pin = state.shop.staff, job.pins.get(step)
    able = staff.able(unit.id)
    if not (pin and pin.operator):
        return able
    pinned = set(staff.members(pin.operator))
    units = (each for each in state.units[unit.station] if pin.unit in (None, each.number))
    if all(pinned.isdisjoint(staff.able(each.id)) for each in units):
        return able
    return tuple(name for name in able if name in pinned)


def is_left(state: State, visit: Visit) -> bool:
    """Whether it needs an operator, and stands still with nobody."""
    staffing = visit.staffing
    needs_one = staffing and staffing.over_at is None and state.shop.staff.attendance[visit.station] != "none"
    return bool(needs_one) and not visit.holder


def is_set_up_and_left(state: State, visit: Visit) -> bool:
    """Whether it needed an operator for its setup alone, and they have done that and gone."""
    has_gone = visit.staffing is not None and visit.staffing.over_at is not None
    return has_gone and state.shop.staff.attendance[visit.station] == "setup"


def is_there(operator: OperatorState, at: int) -> bool:
    """Whether they are on duty, and not known to be absent."""
    return expected_calendar(operator, at).next_open(at) == at


def is_free(state: State, operator: OperatorState, at: int) -> bool:
    """Whether nothing holds them, or only a setup that has had its time and needs them no further."""
    if (visit := operator.busy) is None:
        return True
    is_for_setup = state.shop.staff.attendance[visit.station] == "setup"
    return is_for_setup and visit_calendar(state, visit).advance(visit.setup_start, visit.setup) <= at


def joint_calendar(unit: UnitState, operator: OperatorState, now: int) -> Calendar:
    """When an operator can work on a unit, as seen at `now`. The two must share weekly hours."""
    return expected_calendar(unit, now).within(expected_calendar(operator, now))


def visit_calendar(state: State, visit: Visit) -> Calendar:
    """When a visit advances, by the outages and absences as they ended or were announced to."""
    calendar = working_calendar(state.unit_of(visit))
    if visit.staffing is None:
        return calendar
    if visit.holder:
        return _held(state, visit, calendar, working_calendar(state.operators[visit.holder]), False)
    return _without_holder(state, visit, calendar, state.floor_time)


def expected_visit_calendar(state: State, visit: Visit, now: int, is_held_on: bool = False) -> Calendar:
    """The same as seen at `now`. Work that is left goes on as soon as anyone could take it.

    Where only the setup is attended, that takes its nominal time, unless it `is_held_on` beyond that.
    """
    unit = state.unit_of(visit)
    calendar = expected_calendar(unit, now)
    if visit.staffing is None:
        return calendar
    if visit.holder:
        return _held(
            state, visit, calendar, expected_calendar(state.operators[visit.holder], now), is_held_on
        )
    able = state.shop.staff.able(unit.id) if is_left(state, visit) else ()
    chances = (joint_calendar(unit, state.operators[name], now).next_open(now) for name in able)
    return _without_holder(state, visit, calendar, min(chances, default=now))


def _without_holder(state: State, visit: Visit, unit: Calendar, resumes: int) -> Calendar:
    assert visit.staffing
    left = [(visit.last_stint[0], resumes)] if is_left(state, visit) else []
    return unit.without([*visit.staffing.halts, *left])


def _held(state: State, visit: Visit, unit: Calendar, hours: Calendar, is_held_on: bool) -> Calendar:
    """`hours` are those of its holder. One who is never there by these is taken to work the unit's."""
    assert visit.staffing
    staff, since = state.shop.staff, visit.last_stint[0]
    calendar = unit.without(visit.staffing.halts)
    if not staff.shares_hours(visit.holder, (visit.station, visit.unit)):
        return calendar
    if visit.handovers or visit.staffing.noted_until:
        hours = hours.since(max(since, visit.staffing.noted_until))
    joint = calendar.within(hours)
    if is_held_on or staff.attendance[visit.station] == "all":
        return joint
    return calendar.without(hours.closed_between(since, joint.advance(visit.setup_start, visit.setup)))

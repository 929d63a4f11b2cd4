"""Who has which hours in an ordinary week, and so who can work where."""

from functools import lru_cache

from twin.scenario.entries import Station
from twin.scenario.hours import DAY_MINUTES, DAYS, Shift
from twin.scenario.model import Scenario
from twin.scenario.operators import Operator
from twin.time.spans import Span, gaps, length

# None stands for hours that never end.
Shifts = tuple[Shift, ...] | None
WEEK_MINUTES = len(DAYS) * DAY_MINUTES


def shifts_of(scenario: Scenario, station: Station, unit: int) -> Shifts:
    """A unit's own shifts, or else its station's, or else the shop's. None if it has none of these."""
    for owner in (unit, None):
        if shifts := tuple(shift for shift in station.shifts or () if shift.unit == owner):
            return shifts
    return scenario.shifts


@lru_cache(maxsize=1024)
def common_minutes(*all_shifts: Shifts) -> int:
    """For how many minutes of a week all of these are worked at once."""
    off = [span for shifts in all_shifts for span in gaps(worked_minutes(shifts), 0, WEEK_MINUTES)]
    return length(gaps(off, 0, WEEK_MINUTES))


def worked_minutes(shifts: Shifts, weeks: int = 1) -> list[Span]:
    """When they are worked, in minutes from a Monday's midnight. Those of the Sunday before come too."""
    if not shifts:
        return [(0, weeks * WEEK_MINUTES)]
    return [
        (day * DAY_MINUTES + begin, day * DAY_MINUTES + end)
        for shift in shifts
        for day in range(-1, weeks * len(DAYS))
        if DAYS[day % len(DAYS)] in shift.days
        for begin, end in shift.working_minutes()
    ]


def shared_minutes(scenario: Scenario, operator: Operator, station: Station, unit: int) -> int:
    """For how many minutes of a week the operator is there while the unit is open."""
    return common_minutes(shifts_of(scenario, station, unit), operator.shifts or scenario.shifts)


def able_operators(scenario: Scenario, station: Station, unit: int) -> list[Operator]:
    """Those who have the station's skill, and are there at some time of each week while the unit is open."""
    skilled = (operator for operator in scenario.operators if operator.is_skilled(station.id))
    return [operator for operator in skilled if shared_minutes(scenario, operator, station, unit)]


def operators_by_name(scenario: Scenario) -> dict[str, Operator]:
    """The entry that each id belongs to, be it a person's, a pool's or a member's."""
    return {name: operator for operator in scenario.operators for name in (operator.id, *operator.members)}

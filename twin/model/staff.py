"""A scenario's operators, resolved into people: their hours, and where each can work."""

from collections.abc import Mapping
from datetime import timedelta
from typing import NamedTuple

from twin.model.plans import UnitId
from twin.scenario import Scenario
from twin.scenario.operator_checks import why_unstaffed
from twin.scenario.operators import Attendance, Sickness
from twin.scenario.roster import able_operators, operators_by_name, shared_minutes
from twin.time.calendar import Calendar
from twin.time.clock import UNIT_LENGTH
from twin.time.spans import Span

# The rest of any shift, and over before the next day's.
_USUAL_ABSENCE = timedelta(hours=12)


class Person(NamedTuple):
    """One operator. `pool` is the id of the pool that they are a member of, or empty.

    Their `calendar` is closed in their `absences`, which are those that the scenario states.
    """

    id: str
    pool: str
    skills: frozenset[str]
    calendar: Calendar
    sickness: Sickness | None
    absences: tuple[Span, ...]


class Staff:
    """The people of a shop. It is false if the shop lists none, and then no station needs anybody.

    Attributes:
        people: By id, with each member of a pool on their own.
        attendance: By station. One that nobody can staff has only unplanned work, and counts as `none`.
    """

    def __init__(self, scenario: Scenario, calendars: Mapping[str, Calendar]) -> None:
        self._scenario, self._entries = scenario, operators_by_name(scenario)
        self._stations = {station.id: station for station in scenario.stations}
        self.people: dict[str, Person] = {}
        for entry in scenario.operators:
            pool = entry.id if entry.count else ""
            skills = frozenset(self._stations if entry.skills is None else entry.skills)
            for number, name in enumerate(entry.members, start=1):
                away = tuple(
                    (each.begin, each.to) for each in entry.absences if each.member in (None, number)
                )
                self.people[name] = Person(name, pool, skills, calendars[name], entry.sickness, away)
        self.attendance: dict[str, Attendance] = {
            name: station.attended if self.people and not why_unstaffed(scenario, station) else "none"
            for name, station in self._stations.items()
        }
        self._able: dict[UnitId, tuple[str, ...]] = {}

    def __bool__(self) -> bool:
        return bool(self.people)

    @property
    def names(self) -> list[str]:
        """All that a user may call an operator by: the ids of people and of pools."""
        return list(self._entries)

    def members(self, name: str) -> tuple[str, ...]:
        """The people that a name may mean. There are none for one that is unknown."""
        if name in self.people:
            return (name,)
        return self._entries[name].members if name in self._entries else ()

    def is_needed(self, station: str, setup: int) -> bool:
        """Whether an operation with this nominal setup needs an operator."""
        attendance = self.attendance[station]
        return attendance == "all" or (attendance == "setup" and setup > 0)

    def able(self, unit: UnitId) -> tuple[str, ...]:
        """Those who are skilled for the unit, and share weekly hours with it."""
        if unit not in self._able:
            entries = able_operators(self._scenario, self._stations[unit[0]], unit[1])
            self._able[unit] = tuple(name for entry in entries for name in entry.members)
        return self._able[unit]

    def shares_hours(self, person: str, unit: UnitId) -> bool:
        """If not, their joint calendar may never open, and must not be asked."""
        if person in self.able(unit):
            return True
        return shared_minutes(self._scenario, self._entries[person], self._stations[unit[0]], unit[1]) > 0

    def usual_absence(self, name: str) -> int:
        """What to expect of an absence that comes without a duration."""
        if sickness := self._entries[name].sickness:
            return max(1, round(sickness.mean_length))
        return max(1, _USUAL_ABSENCE // UNIT_LENGTH[self._scenario.time_unit])

"""A log's dates or numbers on one axis, with a shop's closed hours on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from twin.logs.arrays import Floats
from twin.model.timetable import ShopHours, unit_calendars
from twin.scenario import Scenario
from twin.scenario.hours import Stretch
from twin.time.calendar import Calendar
from twin.time.clock import UNIT_LENGTH, TimeUnit

_SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class TimeAxis:
    """Dates count seconds from `origin`, which lies before the log's first day. Numbers stay as they are.

    Attributes:
        origin: In UTC. None if the log has no dates.
        zone: In which its local times were read.
        unit: The scenario's time unit, or seconds without one.
    """

    origin: datetime | None = None
    zone: tzinfo = UTC
    unit: TimeUnit = "s"

    @property
    def unit_length(self) -> float:
        """How much of the axis one `unit` is."""
        return UNIT_LENGTH[self.unit] / _SECOND if self.origin else 1.0

    def to_datetime(self, time: float) -> datetime:
        assert self.origin
        return (self.origin + time * _SECOND).astimezone(self.zone)

    def in_scenario(self, times: Floats, scenario: Scenario) -> Floats:
        """In the scenario's unit, from its start. One without a start counts from the axis's origin."""
        if self.origin is None:
            return times
        offset = (scenario.clock.origin - self.origin) / _SECOND if scenario.clock else 0
        return (times - offset) / (UNIT_LENGTH[scenario.time_unit] / _SECOND)

    def calendars(self, scenario: Scenario) -> dict[str, tuple[Calendar, ...]]:
        """Each station's, one for each unit. Its shifts hold before the scenario's start too."""
        return unit_calendars(self._rebased(scenario, self.origin) if self.origin else scenario)

    def operator_calendars(self, scenario: Scenario) -> dict[str, Calendar]:
        """Likewise each person's."""
        return ShopHours(self._rebased(scenario, self.origin) if self.origin else scenario).of_operators()

    @staticmethod
    def _rebased(scenario: Scenario, origin: datetime) -> Scenario:
        clock, unit_length = scenario.clock, UNIT_LENGTH[scenario.time_unit] / _SECOND
        offset = (clock.origin - origin) / _SECOND if clock else 0
        moved = with_moved_hours(
            scenario, (lambda time: round(offset + time * unit_length)) if clock else None
        )
        return moved.model_copy(update={"start": origin.isoformat(), "time_unit": "s"})


def with_moved_hours(scenario: Scenario, move: Callable[[int], int] | None) -> Scenario:
    """With its maintenance, overtime and absences at the times that `move` gives, or else without them."""

    def moved(stretches: Sequence[Stretch]) -> tuple[Stretch, ...]:
        if move is None:
            return ()
        return tuple(
            each.model_copy(update={"begin": move(each.begin), "to": move(each.to)}) for each in stretches
        )

    operators = tuple(
        each.model_copy(update={"absences": moved(each.absences)}) for each in scenario.operators
    )
    periods = {"maintenance": moved(scenario.maintenance), "overtime": moved(scenario.overtime)}
    return scenario.model_copy(update={"operators": operators, **periods})

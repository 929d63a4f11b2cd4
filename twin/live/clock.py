"""What time it is in a live shop."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

from twin.time.clock import UNIT_LENGTH, Clock, TimeUnit

ClockMode = Literal["auto", "wall", "events"]
# A shop whose start or events were this fresh when it was opened is taken to run by the wall clock.
_FRESH = timedelta(days=28)
# It leaves that clock when its work is further ahead than this.
FAR_AHEAD = timedelta(days=14)
# By so much may a terminal's clock be fast.
SKEW = timedelta(minutes=5)
# A client that is ahead of the wall clock is also a little ahead of its own last report.
_FEEDERS_LEAD = timedelta(hours=12)


@dataclass(frozen=True)
class ShopClock:
    """A live shop's clock, as it is read at the real time `wall`.

    Attributes:
        calendar: The scenario's, if it has a start.
        opened: The real time at which the shop was opened.
        latest_event: The latest stamp that is believed.
        latest_report: The latest such stamp of work, if that is after the wall clock.
        latest_plan: From when the plan in force was made.
    """

    calendar: Clock | None
    unit: TimeUnit
    mode: ClockMode
    opened: datetime
    wall: datetime
    latest_event: int = 0
    latest_report: int = 0
    latest_plan: int = 0

    @property
    def now(self) -> int:
        if self.realtime:
            return max(self.wall_time, self.latest_report, 0)
        return max(self.latest_event, self.latest_plan)

    @property
    def realtime(self) -> bool:
        """Whether the shop's time goes on without events."""
        return self.is_wall_time(self.latest_event)

    @property
    def is_fed_ahead(self) -> bool:
        """Whether a shop on the wall clock has been sent its work faster than real time."""
        return self.realtime and self.latest_report > self.wall_time + self.units(SKEW)

    @property
    def in_effect_until(self) -> int:
        """Events with a later stamp have yet to take effect."""
        return self.now + (self.units(_FEEDERS_LEAD) if self.is_fed_ahead else 0)

    @cached_property
    def wall_time(self) -> int:
        """The real time as the shop counts it. It is negative before the start, and without one."""
        return min(self._time_of(self.wall), self.calendar.last_time) if self.calendar else -1

    @cached_property
    def wall_era(self) -> int | None:
        """The earliest stamp that shows the shop to run by the wall clock, if any can.

        It is counted from the opening and not from today, so that no silence takes a shop off that clock.
        """
        if self.calendar is None or self.mode == "events":
            return None
        return 0 if self.mode == "wall" else self._time_of(min(self.opened, self.wall)) - self.units(_FRESH)

    def is_wall_time(self, at: int) -> bool:
        """Whether the shop is on the wall clock once it has an event with this stamp."""
        if self.wall_era is None or at < self.wall_era:
            return False
        is_near = self.wall_time >= 0 and self.latest_report <= self.wall_time + self.units(FAR_AHEAD)
        return self.mode == "wall" or is_near

    def units(self, length: timedelta) -> int:
        return length // UNIT_LENGTH[self.unit]

    def _time_of(self, moment: datetime) -> int:
        assert self.calendar
        return self.units(moment - self.calendar.origin)

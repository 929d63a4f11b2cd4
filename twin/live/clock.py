"""What time it is in a live shop."""

from datetime import datetime, timedelta
from typing import Literal

from twin.time.clock import UNIT_LENGTH, Clock

ClockMode = Literal["auto", "wall", "events"]
# A shop whose latest event lies this close to the wall clock is taken to run by it.
_RECENT = timedelta(days=14)


def shop_time(
    clock: Clock | None, mode: ClockMode, wall: datetime, latest_event: int, latest_plan: int
) -> tuple[int, bool]:
    """The shop's now, and whether that is the `wall` clock's rather than that of its latest event or plan."""
    if clock and mode != "events":
        unit = UNIT_LENGTH[clock.unit]
        elapsed = (wall - clock.origin) // unit
        if mode == "wall" or (elapsed >= 0 and abs(elapsed - latest_event) <= _RECENT // unit):
            return min(max(0, elapsed), clock.last_time), True
    return max(latest_event, latest_plan), False

"""All that a controller sees of the simulated floor, beside the state."""

from twin.state import JobState, UnitState


class FloorView:
    """What the floor has posted about its present, and the times at which the controller wants to be asked.

    It holds no reference to the floor, so a controller cannot reach the script, the seed or a true duration.
    """

    def __init__(self) -> None:
        self.occupied: set[UnitState] = set()
        self.down: set[UnitState] = set()
        self.held: set[JobState] = set()
        self.alarms: list[int] = []

    def can_begin(self, unit: UnitState, now: int) -> bool:
        """Whether the unit is idle, open and in order."""
        return unit not in self.occupied and self.can_work(unit, now)

    def can_work(self, unit: UnitState, now: int) -> bool:
        """Whether the unit is open and in order. If it is closed, the controller is asked when it opens."""
        calendar = unit.calendar
        return (calendar.always_open or self.has_come(calendar.next_open(now), now)) and unit not in self.down

    def is_free(self, job: JobState) -> bool:
        """Whether no unit holds the job."""
        return job not in self.held

    def wake_at(self, time: int) -> None:
        """Ask the controller again at `time`."""
        self.alarms.append(time)

    def has_come(self, time: int, now: int) -> bool:
        """Whether `time` has been reached. If not, the controller is asked again then."""
        if time > now:
            self.alarms.append(time)
        return time <= now

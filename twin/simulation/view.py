"""All that a controller sees of the simulated floor, beside the state."""

from twin.state import JobState, OperatorState, State, UnitState
from twin.state.records import Resource
from twin.state.staffing import is_left
from twin.time.calendar import Calendar


class FloorView:
    """What the floor has posted about its present, and the times at which the controller wants to be asked.

    It holds no reference to the floor, so a controller cannot reach the script, the seed or a true duration.

    Attributes:
        down: The units that are broken down, and the operators who are absent.
        attended: The units whose work needs an operator at present, in the order in which it came to.
        engaged: The operators whom such work holds.
    """

    def __init__(self) -> None:
        self.occupied: set[UnitState] = set()
        self.down: set[Resource] = set()
        self.held: set[JobState] = set()
        self.attended: dict[UnitState, None] = {}
        self.engaged: set[OperatorState] = set()
        self.alarms: list[int] = []
        self._joints: dict[tuple[Calendar, Calendar], Calendar] = {}

    def can_begin(self, unit: UnitState, now: int) -> bool:
        """Whether the unit is idle, open and in order. If it is closed, this is asked again when it opens."""
        if unit in self.occupied:
            return False
        calendar = unit.calendar
        return (calendar.always_open or self.has_come(calendar.next_open(now), now)) and unit not in self.down

    def joint(self, unit: UnitState, operator: OperatorState) -> Calendar:
        """The hours that the two share. There must be some in each week."""
        key = unit.calendar, operator.calendar
        if key not in self._joints:
            self._joints[key] = unit.calendar.within(operator.calendar)
        return self._joints[key]

    def is_away(self, operator: OperatorState, now: int) -> bool:
        """Whether the operator is absent or off duty. If not, the controller is asked when they leave."""
        leaves = None if operator.calendar.always_open else operator.calendar.next_closed(now)
        return operator in self.down or (leaves is not None and self.has_come(leaves, now))

    def can_attend(self, operator: OperatorState, unit: UnitState, now: int) -> bool:
        """Whether the operator is free and can work there. If only hours say no, it is asked again later."""
        if operator in self.engaged or operator in self.down or unit in self.down:
            return False
        return self.has_come(self.joint(unit, operator).next_open(now), now)

    def stands_still(self, state: State, unit: UnitState, now: int) -> bool:
        """Whether the unit's work lacks its operator. If not, the controller is asked when they leave."""
        if unit not in self.attended or not unit.busy:
            return False
        if (holder := state.operators.get(unit.busy.holder)) is None:
            return is_left(state, unit.busy)
        return self.is_away(holder, now)

    def watch_operators(self, state: State, now: int) -> bool:
        """Whether any work lacks its operator. The controller is asked whenever one leaves their work."""
        return sum(self.stands_still(state, unit, now) for unit in self.attended) > 0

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

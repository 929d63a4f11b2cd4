"""The operators on the simulated floor. Attended work advances only while it has one who is there."""

from twin.simulation.resources import SimulatedUnit, Stoppable
from twin.simulation.view import FloorView
from twin.state import OperatorState, State, Visit
from twin.state.staffing import is_left


class SimulatedOperator(Stoppable):
    """One person, held by one unit at a time. An absence halts that unit's work."""

    state: OperatorState

    def __init__(self, operator: OperatorState, view: FloorView) -> None:
        super().__init__(operator, view)
        self.unit: SimulatedUnit | None = None

    def _on_change(self) -> None:
        if self.unit:
            self.unit.go_by(self.unit.calendar, is_halted=bool(self.faults))


class Crew:
    """Who is at which unit. It posts that in the `view`."""

    def __init__(self, state: State, view: FloorView) -> None:
        self._state, self._view = state, view
        self.operators = {name: SimulatedOperator(each, view) for name, each in state.operators.items()}
        self._at: dict[SimulatedUnit, SimulatedOperator] = {}

    def attend(self, unit: SimulatedUnit, name: str) -> None:
        """Put a free operator to the unit's work, in place of any other. With "" the work stands still."""
        self._let_go(unit)
        self._view.attended[unit.state] = None
        if not name:
            unit.go_by(unit.state.calendar, is_halted=True)
            return
        operator = self._at[unit] = self.operators[name]
        assert operator.unit is None, f"{name} is not free"
        operator.unit = unit
        self._view.engaged.add(operator.state)
        # A real floor may have put someone there whose hours say that they never are.
        shares_hours = self._state.shop.staff.shares_hours(name, unit.state.id)
        calendar = self._view.joint(unit.state, operator.state) if shares_hours else unit.state.calendar
        unit.go_by(calendar, is_halted=bool(operator.faults))

    def carry_on(self, unit: SimulatedUnit, visit: Visit) -> None:
        """Of work under way at a fork. A guess of its holder is taken for true; someone unknown works on."""
        self._view.attended[unit.state] = None
        if visit.staffing:
            visit.staffing.is_guess = False
        if visit.holder or is_left(self._state, visit):
            self.attend(unit, visit.holder)

    def dismiss(self, unit: SimulatedUnit) -> None:
        """The unit's work needs an operator no more."""
        self._let_go(unit)
        del self._view.attended[unit.state]
        unit.go_by(unit.state.calendar, is_halted=False)

    def _let_go(self, unit: SimulatedUnit) -> None:
        if operator := self._at.pop(unit, None):
            operator.unit = None
            self._view.engaged.remove(operator.state)

"""Whom to give work to where no plan says."""

from collections import Counter
from collections.abc import Collection, Iterable

from twin.simulation.view import FloorView
from twin.state import OperatorState, State, UnitState
from twin.state.outlook import handover_point


class OperatorChoice:
    """Finds the operators who could work on a unit now, and the best of them."""

    def __init__(self, state: State, floor: FloorView) -> None:
        self._state, self._floor = state, floor
        people = state.shop.staff.people.values()
        skilled = Counter(station for person in people for station in person.skills)
        # A skill counts for more, the fewer have it.
        self._rarity = {
            each.id: sum(1 / skilled[station] for station in sorted(each.skills)) for each in people
        }

    def at_hand(self, unit: UnitState, now: int, names: Iterable[str] | None = None) -> list[OperatorState]:
        """Those of `names`, by default of all who are able, who are free and there."""
        names = self._state.shop.staff.able(unit.id) if names is None else names
        operators = (self._state.operators[name] for name in names)
        return [operator for operator in operators if self._floor.can_attend(operator, unit, now)]

    def best(
        self,
        operators: Iterable[OperatorState],
        unit: UnitState,
        work: int,
        now: int,
        spared: Collection[OperatorState] = (),
    ) -> OperatorState:
        """One who need not be `spared`, is done with the `work` soonest, stays put, and has common skills."""

        def cost(operator: OperatorState) -> tuple[float, ...]:
            end = self._floor.joint(unit, operator).advance(now, work)
            return operator in spared, end, operator.station != unit.station, self._rarity[operator.id]

        return min(operators, key=cost)

    def work_left(self, unit: UnitState, now: int) -> int:
        """For how long the work that stands still on a unit will hold whoever takes it."""
        assert unit.busy
        if (point := handover_point(self._state, unit.busy, now)) is None:
            return 0
        is_whole = self._state.shop.staff.attendance[unit.station] == "all"
        return point.setup_left + (point.processing_left if is_whole else 0)

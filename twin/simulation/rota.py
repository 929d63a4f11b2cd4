"""Keeping each operator to their planned order of work, and carrying out a plan's handovers."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from twin.model.attendance import attended_until
from twin.model.plans import Operation, OperationId
from twin.simulation.control import Reassignment
from twin.simulation.operator_choice import OperatorChoice
from twin.simulation.view import FloorView
from twin.state import OperatorState, State, UnitState, Visit
from twin.state.staffing import is_free, is_left


@dataclass(slots=True, eq=False)
class PlannedTurn:
    """From `begin` to `end`, an operation is planned to be with `operator`, or with nobody.

    One that `is_return` gives work back to the operator for whom another stood in.
    """

    operator: OperatorState | None
    begin: int
    end: int
    is_return: bool = False
    is_over: bool = False


class Rota:
    """The turns of the `planned` operations, which are those that have not ended.

    With `stands_in`, work whose operator is away goes to one who can spare the time.
    """

    def __init__(
        self, state: State, floor: FloorView, planned: Iterable[Operation], planned_at: int, stands_in: bool
    ) -> None:
        self._state, self._floor, self._stands_in = state, floor, stands_in
        self.choice = OperatorChoice(state, floor)
        self._times: dict[OperationId, tuple[int, int]] = {}
        self._first: dict[OperationId, PlannedTurn] = {}
        self._later: defaultdict[OperationId, deque[PlannedTurn]] = defaultdict(deque)
        turns = [each for operation in planned for each in self._lay_out(operation, planned_at)]
        self._queues: dict[OperatorState, deque[PlannedTurn]] = {
            each: deque() for each in state.operators.values()
        }
        for turn in sorted(turns, key=lambda each: (each.begin, each.end)):
            if turn.operator:
                self._queues[turn.operator].append(turn)

    def planned_operator(self, key: OperationId) -> OperatorState | None:
        """Who is to begin an operation. None if the plan names nobody who can."""
        return self._first[key].operator if key in self._first else None

    def is_next(self, key: OperationId) -> bool:
        """Whether its planned operator has had all their earlier turns."""
        turn = self._first[key]
        return turn.operator is not None and self._next_turn(turn.operator) is turn

    def begun(self, key: OperationId) -> None:
        if turn := self._first.pop(key, None):
            turn.is_over = True

    def forget(self, key: OperationId) -> None:
        """It needs an operator no more."""
        for turn in self._later.pop(key, ()):
            turn.is_over = True

    def can_spare(self, operator: OperatorState, unit: UnitState, work: int, now: int) -> bool:
        """Whether they would be done before their next turn, or are kept waiting for it anyway."""
        turn = self._next_turn(operator)
        if turn is None or self._floor.joint(unit, operator).advance(now, work) <= turn.begin:
            return True
        return self._floor.has_come(turn.begin, now)

    def is_interrupted(self, key: OperationId, now: int) -> bool:
        """Whether its holder is to do work that takes no time elsewhere, before going on with it now."""
        if not (later := self._later.get(key)) or (turn := later[0]).begin > now or turn.operator is None:
            return False
        own = self._next_turn(turn.operator)
        is_holder = turn.operator.id == self._state.jobs[key[0]].visits[key[1]].holder
        return is_holder and own is not None and own is not turn and own.begin == own.end == turn.begin

    def planned_handovers(self, now: int, is_blocked: Callable[[Visit], bool]) -> Iterator[Reassignment]:
        """`is_blocked` says whether work that is set up waits for other work."""
        for key in [key for key in self._later if self._needs_nobody(key)]:
            self.forget(key)
        for unit in list(self._floor.attended):
            visit = unit.busy
            assert visit
            holder = self._state.operators.get(visit.holder)
            if turn := self._take_turn(unit, visit, now):
                yield Reassignment(unit, turn.operator)
            elif holder and self._is_wanted_elsewhere(holder, visit, now, is_blocked):
                yield Reassignment(unit, None)

    def unplanned_handovers(self, now: int, is_blocked: Callable[[Visit], bool]) -> Iterator[Reassignment]:
        """For work that stands still, and for which the plan has nobody."""
        for unit in list(self._floor.attended):
            visit = unit.busy
            assert visit
            later, holder = self._later.get(visit.id), self._state.operators.get(visit.holder)
            if (later and not later[0].is_return) or is_blocked(visit):
                continue
            # A plan takes a setup that has had its time for done.
            may_stand_in = holder is None or self._stands_in or is_free(self._state, holder, now)
            if not (may_stand_in and self._floor.stands_still(self._state, unit, now)):
                continue
            if not (at_hand := self.choice.at_hand(unit, now)):
                continue
            work = self.choice.work_left(unit, now)
            if operators := [each for each in at_hand if self.can_spare(each, unit, work, now)]:
                if holder and not later and holder.id in self._state.shop.staff.able(unit.id):
                    self._later[visit.id].append(turn := PlannedTurn(holder, now, now, is_return=True))
                    self._queues[holder].appendleft(turn)
                yield Reassignment(unit, self.choice.best(operators, unit, work, now))

    def _lay_out(self, planned: Operation, planned_at: int) -> Iterator[PlannedTurn]:
        """Its turns that are yet to come."""
        staff, visit = self._state.shop.staff, self._state.jobs[planned.job].visits.get(planned.step)
        attendance, unit = staff.attendance[planned.station], self._state.unit_of(visit or planned)
        if attendance == "none":
            return
        self._times[planned.id] = planned.start, planned.end
        changes = [(planned.begin, planned.operator), *planned.handovers]
        ends = [*(at for at, _ in planned.handovers), attended_until(planned, attendance)]
        since = max(planned_at, visit.last_stint[0]) if visit else 0
        for number, ((at, name), end) in enumerate(zip(changes, ends, strict=True)):
            is_past = visit is not None and (
                at < since or planned.handovers[:number] == visit.handovers[:number]
            )
            if is_past or (name not in staff.able(unit.id) and (name or not number)):
                continue
            turn = PlannedTurn(self._state.operators.get(name), at, end)
            if number:
                self._later[planned.id].append(turn)
            else:
                self._first[planned.id] = turn
            yield turn

    def _needs_nobody(self, key: OperationId) -> bool:
        visit = self._state.jobs[key[0]].visits.get(key[1])
        return visit is not None and (
            visit.end is not None or self._state.unit_of(visit) not in self._floor.attended
        )

    def _next_turn(self, operator: OperatorState) -> PlannedTurn | None:
        queue = self._queues[operator]
        while queue and queue[0].is_over:
            queue.popleft()
        return queue[0] if queue else None

    def _take_turn(self, unit: UnitState, visit: Visit, now: int) -> PlannedTurn | None:
        """Its next turn, if that can be taken now. One is passed over once the time of the next has come."""
        later, floor = self._later.get(visit.id), self._floor
        while later and floor.has_come(later[0].begin, now) and not self.is_interrupted(visit.id, now):
            turn, operator = later[0], later[0].operator
            is_so = operator.id == visit.holder if operator else is_left(self._state, visit)
            can_be = not operator or (
                self._next_turn(operator) is turn and floor.can_attend(operator, unit, now)
            )
            is_lost = operator and self._stands_in and not turn.is_return and floor.is_away(operator, now)
            if not (is_so or can_be or is_lost or (len(later) > 1 and floor.has_come(later[1].begin, now))):
                break
            later.popleft().is_over = True
            if can_be and not is_so:
                return turn
        return None

    def _is_wanted_elsewhere(
        self, holder: OperatorState, visit: Visit, now: int, is_blocked: Callable[[Visit], bool]
    ) -> bool:
        """Whether the plan has its holder at other work now, or before this can go on."""
        own, later = self._next_turn(holder), self._later.get(visit.id)
        if own is None or own in (later or ()):
            return False
        if later and not later[0].is_return:
            return later[0].begin <= now and self._floor.has_come(own.begin, now)
        start, end = self._times.get(visit.id, (0, 0))
        return is_blocked(visit) and (own.begin < start or own.end <= start < end)

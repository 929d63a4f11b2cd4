"""The floor at work: each unit is a SimPy process that takes on what the controller gives it."""

from collections import defaultdict
from collections.abc import Callable

from simpy import Environment
from simpy import Event as Signal

from twin.limits import MAX_TIME
from twin.model.events import PART_EVENTS, Event, EventType
from twin.simulation.control import Controller, PurchaseOrder, Reassignment, Withdrawal
from twin.simulation.crew import Crew
from twin.simulation.goods_in import GoodsIn
from twin.simulation.outcomes import Outcomes, outgrown_visit
from twin.simulation.phases import DECIDE, FINISH, PROCEED, PhasedTimeout
from twin.simulation.resources import Resource, SimPyProcess, SimulatedUnit
from twin.simulation.resumption import work_left
from twin.simulation.view import FloorView
from twin.state import JobState, OperatorState, State, Visit, apply
from twin.state.progress import advance_visit, begin_visit


class ShopFloor:
    """The simulated floor. All that happens is emitted as an event and folded into `state`.

    The controller decides once per instant, after all that ends, is repaired or goes wrong at that instant.
    Without a `seed`, every duration is nominal, nothing fails, and yields are those that plans count on.
    """

    def __init__(self, state: State, now: int, seed: int | None, controller: Controller) -> None:
        self.env = Environment(now)
        self.state = state
        self.events: list[Event] = []
        self._view = FloorView()
        self.units = {
            unit: SimulatedUnit(self.env, state, unit, seed, self._view) for unit in state.all_units()
        }
        self.crew = Crew(state, self._view)
        self.after_decision: Callable[[], None] = lambda: None
        self._rule = state.shop.setup_rule
        self._jobs: defaultdict[JobState, Resource] = defaultdict(lambda: Resource(self.env))
        self._triggers = ["start"]
        self._decisions: set[int] = set()
        self._decided = Signal(self.env)
        self._outcomes = Outcomes(state, seed)
        self._goods_in = GoodsIn(self.env, state, self.disturb)
        for stock in state.stock.values():
            # What comes in from now on is new: no count has seen it, and no real floor has used it unbooked.
            stock.unexplained, stock.counted_at = [], -1
            for resting in (each for each in stock.resting if each.at > now):
                self.wake_at(resting.at)
        self._controller = controller
        controller.take_charge(self._view)
        for unit in self.units.values():
            if unit.state.busy:
                self._resume(unit, unit.state.busy)
            self.env.process(self._serve(unit))

    def disturb(self, event: Event) -> None:
        if event.changes and (visit := outgrown_visit(self.state, event)):
            unit = self.units[self.state.unit_of(visit)]
            unit.add_processing(-MAX_TIME)
            self._withdraw(unit, event.at)
        before = self._processing_under_way() if event.type == "job_changed" else {}
        self.events.append(event)
        apply(self.state, event)
        self._follow_changes(before)
        if event.type in PART_EVENTS:
            self._goods_in.await_next(event.part)
        self._triggers.append(event.type)
        self.wake_at(event.at)

    def wake_at(self, time: int) -> None:
        """Have the controller decide at `time`."""
        if time not in self._decisions:
            self._decisions.add(time)
            PhasedTimeout(self.env, time - int(self.env.now), DECIDE).callbacks.append(self._on_wake)

    def _processing_under_way(self) -> dict[SimulatedUnit, int]:
        """The true processing time of each unit's task, by what its job now asks for."""
        times = {}
        for unit in self.units.values():
            if visit := unit.state.busy:
                job = self.state.jobs[visit.job]
                nominal = (
                    job.work_under_way(visit)[1] if visit.counted else job.duration(visit.step, visit.station)
                )
                times[unit] = unit.processing_noise.duration(*visit.id, nominal)
        return times

    def _follow_changes(self, before: dict[SimulatedUnit, int]) -> None:
        """Give each task the processing time that it has now, in place of what it had `before`."""
        for unit, processing in self._processing_under_way().items() if before else ():
            if processing != before[unit]:
                unit.add_processing(processing - before[unit])

    def _set_alarms(self) -> None:
        alarms = self._view.alarms
        while alarms:
            self.wake_at(alarms.pop())

    def _take(self, job: JobState, unit: SimulatedUnit) -> Signal | None:
        """None if the unit holds the job now; otherwise what tells it so."""
        self._view.held.add(job)
        return self._jobs[job].request(unit)

    def _on_wake(self, _: Signal) -> None:
        now = int(self.env.now)
        self._decisions.remove(now)
        self._decide(now)

    def _decide(self, now: int) -> None:
        if self._triggers:
            self._controller.review(now, self._triggers)
            self._triggers = []
        for decision in self._controller.assignments(now):
            if len(decision) == 4:
                unit, job, step, operator = decision
                self._begin(self.units[unit], job, step, operator, now)
            else:
                self._carry_out(decision, now)
        if self._view.alarms:
            self._set_alarms()
        if self._decided.callbacks:
            self._decided.succeed()
            self._decided = Signal(self.env)
        self.after_decision()

    def _begin(
        self, unit: SimulatedUnit, job: JobState, step: str, operator: OperatorState | None, now: int
    ) -> None:
        name, station = job.spec.id, unit.state.station
        nominal_setup = self.state.setup_for(unit.state, job, step)
        setup = unit.setup_noise.duration(name, step, nominal_setup)
        sets_up = self._rule.lead(nominal_setup) > 0
        if not sets_up or self._rule.needs_job:
            self._take(job, unit)
        if operator:
            self.crew.attend(unit, operator.id)
        kind: EventType = "setup_started" if sets_up else "operation_started"
        report = self._report(kind, now, unit, job, step, None, operator.id if operator else "")
        begin_visit(self.state, job, step, unit.state, report)
        duration = unit.processing_noise.duration(name, step, job.duration(step, station))
        unit.assign((job, setup, setup if sets_up else None, duration))

    def _carry_out(self, decision: Reassignment | Withdrawal | PurchaseOrder, now: int) -> None:
        if isinstance(decision, Reassignment):
            self._hand_over(self.units[decision.unit], decision.operator, now)
        elif isinstance(decision, Withdrawal):
            self._withdraw(self.units[decision.unit], now)
        else:
            self._buy(*decision, now)

    def _buy(self, part: str, quantity: int, now: int) -> None:
        due = now + (self.state.shop.parts[part].lead_time or 0)
        self.events.append(order := Event("parts_ordered", now, part=part, quantity=quantity, due=due))
        apply(self.state, order)
        self._goods_in.receive(part)

    def _withdraw(self, unit: SimulatedUnit, now: int) -> None:
        """Pause its work. The job and the operator are free at once, the unit when any setup is over."""
        visit = unit.state.busy
        assert visit
        job = self.state.jobs[visit.job]
        if unit.state in self._view.attended:
            self.crew.dismiss(unit)
        apply(self.state, self._report("operation_paused", now, unit, job, visit.step, None, ""))
        self._let_go(job, unit)

    def _stand_down(self, unit: SimulatedUnit, job: JobState, now: int) -> None:
        """Free a unit whose work has been withdrawn."""
        self._let_go(job, unit)
        unit.release()
        self.wake_at(now)

    def _let_go(self, job: JobState, unit: SimulatedUnit) -> None:
        if (the_job := self._jobs[job]).holder is unit:
            the_job.release()
            if the_job.holder is None:
                self._view.held.discard(job)

    def _hand_over(self, unit: SimulatedUnit, operator: OperatorState | None, now: int) -> None:
        visit, name = unit.state.busy, operator.id if operator else ""
        assert visit
        self.crew.attend(unit, name)
        job = self.state.jobs[visit.job]
        apply(self.state, self._report("operation_handed_over", now, unit, job, visit.step, None, name))

    def _resume(self, unit: SimulatedUnit, visit: Visit) -> None:
        """Carry on with work that was under way when this floor was forked from another."""
        job, _, setup_left, _ = task = work_left(self.state, unit, visit, int(self.env.now))
        if job.busy is visit:
            self._take(job, unit)
        unit.assign(task)
        if self.state.shop.staff.is_needed(visit.station, setup_left or 0):
            self.crew.carry_on(unit, visit)

    def _serve(self, unit: SimulatedUnit) -> SimPyProcess:
        attendance, attended = self.state.shop.staff.attendance[unit.state.station], self._view.attended
        is_for_setup, is_for_all = attendance == "setup", attendance == "all"
        while True:
            if unit.task is None:
                yield unit.call()
            task, visit = unit.task, unit.state.busy
            assert task
            assert visit
            job, setup, setup_left, duration = task
            if setup_left is not None:
                now = yield from unit.work(setup_left, PROCEED)
                if is_for_setup and unit.state in attended:
                    self.crew.dismiss(unit)
                    self.wake_at(now)
                while unit.state.busy is visit and (
                    wait := self._hindrance(unit, job, visit.step, now) or self._take(job, unit)
                ):
                    yield wait
                    now = int(self.env.now)
                if unit.state.busy is not visit:
                    self._stand_down(unit, job, now)
                    continue
                report = self._report(
                    "operation_started", now, unit, job, visit.step, setup, visit.holder if is_for_all else ""
                )
                advance_visit(self.state, job, visit, unit.state, report)
            now = yield from unit.work(duration, FINISH)
            if unit.state.busy is not visit:
                self._stand_down(unit, job, now)
                continue
            report = self._report(
                "operation_finished", now, unit, job, visit.step, None, visit.holder if is_for_all else ""
            )
            if is_for_all:
                self.crew.dismiss(unit)
            if job.routing.counts_pieces:
                self._finish_lot(unit, job, visit, now)
            else:
                advance_visit(self.state, job, visit, unit.state, report)
            if self._rule.trails:
                now = yield from unit.work(setup, FINISH)
            unit.release()
            (the_job := self._jobs[job]).release()
            if the_job.holder is None:
                self._view.held.discard(job)
            self._after_finish(job, visit, now)

    def _finish_lot(self, unit: SimulatedUnit, job: JobState, visit: Visit, now: int) -> None:
        """Add its outcome to the finish just reported, and see to the units that are set up for the job."""
        if outcome := self._outcomes.of(job, visit.step):
            self.events[-1] = self.events[-1]._replace(**outcome._asdict())
        has_failed = outcome is not None and bool(outcome.scrapped or outcome.reworked)
        before = self._processing_under_way() if has_failed else {}
        advance_visit(self.state, job, visit, unit.state, self.events[-1])
        for waiting in [each for each in job.visits.values() if each.start is None] if has_failed else ():
            if not job.pieces(waiting.step) or (outcome and outcome.reworked):
                self._withdraw(self.units[self.state.unit_of(waiting)], now)
        self._follow_changes(before)

    def _report(
        self,
        kind: EventType,
        now: int,
        unit: SimulatedUnit,
        job: JobState,
        step: str,
        setup: int | None,
        operator: str,
    ) -> Event:
        station = unit.state.station
        named = "" if job.routing.is_by_station and step == station else step
        if named or operator:
            report = Event(kind, now, job.spec.id, station, unit.number, setup, step=named, operator=operator)
        else:
            # Arguments by name are slow, and most reports need none.
            report = Event(kind, now, job.spec.id, station, unit.number, setup)
        self.events.append(report)
        return report

    def _hindrance(self, unit: SimulatedUnit, job: JobState, step: str, now: int) -> Signal | None:
        """What a unit that is set up must wait for before it asks again."""
        calendar = unit.calendar
        is_open = calendar.always_open or self._view.has_come(calendar.next_open(now), now)
        if is_open and not (unit.faults or unit.is_halted) and self._controller.may_process(job, step, now):
            return None
        self._set_alarms()
        return self._decided

    def _after_finish(self, job: JobState, visit: Visit, now: int) -> None:
        if job.free_at > now:
            self.wake_at(job.free_at)
        if trigger := self._controller.finished(visit):
            self._triggers.append(trigger)
        # With nothing else due at this instant, an event to decide in would only cost time.
        if self.env.peek() > now:
            self._decide(now)
        else:
            self.wake_at(now)

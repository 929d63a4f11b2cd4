"""The floor at work: each unit is a SimPy process that takes on what the policy gives it."""

from collections import defaultdict
from collections.abc import Callable

from simpy import Environment
from simpy import Event as Signal

from twin.model.events import Event
from twin.simulation.control import Controller
from twin.simulation.phases import DECIDE, FINISH, PROCEED, PhasedTimeout
from twin.simulation.resources import Resource, SimulatedUnit, Steps
from twin.state import JobState, State, UnitState, Visit, apply
from twin.state.outlook import expected_calendar


class Floor:
    """All that happens here is emitted as an event and folded into `state`, as a real floor's would be.

    The policy decides once per instant, after all that ends, is repaired or goes wrong at that instant.
    """

    def __init__(self, state: State, now: int, seed: int, policy: Controller) -> None:
        self.env = Environment(now)
        self.state = state
        self.events: list[Event] = []
        self.units = {unit: SimulatedUnit(self.env, state, unit, seed) for unit in state.all_units()}
        self.after_decision: Callable[[], None] = lambda: None
        self._rule = state.shop.setup_rule
        self._jobs: defaultdict[JobState, Resource] = defaultdict(lambda: Resource(self.env))
        self._triggers = ["start"]
        self._decisions: set[int] = set()
        self._decided = Signal(self.env)
        self._policy = policy
        policy.take_charge(self)
        for bench in self.units.values():
            if bench.state.busy:
                self._resume(bench, bench.state.busy)
            self.env.process(self._serve(bench))

    def disturb(self, event: Event) -> None:
        self._emit(event)
        self._triggers.append(event.type)
        self.wake_at(event.at)

    def wake_at(self, time: int) -> None:
        """Have the policy decide at `time`."""
        if time not in self._decisions:
            self._decisions.add(time)
            PhasedTimeout(self.env, time - int(self.env.now), DECIDE).callbacks.append(self._on_wake)

    def can_begin(self, unit: UnitState, now: int) -> bool:
        bench = self.units[unit]
        return bench.task is None and self._is_open(bench, now)

    def is_free(self, job: JobState) -> bool:
        return self._jobs[job].holder is None

    def _emit(self, event: Event) -> None:
        self.events.append(event)
        apply(self.state, event)

    def _is_open(self, bench: SimulatedUnit, now: int) -> bool:
        if not bench.calendar.always_open and (opens := bench.calendar.next_open(now)) > now:
            self.wake_at(opens)
            return False
        return not bench.faults

    def _on_wake(self, _: Signal) -> None:
        now = int(self.env.now)
        self._decisions.remove(now)
        self._decide(now)

    def _decide(self, now: int) -> None:
        if self._triggers:
            self._policy.review(now, self._triggers)
            self._triggers = []
        for unit, job in self._policy.assignments(now):
            self._begin(self.units[unit], job, now)
        if self._decided.callbacks:
            self._decided.succeed()
            self._decided = Signal(self.env)
        self.after_decision()

    def _begin(self, bench: SimulatedUnit, job: JobState, now: int) -> None:
        unit, name = bench.state, job.spec.id
        setup = bench.setup_noise.duration(name, self.state.setup_for(unit, job))
        sets_up = setup > 0 and self._rule != "cumulative"
        if not sets_up or self._rule == "attached":
            self._jobs[job].request(bench)
        self._emit(
            Event("setup_started" if sets_up else "operation_started", now, name, unit.station, bench.number)
        )
        duration = bench.processing_noise.duration(name, job.duration(unit.station))
        bench.assign((job, setup, setup if sets_up else None, duration))

    def _resume(self, bench: SimulatedUnit, visit: Visit) -> None:
        """Carry on with work that was under way when this floor was forked from another."""
        job, now = self.state.jobs[visit.job], int(self.env.now)
        worked = expected_calendar(bench.state, now).open_between
        if job.busy is visit:
            self._jobs[job].request(bench)
        nominal = job.duration(visit.station)
        if visit.start is not None:
            left = bench.processing_noise.remaining(visit.job, nominal, worked(visit.start, now))
            bench.assign((job, visit.setup, None, left))
            return
        spent = worked(visit.setup_start, now)
        if job.busy is not visit:
            # A setup made ahead of its job may have ended long ago.
            spent = min(spent, bench.setup_noise.duration(visit.job, visit.setup))
        left = bench.setup_noise.remaining(visit.job, visit.setup, spent)
        bench.assign((job, spent + left, left, bench.processing_noise.duration(visit.job, nominal)))

    def _serve(self, bench: SimulatedUnit) -> Steps:
        env, station, number = self.env, bench.state.station, bench.number
        while True:
            if bench.task is None:
                yield bench.call()
            task, visit = bench.task, bench.state.busy
            assert task
            assert visit
            job, setup, setup_left, duration = task
            the_job = self._jobs[job]
            if setup_left is not None:
                now = yield from bench.work(setup_left, PROCEED)
                while wait := self._hindrance(bench, job, now) or the_job.request(bench):
                    yield wait
                    now = int(env.now)
                self._emit(Event("operation_started", now, visit.job, station, number, setup))
            now = yield from bench.work(duration, FINISH)
            self._emit(Event("operation_finished", now, visit.job, station, number))
            if self._rule == "cumulative":
                now = yield from bench.work(setup, FINISH)
            bench.task = None
            the_job.release()
            self._report(visit, now)

    def _hindrance(self, bench: SimulatedUnit, job: JobState, now: int) -> Signal | None:
        """What a bench that is set up must wait for before it asks again."""
        if self._is_open(bench, now) and self._policy.may_process(job, bench.state.station, now):
            return None
        return self._decided

    def _report(self, visit: Visit, now: int) -> None:
        if trigger := self._policy.finished(visit):
            self._triggers.append(trigger)
        # With nothing else due at this instant, an event to decide in would only cost time.
        if self.env.peek() > now:
            self._decide(now)
        else:
            self.wake_at(now)

"""The floor at work: operations as SimPy processes, started when the policy says so."""

from collections import defaultdict
from collections.abc import Callable

from simpy import Environment
from simpy import Event as Signal

from twin.events import Event
from twin.phases import DECIDE, FINISH, PROCEED, Moment
from twin.policies import Policy
from twin.simulation.resources import Bench, Resource, Steps
from twin.state import JobState, State, UnitState, Visit, apply
from twin.state.outlook import expected_calendar


class Floor:
    """All that happens here is emitted as an event and folded into `state`, as a real floor's would be.

    The policy decides once per instant, after all that ends, is repaired or goes wrong at that instant.
    """

    def __init__(self, state: State, now: int, seed: int, policy: Policy) -> None:
        self.env = Environment(now)
        self.state = state
        self.events: list[Event] = []
        self.benches = {unit: Bench(self.env, state, unit, seed) for unit in state.all_units()}
        self.after_decision: Callable[[], None] = lambda: None
        self._rule = state.shop.setup_rule
        self._jobs: defaultdict[str, Resource] = defaultdict(lambda: Resource(self.env))
        self._occupied = 0
        self._triggers = ["start"]
        self._decisions: set[int] = set()
        self._decided = Signal(self.env)
        self._policy = policy
        policy.take_charge(self)
        for bench in self.benches.values():
            if bench.unit.busy:
                self._resume(bench, bench.unit.busy)

    def emit(self, event: Event) -> None:
        self.events.append(event)
        apply(self.state, event)

    def disturb(self, event: Event) -> None:
        self.emit(event)
        self._triggers.append(event.type)
        self.wake_at(event.at)

    def wake_at(self, time: int) -> None:
        """Have the policy decide at `time`."""
        if time not in self._decisions:
            self._decisions.add(time)
            Moment(self.env, time - int(self.env.now), DECIDE).callbacks.append(self._decide)

    def can_begin(self, unit: UnitState, now: int) -> bool:
        bench = self.benches[unit]
        return bench.holder is None and self._is_working(bench, now)

    def is_free(self, job: JobState) -> bool:
        return self._jobs[job.spec.id].holder is None

    def is_at_rest(self) -> bool:
        """Whether nothing is under way, broken or awaited."""
        if self._decisions or self._occupied:
            return False
        return not any(bench.faults for bench in self.benches.values())

    def _is_working(self, bench: Bench, now: int) -> bool:
        opens = bench.calendar.next_open(now)
        if opens > now:
            self.wake_at(opens)
        return opens == now and not bench.faults

    def _decide(self, _: Signal) -> None:
        now = int(self.env.now)
        self._decisions.remove(now)
        if self._triggers:
            self._policy.review(now, self._triggers)
            self._triggers = []
        for unit, job in self._policy.assignments(now):
            self._begin(self.benches[unit], job, now)
        if self._decided.callbacks:
            self._decided.succeed()
            self._decided = Signal(self.env)
        self.after_decision()

    def _begin(self, bench: Bench, job: JobState, now: int) -> None:
        unit, name = bench.unit, job.spec.id
        setup = bench.setup_noise.duration(name, self.state.setup_for(unit, job))
        sets_up = bool(setup) and self._rule != "cumulative"
        bench.request(job)
        self._occupied += 1
        if not (sets_up and self._rule == "anticipatory"):
            self._jobs[name].request(bench)
        self.emit(
            Event("setup_started" if sets_up else "operation_started", now, name, unit.station, bench.number)
        )
        duration = bench.processing_noise.duration(name, job.duration(unit.station))
        self.env.process(self._operate(bench, job, (setup, setup) if sets_up else None, duration))

    def _resume(self, bench: Bench, visit: Visit) -> None:
        """Carry on with work that was under way when this floor was forked from another."""
        job, now = self.state.jobs[visit.job], int(self.env.now)
        worked = expected_calendar(bench.unit, now).open_between
        bench.request(job)
        self._occupied += 1
        if job.busy is visit:
            self._jobs[visit.job].request(bench)
        setup, processed = None, 0
        if visit.start is None:
            spent = worked(visit.setup_start, now)
            if job.busy is not visit:
                spent = min(spent, bench.setup_noise.duration(visit.job, visit.setup))
            left = bench.setup_noise.remaining(visit.job, visit.setup, spent)
            setup = spent + left, left
        else:
            processed = worked(visit.start, now)
        duration = bench.processing_noise.remaining(visit.job, job.duration(visit.station), processed)
        self.env.process(self._operate(bench, job, setup, duration))

    def _operate(self, bench: Bench, job: JobState, setup: tuple[int, int] | None, duration: int) -> Steps:
        """`setup` is its whole length and what is left of it, or None if processing has started."""
        env, name, station, visit = self.env, job.spec.id, bench.unit.station, bench.unit.busy
        assert visit
        the_job = self._jobs[name]
        if setup:
            yield from bench.work(setup[1], PROCEED)
            while wait := self._hindrance(bench, job) or the_job.request(bench):
                yield wait
            self.emit(Event("operation_started", int(env.now), name, station, bench.number, setup[0]))
        yield from bench.work(duration, FINISH)
        self.emit(Event("operation_finished", int(env.now), name, station, bench.number))
        if self._rule == "cumulative":
            yield Moment(env, visit.setup, FINISH)
        bench.release()
        self._occupied -= 1
        the_job.release()
        if trigger := self._policy.finished(visit):
            self._triggers.append(trigger)
        self.wake_at(int(env.now))

    def _hindrance(self, bench: Bench, job: JobState) -> Signal | None:
        """What a bench that is set up must wait for before it asks again."""
        now = int(self.env.now)
        if self._is_working(bench, now) and self._policy.may_process(job, bench.unit.station, now):
            return None
        return self._decided

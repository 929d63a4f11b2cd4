"""What the floor's processes contend for.

SimPy's own resources spend four events on each use, even when nobody waits. These spend none.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Generator

from simpy import Environment, Event, Interrupt, Process
from simpy.events import EventPriority

from twin.scenario import Noise
from twin.simulation.draws import noises
from twin.simulation.phases import FINISH, PROCEED, PhasedTimeout
from twin.simulation.view import FloorView
from twin.state import JobState, OperatorState, State, UnitState
from twin.time.calendar import Calendar

SimPyProcess = Generator[Event, None, None]
# A job, its setup, what is left of that (None once processing has started), and the processing left.
Work = tuple[JobState, int, int | None, int]


class Resource:
    """Held by one owner at a time; the others queue in the order in which they asked."""

    __slots__ = ("_env", "_queue", "holder")

    def __init__(self, env: Environment) -> None:
        self._env = env
        self._queue: deque[tuple[object, Event]] = deque()
        self.holder: object = None

    def request(self, owner: object) -> Event | None:
        """None if `owner` holds it now; otherwise the event that tells it so."""
        if self.holder is None or self.holder is owner:
            self.holder = owner
            return None
        self._queue.append((owner, Event(self._env)))
        return self._queue[-1][1]

    def release(self) -> None:
        self.holder = None
        if self._queue:
            self.holder, turn = self._queue.popleft()
            PhasedTimeout(self._env, 0, PROCEED).callbacks.append(turn.trigger)


class Stoppable(ABC):
    """A unit or an operator. It is out of action for as long as it has `faults`, which may overlap."""

    def __init__(self, state: UnitState | OperatorState, view: FloorView) -> None:
        self.state, self._view = state, view
        self.faults: set[object] = set()

    def break_down(self, fault: object) -> None:
        self.faults.add(fault)
        self._view.down.add(self.state)
        self._on_change()

    def repair(self, fault: object | None) -> bool:
        """Mend one fault, or all with None. Says whether that brought it back."""
        was_down = bool(self.faults)
        self.faults = set() if fault is None else self.faults - {fault}
        if self.faults or not was_down:
            return False
        self._view.down.remove(self.state)
        self._on_change()
        return True

    @abstractmethod
    def _on_change(self) -> None:
        """It has stopped, or can go on."""


class SimulatedUnit(Stoppable):
    """One unit of a station, held by one job at a time. A fault pre-empts the work until its repair.

    Its `calendar` is that of its work, and so allows for the operator. Work that `is_halted` lacks one.
    """

    state: UnitState

    def __init__(
        self, env: Environment, state: State, unit: UnitState, seed: int | None, view: FloorView
    ) -> None:
        super().__init__(unit, view)
        self._env = env
        self.calendar, self.is_halted = unit.calendar, False
        self.number = unit.number if len(state.units[unit.station]) > 1 else None
        noise = Noise() if seed is None else state.shop.noise(unit.station)
        self.setup_noise, self.processing_noise = noises(noise, seed or 0)
        self._resumed = Event(env)
        self.task: Work | None = None
        self._added = 0
        self._worker: Process | None = None
        self._called: Event | None = None

    def call(self) -> Event:
        """What an idle unit's process waits for."""
        self._called = Event(self._env)
        return self._called

    def assign(self, task: Work) -> None:
        self.task, self._added = task, 0
        self._view.occupied.add(self.state)
        if self._called:
            self._called.succeed()
            self._called = None

    def release(self) -> None:
        self.task = None
        self._view.occupied.remove(self.state)

    def work(self, amount: int, ends_in: EventPriority) -> Generator[Event, None, int]:
        """Gives the time at which the work is done."""
        env = self._env
        while True:
            while self.faults or (self.is_halted and amount):
                yield self._resumed
            if self._added and ends_in == FINISH:
                amount, self._added = max(0, amount + self._added), 0
            began, calendar = int(env.now), self.calendar
            end = began + amount if calendar.always_open else calendar.advance(began, amount)
            self._worker = env.active_process
            try:
                yield PhasedTimeout(env, end - began, ends_in)
            except Interrupt:
                amount -= calendar.open_between(began, int(env.now))
            else:
                self._worker = None
                return end

    def add_processing(self, amount: int) -> None:
        """Lengthen the processing of its task, or shorten it by a negative amount."""
        self._added += amount
        self._interrupt()

    def go_by(self, calendar: Calendar, is_halted: bool) -> None:
        """Its work has another operator, or theirs has left or come back."""
        if calendar is not self.calendar or is_halted != self.is_halted:
            self.calendar, self.is_halted = calendar, is_halted
            self._on_change()

    def _on_change(self) -> None:
        self._interrupt()
        if self._resumed.callbacks and not self.faults:
            self._resumed.succeed()
            self._resumed = Event(self._env)

    def _interrupt(self) -> None:
        if self._worker:
            self._worker.interrupt()
            self._worker = None

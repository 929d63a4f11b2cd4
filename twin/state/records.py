"""What a state holds. Only `fold` changes it."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from twin.model.events import Event
from twin.model.plans import (
    Operation,
    OperationId,
    Tardiness,
    UnitId,
    completions,
    in_order,
    tardiness,
    total_tardiness,
)
from twin.model.setup_rule import SetupHistory
from twin.model.shop import Shop
from twin.scenario import Job
from twin.scenario.routing import Routing
from twin.scenario.setup_state import SetupState
from twin.time.calendar import Calendar
from twin.time.spans import Span


class Deviation(NamedTuple):
    """Something that the floor did against the rules. It is taken as it happened."""

    kind: str
    at: int
    job: str
    station: str
    message: str


class Fixed(NamedTuple):
    """What a pin fixes."""

    start: int | None
    unit: int | None
    station: str


@dataclass(slots=True)
class Outage:
    """A breakdown of one unit. It has no `end` until it is repaired."""

    begin: int
    expected_end: int
    end: int | None = None


@dataclass(slots=True)
class Visit:
    """The record of an operation that has begun. Until it starts, `setup` is the expected one.

    An inferred time was not reported, and gives way to a report. A `repeat` does a finished step again.
    """

    job: str
    step: str
    station: str
    unit: int
    setup_start: int
    setup: int
    wait: int = 0
    start: int | None = None
    end: int | None = None
    pauses: tuple[Span, ...] = ()
    inferred_setup: bool = False
    inferred_start: bool = False
    inferred_end: bool = False
    repeat: bool = False

    @property
    def id(self) -> OperationId:
        return self.job, self.step

    def actual(self) -> Operation:
        assert self.start is not None
        assert self.end is not None
        return self.as_operation(self.start, self.end, self.pauses)

    def as_operation(self, start: int, end: int, pauses: tuple[Span, ...]) -> Operation:
        return Operation(
            self.job,
            self.station,
            self.setup,
            start,
            end,
            self.setup_start,
            self.unit,
            pauses,
            step=self.step,
            wait=self.wait,
        )


@dataclass(slots=True, eq=False)
class UnitState:
    """One unit of a station: what it is set up for, what holds it, and when it was down."""

    station: str
    number: int
    calendar: Calendar
    history: SetupHistory
    busy: Visit | None = None
    free_at: int = 0
    outages: list[Outage] = field(default_factory=list)

    @property
    def id(self) -> UnitId:
        return self.station, self.number

    @property
    def setup_state(self) -> SetupState | None:
        return self.history[-1] if self.history else None

    @property
    def is_down(self) -> bool:
        return any(outage.end is None for outage in self.outages)


@dataclass(slots=True, eq=False)
class JobState:
    """A job and its progress.

    Attributes:
        unfinished: How many of its operations are under way or yet to begin.
        busy: The visit that holds it.
        free_at: When its finished work, and any wait after that, is over. For a closed job, its completion.
        visits: By step, as are its `pins`.
        passed: By station of the flow rule, how many later arrivals the rule has put ahead of it.
    """

    spec: Job
    routing: Routing
    release: int
    due: int | None
    unfinished: int
    cancelled_at: int | None = None
    busy: Visit | None = None
    free_at: int = 0
    visits: dict[str, Visit] = field(default_factory=dict)
    pins: dict[str, Fixed] = field(default_factory=dict)
    passed: dict[str, int] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.spec.id

    def can_do(self, step: str, station: str) -> bool:
        """Whether its routing has this step at this station."""
        return step in self.routing.steps and station in self.routing.steps[step].modes

    def duration(self, step: str, station: str) -> int:
        """Nominal. 0 for work that an update took off the routing after it had begun."""
        try:
            return self.routing.steps[step].modes[station].duration(self.spec.quantity)
        except KeyError:
            return 0

    def setup_state(self, step: str, station: str) -> SetupState:
        return self.routing.steps[step].modes[station].setup_state

    def stations_for(self, step: str) -> Collection[str]:
        """Where a step may be done: at its pinned station, or at any of its own."""
        pin = self.pins.get(step)
        return (pin.station,) if pin else self.routing.steps[step].modes

    def pinned_start(self, step: str) -> int:
        """0 if it has none."""
        return (self.pins[step].start or 0) if step in self.pins else 0

    def to_do(self) -> list[str]:
        """The steps that have yet to begin."""
        if self.cancelled_at is not None:
            return []
        return [step for step in self.routing.steps if step not in self.visits]

    def work_left(self) -> int:
        """The processing that has yet to begin, each step at its quickest station."""
        return sum(min(self.duration(step, at) for at in self.stations_for(step)) for step in self.to_do())

    def waits_left(self) -> int:
        return sum(step.wait for name, step in self.routing.steps.items() if name not in self.visits)

    def has_visited(self, station: str) -> bool:
        """Whether any of its work has begun there."""
        if self.routing.is_by_station:
            return station in self.visits
        return any(visit.station == station for visit in self.visits.values())

    def tardiness(self, completion: int) -> int:
        """Unweighted. A cancelled job is never late."""
        return tardiness(completion, self.due if self.cancelled_at is None else None)

    def reroute(self, routing: Routing) -> None:
        """Take an updated routing. Work and pins on a step that it lacks go to another at their station."""
        self.routing = routing
        lost = [visit for step, visit in self.visits.items() if step not in routing.steps]
        for visit in sorted(lost, key=lambda visit: visit.setup_start):
            if step := self._heir(visit.station, self.visits):
                self.visits[step], visit.step = self.visits.pop(visit.step), step
        for old, pin in [each for each in self.pins.items() if not self.can_do(each[0], each[1].station)]:
            del self.pins[old]
            if old not in routing.steps and (step := self._heir(pin.station, self.visits | self.pins)):
                self.pins[step] = pin

    def _heir(self, station: str, taken: Collection[str]) -> str | None:
        return next((step for step in self.routing.at.get(station, ()) if step not in taken), None)


class State:
    """A shop at one moment.

    `open_jobs` have work left. `floor_time` is the last report of work, before which no plan can start.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.floor_time = 0
        self.jobs: dict[str, JobState] = {}
        self.open_jobs: dict[str, JobState] = {}
        self.units: dict[str, list[UnitState]] = {}
        self.deviations: list[Deviation] = []
        # Events that are dated before their job was added wait here for it.
        self.early_events: dict[str, list[Event]] = {}
        self.fit_units()

    def fit_units(self) -> None:
        """Give every unit of the shop its state and its calendar."""
        known, self.units = self.units, {}
        for station, calendars in self.shop.calendars.items():
            units = self.units[station] = known.get(station, [])
            for number, calendar in enumerate(calendars, start=1):
                if number > len(units):
                    set_up_for = self.shop.initial_setup_state(station, number)
                    units.append(UnitState(station, number, calendar, (set_up_for,) if set_up_for else ()))
                units[number - 1].calendar = calendar

    def all_units(self) -> Iterator[UnitState]:
        return (unit for units in self.units.values() for unit in units)

    def unit_of(self, work: Visit | Operation) -> UnitState:
        return self.units[work.station][(work.unit or 1) - 1]

    def setup_for(self, unit: UnitState, job: JobState, step: str) -> int:
        """The nominal setup if this step of `job` came next on `unit`."""
        shop, station = self.shop, unit.station
        return shop.setup_rule.setup(shop.setups[station], unit.history, job.setup_state(step, station))

    def actuals(self) -> tuple[Operation, ...]:
        """Every finished operation."""
        visits = (visit for job in self.jobs.values() for visit in job.visits.values())
        return in_order(visit.actual() for visit in visits if visit.end is not None)

    def score(self, operations: Iterable[Operation]) -> tuple[int, Tardiness]:
        """The makespan and the total weighted tardiness of these operations of its jobs."""
        ends = completions(operations)
        late = ((self.jobs[job].tardiness(end), self.jobs[job].spec.weight) for job, end in ends.items())
        return max(ends.values(), default=0), total_tardiness(late)

    def needed_jobs(self) -> set[str]:
        """The jobs that the future depends on: those that are open, hold a unit, or are waited for."""
        held = {unit.busy.job for unit in self.all_units() if unit.busy}
        return held.union(self.open_jobs, *(job.spec.after for job in self.open_jobs.values()))

    def forget_closed_jobs(self, keep: Collection[str] = ()) -> None:
        """Drop the jobs that are neither needed nor in `keep`."""
        needed = self.needed_jobs()
        self.jobs = {name: job for name, job in self.jobs.items() if name in needed or name in keep}

"""What a state holds. Only `fold` changes it."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from operator import attrgetter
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

_STATION = attrgetter("station")


class Deviation(NamedTuple):
    """Something that the floor did against the rules, or a report that had to be interpreted.

    `event` is the id of the report that showed it.
    """

    kind: str
    at: int
    job: str
    station: str
    message: str
    step: str = ""
    event: str = ""


class Fixed(NamedTuple):
    """What a pin fixes."""

    start: int | None
    unit: int | None
    station: str


class ExtraStep(NamedTuple):
    """Unplanned work at a station: the step `again` once more, which those `before` it then wait for."""

    station: str
    again: str
    before: tuple[str, ...]


class Remainder(NamedTuple):
    """What is left of a paused step: `left` parts in `whole` of what it takes once `pieces` are done."""

    pieces: int
    left: int = 1
    whole: int = 1


@dataclass(slots=True)
class Outage:
    """A breakdown of one unit. It has no `end` until it is repaired."""

    begin: int
    expected_end: int
    end: int | None = None


@dataclass(slots=True)
class Visit:
    """The record of an operation that has begun. Until it starts, `setup` is the expected one.

    Attributes:
        inferred_setup, inferred_start, inferred_end: The time was not reported, or not believed.
        doubtful: The reports of it are at odds with others.
        origin: It is `rework`, an `extra` step, or the `resumed` rest of a paused one.
        part_of: The step that it was paused in. It then has a step id of its own.
        counted: The pieces of its step that were last reported done, and when.
        believed_until: After an inferred end, the latest time at which a reported one is plausible.
        heard_late: The types of its reports that came after it was over.
        restarted_at: When it was reported as begun again, without that being taken for rework.
        guessed_unit: No report named its unit, of several.
        is_dropped: Its step was taken off the job, so no other step may count it as its own.
        turn: Its place among the operations that took no time at its instant.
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
    doubtful: bool = False
    origin: str = ""
    part_of: str = ""
    counted: tuple[int, int] | None = None
    believed_until: int = 0
    heard_late: tuple[str, ...] = ()
    restarted_at: int | None = None
    guessed_unit: bool = False
    is_dropped: bool = False
    turn: int = 0

    @property
    def id(self) -> OperationId:
        return self.job, self.step

    @property
    def marks(self) -> tuple[str, ...]:
        flags = (
            self.inferred_setup and self.end is not None,
            self.inferred_start,
            self.inferred_end,
            self.doubtful,
            self.part_of,
            self.origin,
        )
        if not any(flags):
            return ()
        names = "inferred_setup", "inferred_start", "inferred_end", "doubtful", "part", self.origin
        return tuple(name for name, flag in zip(names, flags, strict=True) if flag)

    def lacks(self, report: str) -> bool:
        """Whether a time of it was inferred, and the report of this type has yet to come."""
        inferred = {
            "setup_started": self.inferred_setup,
            "operation_started": self.inferred_start,
            "operation_finished": self.inferred_end,
        }
        return inferred.get(report, False) and report not in self.heard_late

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
            marks=self.marks,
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
        extra_steps: The unplanned steps that `routing` has beyond the `listed_routing`.
        remainders: What is left of each step that has been paused.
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
    extra_steps: dict[str, ExtraStep] = field(default_factory=dict)
    remainders: dict[str, Remainder] = field(default_factory=dict)

    @property
    def listed_routing(self) -> Routing:
        return self.routing.listed

    @property
    def id(self) -> str:
        return self.spec.id

    def can_do(self, step: str, station: str) -> bool:
        """Whether its routing has this step at this station."""
        return step in self.routing.steps and station in self.routing.steps[step].modes

    def duration(self, step: str, station: str) -> int:
        """The nominal time of a step, or of what is left of a paused one."""
        if step not in self.remainders:
            return self.time_after(step, station, 0)
        pieces, left, whole = self.remainders[step]
        return -(-self.time_after(step, station, pieces) * left // whole)

    def time_after(self, step: str, station: str, pieces: int) -> int:
        """The nominal time once `pieces` are done. 0 for work that an update has taken off the routing."""
        try:
            mode = self.routing.steps[step].modes[station]
        except KeyError:
            return 0
        if not (pieces and mode.time):
            return mode.duration(self.spec.quantity)
        return mode._replace(fixed=0).duration(max(0, self.spec.quantity - pieces))

    def pieces_done(self, step: str) -> int:
        """When the step was last paused."""
        return self.remainders[step].pieces if step in self.remainders else 0

    def work_under_way(self, visit: Visit) -> tuple[int, int]:
        """A moment in a visit that has started, and the nominal work that was left then."""
        assert visit.start is not None
        pieces, at = visit.counted or (0, 0)
        goes_by_piece = (
            pieces
            and self.can_do(visit.step, visit.station)
            and self.routing.steps[visit.step].modes[visit.station].time
        )
        if goes_by_piece:
            return at, self.time_after(visit.step, visit.station, pieces)
        return visit.start, self.duration(visit.step, visit.station)

    def inferred_part(self, step: str) -> Visit | None:
        """The latest part of a paused step, if nobody has said that it was paused."""
        last = next((visit for visit in reversed(self.visits.values()) if visit.part_of == step), None)
        return last if last and step not in self.visits and last.lacks("operation_finished") else None

    def free_step_id(self, stem: str, sign: str, first: int) -> str:
        """The first of `stem`, `sign` and a number that is no step of the job."""
        ids = (f"{stem}{sign}{number}" for number in count(first))
        return next(each for each in ids if each not in self.visits and each not in self.routing.steps)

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
        return station in map(_STATION, self.visits.values())

    def tardiness(self, completion: int) -> int:
        """Unweighted. A cancelled job is never late."""
        return tardiness(completion, self.due if self.cancelled_at is None else None)

    def add_extra_steps(self, routing: Routing) -> None:
        """Take this routing, with the unplanned steps that it lacks."""
        for step, extra in self.extra_steps.items():
            if step not in routing.listed.steps:
                routing = routing.with_step(step, *extra)
        self.routing = routing

    def reroute(self, listed: Routing) -> None:
        """Take an updated routing. Work and pins on a step that it lacks go to another at their station."""
        self.add_extra_steps(listed)
        routing = self.routing
        lost = [visit for visit in self.visits.values() if visit.step not in routing.steps]
        lost = [visit for visit in lost if not (visit.part_of or visit.is_dropped)]
        for visit in sorted(lost, key=lambda visit: visit.setup_start) if self.cancelled_at is None else ():
            if heir := self._heir(visit.station, self.visits.keys() | self.remainders):
                self.visits[heir], visit.step = self.visits.pop(visit.step), heir
        for old, pin in [each for each in self.pins.items() if not self.can_do(each[0], each[1].station)]:
            del self.pins[old]
            if old not in routing.steps and (heir := self._heir(pin.station, self.visits | self.pins)):
                self.pins[heir] = pin

    def _heir(self, station: str, taken: Collection[str]) -> str | None:
        return next((step for step in self.listed_routing.at.get(station, ()) if step not in taken), None)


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
        # An instant, and how many operations that took no time have ended at it.
        self.turns = 0, 0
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

    def next_turn(self, instant: int) -> int:
        self.turns = instant, (self.turns[1] if self.turns[0] == instant else 0) + 1
        return self.turns[1]

    def actuals(self) -> tuple[Operation, ...]:
        """Every finished operation."""
        visits = (visit for job in self.jobs.values() for visit in job.visits.values())
        return in_order(
            visit.actual() for visit in sorted(visits, key=attrgetter("turn")) if visit.end is not None
        )

    def score(self, operations: Iterable[Operation]) -> tuple[int, Tardiness]:
        """The makespan and the total weighted tardiness of these operations of its jobs."""
        ends = completions(operations)
        late = ((self.jobs[job].tardiness(end), self.jobs[job].spec.weight) for job, end in ends.items())
        return max(ends.values(), default=0), total_tardiness(late)

    def needed_jobs(self) -> set[str]:
        """The jobs that the future depends on: those that are open, or are waited for."""
        return set(self.open_jobs).union(*(job.spec.after for job in self.open_jobs.values()))

    def forget_closed_jobs(self, keep: Collection[str] = ()) -> None:
        """Drop the jobs that are neither needed nor in `keep`."""
        needed = self.needed_jobs()
        self.jobs = {name: job for name, job in self.jobs.items() if name in needed or name in keep}

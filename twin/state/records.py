"""What a state holds. Only `fold` changes it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from twin.model.events import Event
from twin.model.plans import Operation, Tardiness, completions, in_order
from twin.model.setups import SetupState
from twin.model.shop import Shop
from twin.scenario import Job
from twin.scenario.fields import WEIGHT_SCALE
from twin.scenario.routing import Route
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


@dataclass(slots=True)
class Outage:
    begin: int
    expected_end: int
    end: int | None = None


@dataclass(slots=True)
class Visit:
    """An operation that has begun. Until it starts, `setup` is the expected one.

    An inferred time was not reported, and gives way to a report.
    """

    job: str
    station: str
    unit: int
    setup_start: int
    setup: int
    start: int | None = None
    end: int | None = None
    pauses: tuple[Span, ...] = ()
    inferred_setup: bool = False
    inferred_start: bool = False
    inferred_end: bool = False
    repeat: bool = False

    def actual(self) -> Operation:
        assert self.start is not None
        assert self.end is not None
        return Operation(
            self.job, self.station, self.setup, self.start, self.end, self.setup_start, self.unit, self.pauses
        )


@dataclass(slots=True, eq=False)
class UnitState:
    """`earlier` is kept under the cumulative rule alone, where every earlier job adds to a setup."""

    station: str
    number: int
    calendar: Calendar
    setup_state: SetupState | None
    busy: Visit | None = None
    free_at: int = 0
    outages: list[Outage] = field(default_factory=list)
    earlier: list[SetupState] = field(default_factory=list)

    @property
    def is_down(self) -> bool:
        return any(outage.end is None for outage in self.outages)


@dataclass(slots=True, eq=False)
class JobState:
    """`passed` counts, at the flow rule's stations, the later arrivals that the rule put ahead of it."""

    spec: Job
    route: Route
    setup_state: SetupState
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

    def duration(self, station: str) -> int:
        """Nominal. 0 at a station that an update took off the route after work there had begun."""
        return self.route.times.get(station, 0) * self.spec.quantity

    def to_do(self) -> list[str]:
        """The stations where its work has yet to begin."""
        if self.cancelled_at is not None:
            return []
        return [station for station in self.route.times if station not in self.visits]

    def has_finished(self, station: str) -> bool:
        visit = self.visits.get(station)
        return visit is not None and visit.end is not None

    def tardiness(self, completion: int) -> int:
        """How late it is, unweighted. A cancelled job is never late."""
        return 0 if self.due is None or self.cancelled_at is not None else max(0, completion - self.due)


class State:
    """`open_jobs` have work left. `floor_time` is the last report of work, before which no plan can start."""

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
                    units.append(
                        UnitState(station, number, calendar, self.shop.initial_setup_state(station, number))
                    )
                units[number - 1].calendar = calendar

    def all_units(self) -> Iterator[UnitState]:
        return (unit for units in self.units.values() for unit in units)

    def unit_of(self, visit: Visit) -> UnitState:
        return self.units[visit.station][visit.unit - 1]

    def setup_for(self, unit: UnitState, job: JobState) -> int:
        """The nominal setup if `job` came next on `unit`."""
        table = self.shop.setups[unit.station]
        if unit.earlier:
            return sum(table.time(before, job.setup_state) for before in unit.earlier)
        return table.time(unit.setup_state, job.setup_state)

    def actuals(self) -> tuple[Operation, ...]:
        """Every finished operation."""
        visits = (visit for job in self.jobs.values() for visit in job.visits.values())
        return in_order(visit.actual() for visit in visits if visit.end is not None)

    def score(self, operations: Iterable[Operation]) -> tuple[int, Tardiness]:
        """The makespan and the total weighted tardiness of these operations of its jobs."""
        ends = completions(operations)
        thousandths = sum(
            round(self.jobs[job].spec.weight * WEIGHT_SCALE) * self.jobs[job].tardiness(end)
            for job, end in ends.items()
        )
        return max(ends.values(), default=0), from_thousandths(thousandths)

    def forget_closed_jobs(self, keep_operations: int) -> None:
        """Drop all but the latest closed jobs, so that a long history does not slow the shop down."""
        kept = self.open_jobs.keys() | {unit.busy.job for unit in self.all_units() if unit.busy}
        closed = [job for job in self.jobs.values() if job.id not in kept]
        for job in sorted(closed, key=lambda job: max(job.free_at, job.cancelled_at or 0), reverse=True):
            keep_operations -= max(1, len(job.visits))
            if keep_operations < 0:
                del self.jobs[job.id]


def from_thousandths(thousandths: int) -> Tardiness:
    whole, rest = divmod(thousandths, WEIGHT_SCALE)
    return thousandths / WEIGHT_SCALE if rest else whole

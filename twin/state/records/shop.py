"""A whole shop at one moment."""

from collections.abc import Collection, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from twin.model.events import Event
from twin.model.plans import (
    Operation,
    Tardiness,
    completions,
    in_order,
    total_tardiness,
)
from twin.model.shop import Shop
from twin.state.records.job import JobState
from twin.state.records.resources import OperatorState, UnitState
from twin.state.records.stock import Movement, PartStock
from twin.state.records.visit import Visit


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


class State:
    """A shop at one moment.

    `open_jobs` have work left. `floor_time` is the last report of work, before which no plan can start.
    `stock` goes by part. Its movements are written into `ledger` only while that is a list.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.floor_time = 0
        self.jobs: dict[str, JobState] = {}
        self.open_jobs: dict[str, JobState] = {}
        self.units: dict[str, list[UnitState]] = {}
        self.operators: dict[str, OperatorState] = {}
        self.stock: dict[str, PartStock] = {}
        self.ledger: list[Movement] | None = None
        self.deviations: list[Deviation] = []
        # An instant, and how many operations that took no time have ended at it.
        self.turns = 0, 0
        # Events that are dated before their job was added wait here for it.
        self.early_events: dict[str, list[Event]] = {}
        self.fit_units()
        self.fit_stock(0)

    def fit_stock(self, now: int) -> list[str]:
        """Open books for the shop's new parts, and follow its lists of deliveries.

        Gives the parts whose stated stock has changed, which has no effect on books that are open.
        """
        restated = []
        for part in self.shop.parts.values():
            stock = self.stock.get(part.id)
            if stock is None:
                stock = self.stock[part.id] = PartStock(part.id, part.stock, part.stock)
                if self.ledger is not None:
                    self.ledger.append(Movement(now, part.id, part.stock, "opening"))
            elif stock.listed_stock != part.stock:
                stock.listed_stock = part.stock
                restated.append(part.id)
            stock.follow_list(part, now, self.shop.day)
        return restated

    def fit_units(self) -> None:
        """Give every unit and every operator of the shop a state and a calendar."""
        known, self.units = self.units, {}
        for station, calendars in self.shop.calendars.items():
            units = self.units[station] = known.get(station, [])
            for number, calendar in enumerate(calendars, start=1):
                if number > len(units):
                    set_up_for = self.shop.initial_setup_state(station, number)
                    units.append(UnitState(station, number, calendar, (set_up_for,) if set_up_for else ()))
                units[number - 1].calendar = calendar
        listed, self.operators = self.operators, {}
        for name, person in self.shop.staff.people.items():
            self.operators[name] = listed.get(name) or OperatorState(name, person.calendar)
            self.operators[name].calendar = person.calendar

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

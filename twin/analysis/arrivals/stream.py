"""A random stream of orders, in the shop's working time."""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from itertools import count, islice
from math import log
from random import Random
from typing import NamedTuple

from twin.model.events import Event, job_added
from twin.model.timetable import unit_calendars
from twin.scenario import Job, Scenario, Station
from twin.time.calendar import Calendar

MOST_DRAWN = 1000


def working_hours(scenario: Scenario) -> Calendar:
    """The shop's shifts less its holidays.

    Without any, they are all its operators' if each has their own, or else the first station's that has some.
    """
    theirs = [each.shifts or () for each in scenario.operators]
    shifts = tuple(shift for each in theirs for shift in each) if all(theirs) and not scenario.shifts else ()
    with_shifts = (each for each in scenario.stations if each.shifts and not (scenario.shifts or shifts))
    station = next(with_shifts, Station.model_construct(id="shop", shifts=shifts or None))
    bare = scenario.model_copy(update={"stations": (station,), "overtime": (), "maintenance": ()})
    return unit_calendars(bare)[station.id][0]


class OrderPattern(NamedTuple):
    """An order without its dates. The lengths are working time.

    Attributes:
        notice: From its arrival to its release.
        allowance: From its release to its due date.
        target: From its release to when plans aim to complete it.
    """

    job: Job
    notice: int
    allowance: int | None
    target: int | None

    @classmethod
    def of(cls, job: Job, arrival: int, hours: Calendar, longest: int) -> "OrderPattern":
        """Its notice and its allowance are cut to `longest`, in elapsed time."""
        release = min(max(job.release, arrival), arrival + longest)
        bare = job.model_copy(update={"after": (), "notes": {}, "known_at": None})
        if job.due is None:
            return cls(bare, hours.open_between(arrival, release), None, None)
        due = min(job.due, release + longest)
        lengths = (hours.open_between(release, end) for end in (due, job.target(due)))
        return cls(bare, hours.open_between(arrival, release), *lengths)

    def arriving(self, name: str, at: int, hours: Calendar) -> Job:
        release = hours.advance(at, self.notice)
        fields = {
            "id": name,
            "product": name if self.job.is_one_off else self.job.product,
            "release": release,
        }
        if self.allowance is not None and self.target is not None:
            due = fields["due"] = hours.advance(release, self.allowance)
            if self.job.is_promised:
                fields["promise_margin"] = due - hours.advance(release, self.target)
        return self.job.model_copy(update=fields)


class Arrival(NamedTuple):
    """The orders that came at one moment, and the working time since those before them."""

    gap: float
    orders: tuple[OrderPattern, ...]


@dataclass(frozen=True)
class OrderStream:
    """Arrivals like those of a `sample`.

    Attributes:
        quiet_for: The working time since the sample's last arrival. With None, the gaps are exponential
            around the sample's, as for a stated rate.
        horizon: For how much working time orders keep coming.
    """

    sample: tuple[Arrival, ...]
    quiet_for: int | None
    horizon: int = 0

    @property
    def orders(self) -> list[OrderPattern]:
        return [order for arrival in self.sample for order in arrival.orders]

    @property
    def rate(self) -> float:
        """Orders in one unit of working time."""
        return len(self.orders) / sum(arrival.gap for arrival in self.sample)

    def draw(self, hours: Calendar, now: int, seed: int, taken: Set[str]) -> list[Event]:
        """One future's `job_added` events, in order. Their jobs have none of the ids that are `taken`."""
        names = (name for number in count(1) if (name := f"expected-{number}") not in taken)
        events, at, passed = [], now, 0
        for offset, order in islice(self._orders(Random(f"arrivals {seed}")), MOST_DRAWN):
            at, passed = hours.advance(at, offset - passed), offset
            events.append(job_added(order.arriving(next(names), at, hours), at))
        return events

    def _orders(self, random: Random) -> Iterator[tuple[int, OrderPattern]]:
        """Each with the working time from now to its arrival."""
        offset = 0.0
        for gap, orders in self._stated(random) if self.quiet_for is None else self._resampled(random):
            offset += gap
            if offset > self.horizon:
                return
            yield from ((round(offset), order) for order in orders)

    def _stated(self, random: Random) -> Iterator[Arrival]:
        while True:
            gap, orders = random.choice(self.sample)
            yield Arrival(-gap * log(1 - random.random()), orders)

    def _resampled(self, random: Random) -> Iterator[Arrival]:
        quiet_for = self.quiet_for or 0
        # The first gap has lasted some time already.
        if longer := [each for each in self.sample if each.gap >= quiet_for]:
            gap, orders = random.choice(longer)
            yield Arrival(gap - quiet_for, orders)
        else:
            yield Arrival(quiet_for * random.random(), random.choice(self.sample).orders)
        # Each future has a bootstrap sample of its own, so a short history gives a wider spread.
        sample = random.choices(self.sample, k=len(self.sample))
        while True:
            yield random.choice(sample)

"""A job's routing: its steps, the stations that can do each, and which steps must come first."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from twin.scenario.setup_state import SetupState

# Spreadsheets keep 15 digits, so 700 pieces at 3600/700 s each must not come to 3601 s.
PRECISION = 1e-14


class Mode(NamedTuple):
    """A step as one station does it."""

    time: float
    fixed: float
    setup_state: SetupState

    def duration(self, quantity: int) -> int:
        """The processing time of a lot, rounded up once."""
        exact = self.fixed + quantity * self.time
        return exact if isinstance(exact, int) else ceil(exact * (1 - PRECISION))


class RoutingStep(NamedTuple):
    """`modes` go by station, and `after` holds the steps directly before it."""

    modes: Mapping[str, Mode]
    after: tuple[str, ...]
    wait: int


class Routing:
    """`steps` go by id. `order` lists each after all that it waits for, and `at` does so for each station.

    `listed` is the routing without the steps that `with_step` has added.
    """

    def __init__(
        self, steps: Mapping[str, RoutingStep], order: Iterable[str], listed: "Routing | None" = None
    ) -> None:
        self.steps, self.listed = steps, listed or self
        self.order = tuple(order)
        self.at: dict[str, tuple[str, ...]] = {}
        for step in self.order:
            for station in steps[step].modes:
                self.at[station] = (*self.at.get(station, ()), step)
        self.is_by_station = all(step.modes.keys() == {name} for name, step in steps.items())
        self.is_ordered = any(step.after for step in steps.values())
        self._first_visits: dict[str, tuple[str, ...]] = {}

    def with_step(self, name: str, station: str, again: str, before: Collection[str]) -> "Routing":
        """With a step that waits for nothing, and that those `before` it wait for.

        It has the times of the step `again`. Without one, or at another station, its time is not known: 0.
        """
        modes, _, wait = self.steps.get(again) or RoutingStep({}, (), 0)
        if station not in modes:
            sample = next(iter(self.steps[self.order[0]].modes.values())).setup_state
            modes = {station: Mode(0, 0, sample._replace(step=name, own_setup=None))}
        steps = {
            step: each._replace(after=(*each.after, name)) if step in before else each
            for step, each in self.steps.items()
        }
        return Routing(steps | {name: RoutingStep(modes, (), wait)}, (name, *self.order), self.listed)

    def ancestors(self, step: str, through: Callable[[str], bool] | None = None) -> Iterator[str]:
        """The steps that must come before `step`, each once, looking only past those `through` allows."""
        pending = list(self.steps[step].after) if step in self.steps else []
        seen = set(pending)
        while pending:
            yield (before := pending.pop())
            if through is None or through(before):
                for earlier in self.steps[before].after:
                    if earlier not in seen:
                        seen.add(earlier)
                        pending.append(earlier)

    def precedes(self, before: str, after: str) -> bool:
        return before in self.ancestors(after)

    def first_visits(self, station: str) -> tuple[str, ...]:
        """The steps that can be the job's first visit to `station`."""
        if station not in self._first_visits:
            steps = self.at.get(station, ())
            certain = {step for step in steps if len(self.steps[step].modes) == 1}
            firsts = (step for step in steps if len(steps) == 1 or certain.isdisjoint(self.ancestors(step)))
            self._first_visits[station] = tuple(firsts)
        return self._first_visits[station]

    def foremost(self, steps: Iterable[str]) -> list[str]:
        """Those of `steps` that wait for none of the others, in their given order."""
        steps = list(steps)
        among = set(steps)
        return [step for step in steps if len(steps) == 1 or among.isdisjoint(self.ancestors(step))]

    @cached_property
    def unordered_stations(self) -> frozenset[str]:
        """The stations with steps in no fixed order, where naming the station may not name the step."""
        return frozenset(
            station
            for station, steps in self.at.items()
            if not all(self.precedes(before, after) for before, after in pairwise(steps))
        )

"""A job's routing: its steps, the stations that can do each, and which steps must come first."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, product
from math import ceil
from typing import Any, NamedTuple

from twin.scenario.amounts import Amounts
from twin.scenario.failure import Failure, expected_rework, survival
from twin.scenario.setup_state import SetupState

# Spreadsheets keep 15 digits, so 700 pieces at 3600/700 s each must not come to 3601 s.
PRECISION = 1e-14
_NOTHING: Mapping[str, Any] = {}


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
    """`modes` go by station, `after` holds the steps directly before it, and amounts are for each piece."""

    modes: Mapping[str, Mode]
    after: tuple[str, ...]
    wait: int
    uses: Amounts = _NOTHING
    gives: Amounts = _NOTHING
    fails: Failure | None = None


class ExtraStep(NamedTuple):
    """Work that a job has beyond its listed routing.

    Attributes:
        station: Where it was first seen, or else the first station that can do it.
        again: The step that it repeats, or the optional one that it is. Empty for work off the routing.
        before: The steps that wait for it.
        after: The steps that it waits for.
        pieces: How many it is for, if a finish sent them to rework. None for work that was only seen done.
        source: The step whose pieces those are, however many rounds ago they first failed.
        round: Which of the source's calls for rework brought it, from 1.
        gives_for: The steps whose parts its pieces give here, not having given them yet.
    """

    station: str
    again: str
    before: tuple[str, ...]
    after: tuple[str, ...] = ()
    pieces: int | None = None
    source: str = ""
    round: int = 0
    gives_for: tuple[str, ...] = ()


class Routing:
    """`steps` go by id. `order` lists each after all that it waits for, and `at` does so for each station.

    `listed` is the routing without the steps that `with_steps` has added. `optional` steps are in none of
    these. `counts_pieces` says whether any step uses or gives parts, can fail, or is rework for some pieces.
    """

    def __init__(
        self,
        steps: Mapping[str, RoutingStep],
        order: Iterable[str],
        listed: "Routing | None" = None,
        optional: Mapping[str, RoutingStep] = _NOTHING,
    ) -> None:
        self.steps, self.listed, self.optional = steps, listed or self, optional
        self.uses_parts = any(step.uses for step in steps.values())
        self.counts_pieces = self.uses_parts or any(step.gives or step.fails for step in steps.values())
        self.order = tuple(order)
        self.at: dict[str, tuple[str, ...]] = {}
        for step in self.order:
            for station in steps[step].modes:
                self.at[station] = (*self.at.get(station, ()), step)
        self.is_by_station = all(step.modes.keys() == {name} for name, step in steps.items())
        self.is_ordered = any(step.after for step in steps.values())
        self._first_visits: dict[str, tuple[str, ...]] = {}

    def with_steps(self, extras: Mapping[str, ExtraStep]) -> "Routing":
        """With those of the steps that it lacks, each as early in the order as it can be."""
        steps, order = dict(self.steps), list(self.order)
        for name, extra in extras.items():
            if name in self.steps:
                continue
            after = tuple(step for step in extra.after if step in steps)
            place = max((order.index(step) + 1 for step in after), default=0)
            # New steps may have been given since, in another order.
            for step in set(extra.before).intersection(order[place:]):
                steps[step] = steps[step]._replace(after=(*steps[step].after, name))
            steps[name] = self._extra(name, extra, steps)._replace(after=after)
            order.insert(place, name)
        routing = Routing(steps, order, self.listed, self.optional)
        routing.counts_pieces |= any(extra.pieces is not None for extra in extras.values())
        return routing

    def _extra(self, name: str, extra: ExtraStep, steps: Mapping[str, RoutingStep]) -> RoutingStep:
        """It has the times of the step `again`. Without one, or at another station, it takes 0."""
        step = steps.get(extra.again) or self.optional.get(extra.again) or RoutingStep({}, (), 0)
        if extra.station not in step.modes and (extra.pieces is None or not step.modes):
            sample = next(iter(self.steps[self.order[0]].modes.values())).setup_state
            step = step._replace(
                modes={extra.station: Mode(0, 0, sample._replace(step=name, own_setup=None))}
            )
        gives: dict[str, Fraction] = {}
        for giver in filter(None, map(self.defined.get, extra.gives_for)):
            gives |= {part: gives.get(part, 0) + amount for part, amount in giver.gives.items()}
        return step._replace(gives=gives)

    @cached_property
    def defined(self) -> Mapping[str, RoutingStep]:
        """The listed steps and the optional ones: all that rework can name."""
        return {**self.listed.steps, **self.optional} if self.optional else self.listed.steps

    @cached_property
    def failures(self) -> dict[str, Failure]:
        """By defined step that has a `fails`."""
        return {name: step.fails for name, step in self.defined.items() if step.fails}

    @cached_property
    def survival(self) -> dict[str, float]:
        """By defined step that can lose a piece, the chance that one gets through it and its rework."""
        return survival(self.failures) if self.listed is self else self.listed.survival

    @cached_property
    def expected_rework(self) -> dict[str, dict[str, float]]:
        """By defined step that can fail, how often each of its pieces is expected at each step as rework."""
        return expected_rework(self.failures) if self.listed is self else self.listed.expected_rework

    def ingredients(self) -> Iterator[tuple[str, str]]:
        """Each part that a step gives, with each that is used there or may be used before."""
        for name, step in self.steps.items():
            later = set(self.descendants(name)) if step.gives else self.steps.keys()
            used = dict.fromkeys(
                part for each in self.order if each not in later for part in self.steps[each].uses
            )
            yield from product(step.gives, used)

    def descendants(self, step: str) -> list[str]:
        """The steps that must come after `step`, in order."""
        found = {step: None}
        for name in self.order:
            if any(before in found for before in self.steps[name].after):
                found[name] = None
        return list(found)[1:]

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

"""Which step each of a job's visits was, where only the stations and their order are known."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from twin.calibration.estimates import grouped
from twin.scenario.routing import Routing

Options = list[tuple[str, ...]]


class StepFinder:
    """It leaves a visit undecided rather than guess, for a record may lack visits or hold one twice."""

    def __init__(self, routing: Routing) -> None:
        self._routing = routing
        self._before = {step: set(routing.ancestors(step)) for step in routing.steps}
        self._after = {step: {s for s in routing.steps if step in self._before[s]} for step in routing.steps}

    def steps(self, visits: Sequence[tuple[str, str | None]]) -> list[str | None]:
        """Each visit, in order, is a station and its step if that was recorded. None is for one undecided."""
        return self.choose(
            [(step,) if step else self._routing.at.get(station, ()) for station, step in visits]
        )

    def choose(self, options: Options) -> list[str | None]:
        """As `steps`, given all that each visit could be."""
        if len(options) == len(self._routing.steps):
            options = self._by_position(options)
        while (narrowed := self._in_turn(self._between_known(options))) != options:
            options = narrowed
        return [each[0] if len(each) == 1 else None for each in options]

    def are_adjacent(self, one: str, other: str) -> bool:
        """Whether they can be done straight after each other."""
        return not (self._after[one] & self._before[other] or self._after[other] & self._before[one])

    def _by_position(self, options: Options) -> Options:
        """In a complete record, a step leaves room for all that must come before it and after it."""
        last = len(options) - 1
        fitting = [
            tuple(
                s for s in steps if len(self._before.get(s, ())) <= at <= last - len(self._after.get(s, ()))
            )
            for at, steps in enumerate(options)
        ]
        is_complete = all(fitting) and len(set().union(*fitting)) == len(options)
        return fitting if is_complete else options

    def _between_known(self, options: Options) -> Options:
        """A visit keeps the routing's order with those that are known, and repeats one only if it must."""
        known = [(at, steps[0]) for at, steps in enumerate(options) if len(steps) == 1]
        taken, narrowed = {step for _, step in known}, list(options)
        for at, steps in enumerate(options):
            if len(steps) > 1:
                ruled_out = set().union(
                    *((self._before if k < at else self._after).get(s, ()) for k, s in known)
                )
                possible = [step for step in steps if step not in ruled_out]
                narrowed[at] = tuple([step for step in possible if step not in taken] or possible or steps)
        return narrowed

    def _in_turn(self, options: Options) -> Options:
        """So many visits that can each be any of so many steps in a row are those steps."""
        narrowed = list(options)
        for steps, positions in grouped(range(len(options)), options.__getitem__).items():
            in_a_row = all(before in self._before[step] for before, step in pairwise(steps))
            if len(positions) == len(steps) and in_a_row:
                for at, step in zip(positions, steps, strict=True):
                    narrowed[at] = (step,)
        return narrowed


class Sighting(NamedTuple):
    """A job at a station, with the step if that was recorded."""

    job: str
    routing: Routing | None
    station: str
    step: str | None


def steps_of(visits: Sequence[Sighting]) -> list[str | None]:
    """The step of each of the visits of many jobs, given in order. None where it cannot be told."""
    found = [visit.step for visit in visits]
    finder = cache(StepFinder)
    for (_, routing), positions in grouped(range(len(visits)), lambda at: visits[at][:2]).items():
        if routing and not all(found[at] for at in positions):
            own = [(visits[at].station, found[at]) for at in positions]
            steps = (
                [step or station for station, step in own]
                if routing.is_by_station
                else finder(routing).steps(own)
            )
            for at, step in zip(positions, steps, strict=True):
                found[at] = step
    return found

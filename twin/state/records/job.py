"""A job and its progress."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count
from operator import attrgetter
from typing import NamedTuple

from twin.model.plans import (
    tardiness,
)
from twin.scenario.routing import Routing
from twin.scenario.setup_state import SetupState
from twin.state.records.pieces import JobPieces
from twin.state.records.visit import Visit

_STATION = attrgetter("station")


class Fixed(NamedTuple):
    """What a pin fixes."""

    start: int | None
    unit: int | None
    station: str
    operator: str | None = None


@dataclass(slots=True, eq=False)
class JobState(JobPieces):
    """A job and its progress.

    Attributes:
        unfinished: How many of its operations are under way or yet to begin.
        busy: The visit that holds it.
        free_at: When its finished work, and any wait after that, is over. For a closed job, its completion.
        pins: By step.
        passed: By station of the flow rule, how many later arrivals the rule has put ahead of it.
    """

    release: int
    due: int | None
    unfinished: int
    cancelled_at: int | None = None
    busy: Visit | None = None
    free_at: int = 0
    pins: dict[str, Fixed] = field(default_factory=dict)
    passed: dict[str, int] = field(default_factory=dict)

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
        quantity = self.pieces(step) if self.scrapped or self.extra_steps else self.spec.quantity
        if not (pieces and mode.time):
            return mode.duration(quantity)
        return mode._replace(fixed=0).duration(max(0, quantity - pieces))

    @property
    def is_called_off(self) -> bool:
        """Whether no more of its work is to begin: it is cancelled or lost."""
        return self.cancelled_at is not None or (self.scrapped > 0 and self.is_lost)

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
        return next(
            each
            for each in ids
            if each not in self.visits and each not in self.routing.steps and each not in self.extra_steps
        )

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
        if self.cancelled_at is not None or (self.scrapped and self.is_lost):
            return []
        return [step for step in self.routing.steps if step not in self.visits]

    def unstarted(self) -> list[str]:
        """The steps whose processing has yet to start: those to do, and those that a unit is set up for."""
        return [*(step for step, visit in self.visits.items() if visit.start is None), *self.to_do()]

    def least_time(self, step: str) -> int:
        """The step's time at its quickest station, and its wait."""
        return min(self.duration(step, at) for at in self.stations_for(step)) + self.routing.steps[step].wait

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
        self.routing = routing.with_steps(self.extra_steps) if self.extra_steps else routing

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

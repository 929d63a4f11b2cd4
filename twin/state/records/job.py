"""A job and its progress."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count
from operator import attrgetter
from typing import NamedTuple

from twin.limits import MAX_REWORK_ROUNDS
from twin.model.plans import (
    tardiness,
)
from twin.scenario import Job
from twin.scenario.amounts import counted_on, used_by
from twin.scenario.routing import ExtraStep, Routing
from twin.scenario.setup_state import SetupState
from twin.state.records.visit import Lot, Visit

_STATION = attrgetter("station")


class Fixed(NamedTuple):
    """What a pin fixes."""

    start: int | None
    unit: int | None
    station: str
    operator: str | None = None


class Remainder(NamedTuple):
    """What is left of a paused step: `left` parts in `whole` of what it takes once `pieces` are done."""

    pieces: int
    left: int = 1
    whole: int = 1


@dataclass(slots=True, eq=False)
class JobState:
    """A job and its progress.

    Attributes:
        unfinished: How many of its operations are under way or yet to begin.
        busy: The visit that holds it.
        free_at: When its finished work, and any wait after that, is over. For a closed job, its completion.
        visits: By step, as are its `pins`.
        extra_steps: The rework and the other steps that `routing` has beyond the `listed_routing`.
        remainders: What is left of each step that has been paused.
        passed: By station of the flow rule, how many later arrivals the rule has put ahead of it.
        scrapped: How many of its pieces are lost.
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
    scrapped: int = 0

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
    def counts_pieces(self) -> bool:
        """Whether its visits need a `Lot`."""
        return self.routing.counts_pieces or self.scrapped > 0

    @property
    def good(self) -> int:
        """The pieces that it has left."""
        return max(0, self.spec.quantity - self.scrapped)

    @property
    def shortfall(self) -> int:
        """Ordered less good."""
        return self.spec.quantity - self.good

    @property
    def is_lost(self) -> bool:
        """Whether every piece has been scrapped. It is then closed, but was never delivered."""
        return self.scrapped >= self.spec.quantity

    @property
    def is_called_off(self) -> bool:
        """Whether no more of its work is to begin: it is cancelled or lost."""
        return self.cancelled_at is not None or (self.scrapped > 0 and self.is_lost)

    def pieces(self, step: str) -> int:
        """The size of a step's lot: as it was if the step is done, and otherwise as it is now."""
        if not (self.scrapped or self.extra_steps):
            return self.spec.quantity
        if not self.is_done(step):
            return self.present_pieces(step)
        lot = self.visits[step].lot
        return lot.size if lot else self.spec.quantity

    def present_pieces(self, step: str) -> int:
        """The pieces that an unfinished step is for. Those that its own stints have lost still count."""
        if not (self.scrapped or self.extra_steps):
            return self.spec.quantity
        lost_here = (
            visit.lot.scrapped
            for visit in (self.visits.values() if step in self.remainders else ())
            if visit.lot and step in (visit.part_of, self.source_of(visit.part_of or visit.step))
        )
        pieces = max(0, self.spec.quantity - self.scrapped + sum(lost_here))
        called = self.extra_steps[step].pieces if step in self.extra_steps else None
        return pieces if called is None else min(pieces, called)

    def pieces_unaccounted(self, step: str) -> int:
        """The pieces of a step, less those whose outcome was stated for an earlier stint."""
        lot = self.visits[step].lot if self.is_done(step) else None
        pieces = lot.size if lot else self.pieces(step)
        return max(0, pieces - sum(each.pieces or 0 for each in self._stints(step)))

    def pieces_to_give(self, step: str) -> int:
        """The pieces of a step that have neither failed nor given their parts in an earlier stint."""
        silent = (each for each in self._stints(step) if each.gave is None)
        return self.pieces_unaccounted(step) + sum((each.pieces or 0) - each.failed for each in silent)

    def _stints(self, step: str) -> list[Lot]:
        paused = self.visits.values() if step in self.remainders else ()
        return [visit.lot for visit in paused if visit.lot and visit.part_of == step]

    def uses(self, step: str) -> dict[str, int]:
        """The parts that a step will take when it starts. None once it has, or for a mere resumption."""
        return {} if self.has_started(step) else self.untaken(step)

    def untaken(self, step: str) -> dict[str, int]:
        """What a step needs for its pieces, less what it has taken."""
        if step not in self.routing.steps or not (amounts := self.routing.steps[step].uses):
            return {}
        needed, visit = used_by(amounts, self.pieces(step)), self.visits.get(step)
        for lot in [*self._stints(step), *([visit.lot] if visit and visit.lot else [])]:
            needed = {
                part: n - lot.used.get(part, 0) for part, n in needed.items() if n > lot.used.get(part, 0)
            }
        return needed

    def gives(self, step: str) -> dict[str, int]:
        """The parts that plans count on from a step that is not done."""
        if (
            step not in self.routing.steps
            or not (amounts := self.routing.steps[step].gives)
            or self.is_done(step)
        ):
            return {}
        return counted_on(amounts, self.pieces_to_give(step), self.surviving(step))

    def surviving(self, step: str) -> float:
        """The share of a step's pieces that is expected to pass it, in the end.

        Scrap counts from the step itself, and from every unfinished step that may yet come before it.
        """
        chances = self.routing.survival
        if not chances or not (pieces := self.pieces(step)):
            return 1
        later = (
            self.routing.steps.keys() - {step}
            if self.has_started(step)
            else set(self.routing.descendants(step))
        )
        share = 1.0
        for other in self.routing.order:
            if (chance := chances.get(self.defined_step(other))) is not None and other not in later:
                exposed = 0 if self.is_done(other) else min(1, self.pieces_unaccounted(other) / pieces)
                share *= 1 - (1 - chance) * exposed
        return share

    def has_started(self, step: str) -> bool:
        return step in self.visits and self.visits[step].start is not None

    def is_done(self, step: str) -> bool:
        return step in self.visits and self.visits[step].end is not None

    def is_called_for(self, step: str) -> bool:
        """Whether it is rework to which a finish sent pieces, and not just work seen done again."""
        return step in self.extra_steps and self.extra_steps[step].pieces is not None

    def defined_step(self, step: str) -> str:
        """The step that it repeats, or else itself."""
        return (self.extra_steps[step].again or step) if step in self.extra_steps else step

    def source_of(self, step: str) -> str:
        """The step whose failed pieces it reworks, or else itself."""
        return (self.extra_steps[step].source or step) if step in self.extra_steps else step

    def rounds(self, source: str) -> int:
        """How often pieces of a step have been sent to rework, from the step or from that rework."""
        return max((extra.round for extra in self.extra_steps.values() if extra.source == source), default=0)

    def may_rework(self, step: str) -> bool:
        """Whether a simulated floor may send pieces from this step to rework once more."""
        return self.rounds(self.source_of(step)) < MAX_REWORK_ROUNDS

    def draw_key(self, step: str) -> tuple[str, int]:
        """Its source and its place in that one's rework, from 1, or itself and 0.

        Unlike the ids of rework, this does not depend on the order in which the job takes its steps.
        """
        source = self.source_of(step)
        own = [name for name, extra in self.extra_steps.items() if extra.source == source]
        return source, own.index(step) + 1 if step in own else 0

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

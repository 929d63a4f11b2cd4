"""How many pieces each step of a job is for, and the parts that it so uses and gives."""

from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from twin.limits import MAX_REWORK_ROUNDS
from twin.scenario import Job
from twin.scenario.amounts import counted_on, used_by
from twin.scenario.routing import ExtraStep, Routing
from twin.state.records.visit import Lot, Visit


class Remainder(NamedTuple):
    """What is left of a paused step: `left` parts in `whole` of what it takes once `pieces` are done."""

    pieces: int
    left: int = 1
    whole: int = 1


@dataclass(slots=True, eq=False)
class JobPieces:
    """The side of a `JobState` that knows nothing of time: its steps, their pieces and their parts.

    Attributes:
        visits: By step.
        extra_steps: The rework and the other steps that `routing` has beyond its listed ones.
        remainders: What is left of each step that has been paused.
        scrapped: How many of its pieces are lost.
    """

    spec: Job
    routing: Routing
    _: KW_ONLY
    visits: dict[str, Visit] = field(default_factory=dict)
    extra_steps: dict[str, ExtraStep] = field(default_factory=dict)
    remainders: dict[str, Remainder] = field(default_factory=dict)
    scrapped: int = 0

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

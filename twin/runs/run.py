"""What one simulated run leaves behind. Its figures are derived when asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from twin.model.events import Event
from twin.model.plans import (
    Operation,
    Shortage,
    Tardiness,
    completions,
    dump_operation,
    dump_shortage,
    total_tardiness,
)
from twin.policies import PlanVersion, PolicySettings
from twin.runs.short_jobs import charged_completions
from twin.scenario import Scenario
from twin.state import State
from twin.state.supply import Supply
from twin.validation import Violation, audit


class Shortfall(NamedTuple):
    """A job that has lost pieces to scrap. With no `good` one left, it was never delivered."""

    job: str
    ordered: int
    good: int


def shortfalls_in(state: State) -> list[Shortfall]:
    return [Shortfall(job.id, job.spec.quantity, job.good) for job in state.jobs.values() if job.shortfall]


@dataclass(frozen=True)
class Run:
    """`state` is the shop at the end. Folding `events` in this order into the first state gives it again.

    The `makespan` is that of the work that was done. The `total_tardiness` also has the jobs left `short`.
    """

    policy: str
    seed: int
    settings: PolicySettings
    state: State
    events: list[Event]
    plans: list[PlanVersion]

    @property
    def scenario(self) -> Scenario:
        return self.state.shop.scenario

    @cached_property
    def actuals(self) -> tuple[Operation, ...]:
        return self.state.actuals()

    @cached_property
    def short(self) -> tuple[Shortage, ...]:
        """What each job lacks that was left undone."""
        return Supply(self.state).short

    @cached_property
    def charged_completions(self) -> dict[str, int]:
        """When each short job counts as complete: after all else, and always late if it has a due date."""
        return charged_completions(self.state, {each.job for each in self.short}) if self.short else {}

    @property
    def shortfalls(self) -> list[Shortfall]:
        return shortfalls_in(self.state)

    @cached_property
    def _score(self) -> tuple[int, Tardiness]:
        makespan, tardiness = self.state.score(self.actuals)
        if self.short:
            tardiness = self._tardiness(completions(self.actuals) | self.charged_completions)
        return makespan, tardiness

    def _tardiness(self, ends: dict[str, int]) -> Tardiness:
        jobs = self.state.jobs
        return total_tardiness(
            (jobs[name].tardiness(end), jobs[name].spec.weight) for name, end in ends.items()
        )

    @property
    def short_tardiness(self) -> Tardiness:
        """The part of the total that the short jobs are charged with."""
        return self._tardiness(self.charged_completions)

    @property
    def makespan(self) -> int:
        return self._score[0]

    @property
    def total_tardiness(self) -> Tardiness:
        return self._score[1]

    @property
    def reschedules(self) -> int:
        """Plans made after the first."""
        return max(0, len(self.plans) - 1)

    @cached_property
    def violations(self) -> list[Violation]:
        return audit(self.state, [version.at for version in self.plans], self.events)

    @cached_property
    def missed_pins(self) -> list[Operation]:
        """The actuals that did not start when their pins said. A delay on the floor breaks no rule."""
        jobs = self.state.jobs.values()
        pinned = ((job.visits.get(step), pin) for job in jobs for step, pin in job.pins.items())
        return [visit.actual() for visit, pin in pinned if visit and pin.start not in (None, visit.start)]

    def dump(self) -> dict[str, Any]:
        clock = self.state.shop.clock
        return {
            "makespan": self.makespan,
            "total_tardiness": self.total_tardiness,
            "reschedules": self.reschedules,
            **self._dump_losses(),
            "actuals": [dump_operation(actual, clock) for actual in self.actuals],
            "missed_pins": [{"job": each.job, "station": each.station} for each in self.missed_pins],
            "violations": [violation._asdict() for violation in self.violations],
        }

    def _dump_losses(self) -> dict[str, Any]:
        """Nothing for a shop in which no part can lack and no piece be lost."""
        data: dict[str, Any] = {}
        if self.state.stock:
            data = {"short": list(map(dump_shortage, self.short)), "short_tardiness": self.short_tardiness}
        if any(job.counts_pieces for job in self.state.jobs.values()):
            data["shortfalls"] = [each._asdict() for each in self.shortfalls]
        return data

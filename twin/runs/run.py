"""What one simulated run leaves behind. Its figures are derived when asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from twin.model.events import Event
from twin.model.plans import Operation, Tardiness, dump_operation
from twin.policies import PlanVersion, PolicySettings
from twin.scenario import Scenario
from twin.state import State
from twin.validation import Violation, audit


@dataclass(frozen=True)
class Run:
    """`state` is the shop at the end. Folding `events` in this order into the first state gives it again."""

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
    def _score(self) -> tuple[int, Tardiness]:
        return self.state.score(self.actuals)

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
            "actuals": [dump_operation(actual, clock) for actual in self.actuals],
            "missed_pins": [{"job": each.job, "station": each.station} for each in self.missed_pins],
            "violations": [violation._asdict() for violation in self.violations],
        }

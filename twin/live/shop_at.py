"""A shop at one moment, with the plan then in force."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from twin.live.purchases import left_to_buy
from twin.live.settings import ShopSettings
from twin.model.events import Event
from twin.model.plans import Operation, Plan, Shortage
from twin.planning import keep_plan
from twin.policies import PlanVersion
from twin.state import State
from twin.state.supply import Supply


@dataclass(frozen=True)
class ShopAt:
    """A live shop or a run at the time `at`.

    Attributes:
        state: It may lack jobs that closed long before.
        in_force: The latest plan as it was published. Events may have overtaken it.
        realtime: Whether `at` is the wall clock's time.
        closed: The closed jobs whose work is listed with a new plan, oldest first.
        outages: The breakdowns, repairs, absences and returns so far.
        script: What a run's scenario has yet to bring, or a live shop's counts and changes to jobs that are
            dated ahead.
    """

    state: State
    at: int
    in_force: PlanVersion | None = None
    settings: ShopSettings = field(default_factory=ShopSettings.model_construct)
    realtime: bool = False
    closed: Sequence[str] = ()
    outages: Sequence[Event] = ()
    script: Sequence[Event] = ()

    @cached_property
    def plan(self) -> Plan | None:
        """The plan in force. Its purchases are those that are left to place."""
        return left_to_buy(self.state, self.in_force.plan) if self.in_force else None

    @cached_property
    def short(self) -> tuple[Shortage, ...]:
        """What the jobs lack that cannot be supplied now, whatever the plan in force says."""
        return Supply(self.state).short

    @property
    def short_jobs(self) -> list[str]:
        return list(dict.fromkeys(each.job for each in self.short))

    @property
    def version(self) -> int:
        """Of the plan in force, or 0."""
        return self.in_force.version if self.in_force else 0

    def retimed(self) -> Plan:
        """The actuals, and the work that is left in the order of the plan in force, with fresh times."""
        if not self.state.open_jobs:
            return Plan(*self.state.score(actuals := self.state.actuals()), actuals)
        return keep_plan(self.state, self.at, self.plan)

    def finished_besides(self, plan: Plan) -> list[Operation]:
        """The work of the `closed` jobs that `plan` leaves out."""
        listed = {operation.job for operation in plan.operations}
        jobs = (self.state.jobs[name] for name in self.closed if name not in listed)
        return [visit.actual() for job in jobs for visit in job.visits.values()]

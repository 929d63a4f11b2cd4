"""What a planner can set for a live shop."""

from typing import Annotated

from pydantic import Field

from twin.live.clock import ClockMode
from twin.planning.settings import MAX_DUE_MARGIN
from twin.policies import PolicySettings
from twin.policies.settings import MAX_DRIFT_TOLERANCE
from twin.scenario.fields import NUMBER, Duration, Record

Seconds = Annotated[float, Field(ge=0), NUMBER]
Share = Annotated[float, Field(ge=0, le=1), NUMBER]
Effort = Annotated[float, Field(ge=0, le=100), NUMBER]
DueMargin = Annotated[float, Field(ge=0, le=MAX_DUE_MARGIN), NUMBER]
DriftTolerance = Annotated[float, Field(ge=0, le=MAX_DRIFT_TOLERANCE), NUMBER]


class ShopSettings(Record):
    """A live shop's `PolicySettings`, whether it acts on them by itself, and what its clock is."""

    auto_replan: bool = Field(False, description="Publish a new plan whenever one is due.")
    quiet_seconds: Annotated[Seconds, Field(le=3600)] = Field(
        2, description="A burst is over after this long without a disturbance, or five times as long in all."
    )
    time_limit: Annotated[Seconds, Field(le=60)] | None = Field(
        None, description="Seconds for every search, in place of the usual budgets."
    )
    preference: Share = Field(
        PolicySettings.preference, description="0 chooses the least makespan, 1 the least tardiness."
    )
    frozen_window: Duration = Field(0, description="Operations due to begin this soon keep their order.")
    change_price: Duration | None = Field(
        None, description="The time that moving one operation must gain. By default a small one."
    )
    due_margin: DueMargin | None = Field(
        None, description="Aim to finish early by this share of a job's work. By default 0.2 in a noisy shop."
    )
    drift_tolerance: DriftTolerance = Field(
        PolicySettings.drift_tolerance, description="How far work may end from its plan, in mean operations."
    )
    effort: Effort = Field(PolicySettings.effort, description="Scales the searches for plans that are due.")
    clock: ClockMode = Field(
        "auto", description="Whether the shop's now is the wall clock's, or the date of its latest event."
    )

    @property
    def policy_settings(self) -> PolicySettings:
        """What the shop replans by, and so what the policy `reschedule` simulates it with."""
        return PolicySettings(**{name: value for name, value in self if hasattr(PolicySettings, name)})

    def assumptions(self) -> list[str]:
        """Where a simulation under `reschedule` and `policy_settings` is not what the shop does by itself."""
        notes = []
        if not self.auto_replan:
            notes.append(
                "Automatic replanning is off: this assumes that you replan whenever the shop says it is due."
            )
        if self.time_limit is not None:
            notes.append("Simulated replans search by iterations, not for the shop's time limit.")
        return notes

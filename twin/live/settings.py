"""What a planner can set for a live shop, and the search that follows from it."""

from typing import Annotated, Any

from pydantic import Field

from optimizer.runtime.threads import usable_cores
from twin.live.clock import ClockMode
from twin.planning import PlanSettings
from twin.policies import PolicySettings
from twin.scenario.fields import NUMBER, Duration, Record
from twin.state import State

Seconds = Annotated[float, Field(ge=0), NUMBER]
Share = Annotated[float, Field(ge=0, le=1), NUMBER]
# The default search takes a millisecond for each open operation, within these bounds.
_SHORTEST_SEARCH, _LONGEST_SEARCH = 0.25, 2.0
# A search of more seconds than this leaves one core to take in the floor's reports.
_ON_EVERY_CORE = 0.5


class ShopSettings(Record):
    """When a live shop replans, how it searches unless a request says otherwise, and what its clock is."""

    auto_replan: bool = Field(False, description="Publish a new plan after each burst of disturbances.")
    quiet_seconds: Annotated[Seconds, Field(le=3600)] = Field(
        2, description="A burst is over after this long without a disturbance, or five times as long in all."
    )
    time_limit: Annotated[Seconds, Field(le=60)] | None = Field(
        None, description="By default 0.25 s, and up to 2 s for a large shop."
    )
    preference: Share = Field(0.5, description="0 chooses the least makespan, 1 the least tardiness.")
    frozen_window: Duration = Field(0, description="Operations due to begin this soon keep their order.")
    change_price: Duration = Field(0, description="The time that moving one operation must gain.")
    clock: ClockMode = Field(
        "auto", description="Whether the shop's now is the wall clock's, or the date of its latest event."
    )

    @property
    def policy_settings(self) -> PolicySettings:
        """The settings under which the policy `reschedule` simulates this shop."""
        return PolicySettings(**self.model_dump(include={"preference", "frozen_window", "change_price"}))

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

    def for_search(self, state: State, **overrides: Any) -> PlanSettings:
        """The search for a new plan in `state`. `overrides` are fields of `PlanSettings`; None is unset."""
        values = self.model_dump(include={"time_limit", "preference", "frozen_window", "change_price"})
        values |= {name: value for name, value in overrides.items() if value is not None}
        if values["time_limit"] is None:
            operations = sum(job.unfinished for job in state.open_jobs.values())
            values["time_limit"] = min(max(operations / 1000, _SHORTEST_SEARCH), _LONGEST_SEARCH)
        threads = max(1, usable_cores() - 1) if values["time_limit"] > _ON_EVERY_CORE else None
        return PlanSettings(**values, threads=threads)

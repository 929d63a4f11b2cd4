"""The three setup rules: where a setup lies in time, what it holds, and which earlier work decides it."""

from dataclasses import dataclass

from optimizer.problem import SetupRule as SetupRuleName
from twin.model.plans import Operation
from twin.model.setups import SetupTable
from twin.scenario.setup_state import SetupState
from twin.time.calendar import Calendar

# The states that decide a unit's next setup, oldest first. Empty if it is set up for nothing.
SetupHistory = tuple[SetupState, ...]


@dataclass(frozen=True, slots=True)
class SetupRule:
    """Outside the validator and the optimizer, nothing else knows one rule from another.

    Attributes:
        needs_job: The setup holds the job as well as the unit, before processing.
        runs_ahead: The setup holds only the unit, so it can run while the job is elsewhere.
        trails: The setup holds both after processing, and is the sum over all earlier jobs. Such a shop
            has no moment at which its units' states are settled, so it cannot be replanned.
    """

    name: SetupRuleName
    needs_job: bool = False
    runs_ahead: bool = False
    trails: bool = False

    def setup(self, table: SetupTable, history: SetupHistory, state: SetupState) -> int:
        """The nominal setup for `state` on a unit with this history."""
        if len(history) > 1:
            return sum(table.time(before, state) for before in history)
        return table.time(history[0] if history else None, state)

    def history_after(self, history: SetupHistory, state: SetupState) -> SetupHistory:
        return (*history, state) if self.trails else (state,)

    def lead(self, setup: int) -> int:
        """How much of a setup comes before processing."""
        return 0 if self.trails else setup

    def setup_start(self, calendar: Calendar, start: int, setup: int) -> int:
        """When an operation takes its unit, at the latest, for processing to start at `start`."""
        return calendar.retreat(start, self.lead(setup))

    def start_after_unit(self, calendar: Calendar, unit_free: int, setup: int) -> int:
        """How soon processing can start once the unit is free."""
        return calendar.advance(unit_free, self.lead(setup))

    def start_after_job(self, calendar: Calendar, job_free: int, setup: int) -> int:
        """How soon processing can start once the job is free."""
        return calendar.advance(job_free, setup) if self.needs_job else job_free

    def frees_unit_at(self, operation: Operation) -> int:
        return operation.end + (operation.setup if self.trails else 0)

    def frees_job_at(self, operation: Operation) -> int:
        return self.frees_unit_at(operation) + operation.wait


SETUP_RULES = {
    rule.name: rule
    for rule in (
        SetupRule("attached", needs_job=True),
        SetupRule("anticipatory", runs_ahead=True),
        SetupRule("cumulative", trails=True),
    )
}

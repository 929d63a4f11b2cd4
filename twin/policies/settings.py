"""What can be set for a policy that plans."""

from dataclasses import dataclass
from math import ceil

from twin.errors import InputError
from twin.planning import PlanSettings

MAX_EFFORT = 1000
MAX_DRIFT_TOLERANCE = 1000


@dataclass(frozen=True)
class PolicySettings:
    """When and how a shop replans, in a replay, a what-if or live.

    Attributes:
        effort: Scales every search. Budgets are counted in iterations, so that a run is reproducible.
        preference: From the least makespan (0) to the least tardiness (1). It leans to tardiness, since the
            makespan of the work at hand matters little while more arrives.
        frozen_window: Operations due to begin this soon keep their order.
        change_price: The time that moving an operation must gain. None is a small share of a mean operation.
        threads: The cores for each search. None is all of them.
        due_margin: Plans aim to finish a job early by this share of its remaining work. None is a fifth in a
            shop with noise or failures, and otherwise nothing.
        drift_tolerance: How far work may end from its plan, in mean operations.
        rework_allowance, pull_returns: As in `PlanSettings`.

    Raises:
        InputError: A setting is out of range.
    """

    effort: float = 1.0
    preference: float = 0.65
    frozen_window: int = 0
    change_price: int | None = None
    threads: int | None = 1
    due_margin: float | None = None
    drift_tolerance: float = 0.3
    rework_allowance: bool = True
    pull_returns: bool = True

    def __post_init__(self) -> None:
        for name, most in (("effort", MAX_EFFORT), ("drift_tolerance", MAX_DRIFT_TOLERANCE)):
            if not 0 <= (value := getattr(self, name)) <= most:
                raise InputError.at(name, f"must be from 0 to {most}, but is {value}")
        self.for_search(0, 0)

    def for_search(self, iterations: float, seed: int) -> PlanSettings:
        """A search of `iterations` times the effort. A price or margin of None counts as 0."""
        return PlanSettings(
            iterations=ceil(iterations * self.effort),
            seed=seed,
            preference=self.preference,
            frozen_window=self.frozen_window,
            change_price=self.change_price or 0,
            threads=self.threads,
            due_margin=self.due_margin or 0,
            rework_allowance=self.rework_allowance,
            pull_returns=self.pull_returns,
        )

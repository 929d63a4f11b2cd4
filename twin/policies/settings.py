"""What can be set for a policy that plans."""

from dataclasses import dataclass
from math import ceil

from twin.errors import InputError
from twin.planning import PlanSettings

MAX_EFFORT = 1000


@dataclass(frozen=True)
class PolicySettings:
    """`effort` scales every search. Budgets are counted in iterations, so that a run is reproducible.

    `preference`, `frozen_window`, `change_price` and `threads` are those of `PlanSettings`.
    The preference leans to tardiness, since the makespan of work at hand matters little while more arrives.
    """

    effort: float = 1.0
    preference: float = 0.65
    frozen_window: int = 0
    change_price: int = 0
    threads: int | None = 1

    def __post_init__(self) -> None:
        if not 0 <= self.effort <= MAX_EFFORT:
            raise InputError.at("effort", f"must be from 0 to {MAX_EFFORT}, but is {self.effort}")
        self.for_search(0, 0)

    def for_search(self, iterations: float, seed: int) -> PlanSettings:
        return PlanSettings(
            iterations=ceil(iterations * self.effort),
            seed=seed,
            preference=self.preference,
            frozen_window=self.frozen_window,
            change_price=self.change_price,
            threads=self.threads,
        )

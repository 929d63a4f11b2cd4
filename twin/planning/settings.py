"""What a planner can ask of one planning run."""

from collections.abc import Callable
from dataclasses import dataclass

from optimizer import ALGORITHMS, Budget
from optimizer.problem import Objective
from twin.errors import Fault, raise_any, unknown_choice
from twin.limits import MAX_DURATION, MAX_TIME

DEFAULT_TIME_LIMIT = 2.0
MAX_DUE_MARGIN = 10
MAX_SEED = 2**63 - 1


@dataclass(frozen=True)
class PlanSettings:
    """Without a `time_limit` or `iterations`, a run takes two seconds.

    `preference` steers the chosen plan from the least makespan (0) to the least tardiness (1).
    When replanning, operations due to begin within `frozen_window` keep their order, and
    `change_price` is the time that moving any other one in its station's order must gain.
    With a `due_margin` the search aims to finish each job early by that share of its remaining work.
    With `rework_allowance` it leaves room for the rework that is to be expected. With `pull_returns` it
    brings forward work whose yield is too uncertain to count on, where a job is waiting for that part.
    """

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    objective: Objective = "both"
    algorithm: str = "movdo"
    preference: float = 0.5
    frozen_window: int = 0
    change_price: int = 0
    threads: int | None = None
    cancelled: Callable[[], bool] | None = None
    intervals: int | None = None
    due_margin: float = 0.0
    rework_allowance: bool = True
    pull_returns: bool = True

    def __post_init__(self) -> None:
        ranges = {
            "time_limit": (0, 10**7),
            "iterations": (0, 10**12),
            "seed": (0, MAX_SEED),
            "preference": (0, 1),
            "frozen_window": (0, MAX_TIME),
            "change_price": (0, MAX_DURATION),
            "due_margin": (0, MAX_DUE_MARGIN),
            "threads": (1, 1024),
            "intervals": (1, 10**4),
        }
        faults = [
            Fault(name, f"must be from {least} to {most:,}, but is {value}")
            for name, (least, most) in ranges.items()
            if (value := getattr(self, name)) is not None and not least <= value <= most
        ]
        if self.algorithm not in ALGORITHMS:
            faults.append(Fault("algorithm", unknown_choice("algorithm", self.algorithm, ALGORITHMS)))
        if self.objective not in (objectives := ("both", "makespan", "tardiness")):
            faults.append(Fault("objective", unknown_choice("objective", self.objective, objectives)))
        if self.intervals is not None and self.algorithm not in ("epsilon", "cpsat"):
            faults.append(Fault("intervals", "only the algorithms epsilon and cpsat search a grid"))
        raise_any(faults)

    @property
    def budget(self) -> Budget:
        unlimited = self.time_limit is None and self.iterations is None
        return Budget(DEFAULT_TIME_LIMIT if unlimited else self.time_limit, self.iterations, self.cancelled)

"""A twin beside its log."""

from dataclasses import dataclass
from typing import Any, NamedTuple

# The twin is close if it is within these shares of the log.
WORK_TOLERANCE, FLOW_TOLERANCE = 0.05, 0.2
# Fewer jobs cannot show whether it is.
LEAST_JOBS = 20


class Measure(NamedTuple):
    """One figure, in the log and in the twin. Times are in the scenario's unit."""

    log: float
    twin: float

    @property
    def error(self) -> float | None:
        """The twin's excess as a share of the log's figure."""
        return self.twin / self.log - 1 if self.log else None if self.twin else 0.0

    def dump(self) -> dict[str, float | None]:
        figures = {"log": self.log, "twin": self.twin, "error": self.error}
        return {name: value and round(value, 4) for name, value in figures.items()}


class Curve(NamedTuple):
    """The log's and the twin's values `at` some points."""

    at: list[Any]
    log: list[float]
    twin: list[float]


class Omission(NamedTuple):
    """Something in the log that the twin does not have, in so many `jobs`. The `text` says what it does."""

    kind: str
    jobs: int
    text: str


@dataclass(frozen=True)
class Fidelity:
    """The log's jobs, replayed under a `policy` on so many `replications`, beside what really happened.

    Attributes:
        jobs: How many were compared, of the log's `jobs_in_log`.
        period: When the first and the last of them were released.
        work: Setups and processing, by station.
        measures: `work`, `median_flow_time`, `mean_flow_time`, `p90_flow_time`, `work_in_progress`, and where
            they apply `on_time_share`, `later_median_flow_time` and `median_flow_time_without_waits`.
        flow_times: The flow time within which each share of the jobs was done.
        work_in_progress: The open jobs over time.
        not_represented: What the log has and the twin lacks.
    """

    time_unit: str
    policy: str
    replications: int
    jobs: int
    jobs_in_log: int
    period: tuple[str | float, str | float]
    work: dict[str, Measure]
    measures: dict[str, Measure]
    flow_times: Curve
    work_in_progress: Curve
    not_represented: list[Omission]

    @property
    def work_error(self) -> float:
        """The stations' differences added up, whatever their signs, as a share of the log's work."""
        apart = sum(abs(each.twin - each.log) for each in self.work.values())
        return apart / self.measures["work"].log if self.measures["work"].log else float(bool(apart))

    @property
    def misses(self) -> list[str]:
        """Each tolerance that the twin does not keep, in words."""
        misses = []
        if self.work_error > WORK_TOLERANCE:
            misses.append(f"work by station is {self.work_error:.1%} off (over {WORK_TOLERANCE:.0%})")
        for name, whose in (("median_flow_time", "the"), ("later_median_flow_time", "the later jobs'")):
            error = self.measures[name].error if name in self.measures else 0
            if error is None or abs(error) > FLOW_TOLERANCE:
                by = "" if error is None else f"{abs(error):.0%} "
                how = "short" if error and error < 0 else "long"
                misses.append(f"{whose} median flow time is {by}too {how} (over {FLOW_TOLERANCE:.0%})")
        return misses

    @property
    def is_close(self) -> bool:
        return self.jobs >= LEAST_JOBS and not self.misses

    @property
    def verdict(self) -> str:
        if self.misses:
            return f"The twin does not match the log: {'; '.join(self.misses)}."
        if self.jobs < LEAST_JOBS:
            return f"The log has too few jobs to judge the twin by: {self.jobs}, where it takes {LEAST_JOBS}."
        return (
            f"The twin is close to the log: work by station is within {WORK_TOLERANCE:.0%}, "
            f"and the median flow time within {FLOW_TOLERANCE:.0%}."
        )

    @property
    def scope(self) -> str:
        """What was replayed, in words."""
        which = (
            f"all {self.jobs:,}"
            if self.jobs == self.jobs_in_log
            else f"only {self.jobs:,} of {self.jobs_in_log:,}"
        )
        runs = "once" if self.replications == 1 else f"{self.replications} times"
        first, last = self.period
        return f"Replayed {runs} under {self.policy}: {which} jobs, released from {first} to {last}."

    def dump(self) -> dict[str, Any]:
        plain = ("time_unit", "policy", "replications", "jobs", "jobs_in_log", "is_close", "verdict", "scope")
        return {
            **{name: getattr(self, name) for name in plain},
            "period": list(self.period),
            "work_error": round(self.work_error, 4),
            "measures": {name: each.dump() for name, each in self.measures.items()},
            "work": [{"station": station, **each.dump()} for station, each in self.work.items()],
            "flow_times": self.flow_times._asdict(),
            "work_in_progress": self.work_in_progress._asdict(),
            "not_represented": [each._asdict() for each in self.not_represented],
        }

"""What the floor did, in the one shape that the fit takes from actuals and from logs."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from twin.calibration.nominal import JobRouting, Place
from twin.model.shop import Shop
from twin.scenario.routing import Mode
from twin.scenario.setup_state import SetupState

_EXAMPLES_KEPT = 3
TREATMENTS = {
    "duplicate_row": "counted once",
    "incomplete_row": "left out: it lacks a job, a station or a sound time",
    "unknown_station": "left out",
    "unknown_job": "left out: give the log a product column, or the scenario these jobs",
    "unknown_product": "left out",
    "off_route": "left out: the product has no such step at this station",
    "ambiguous_step": "left out: the order of the job's visits does not tell its step; add a step column",
    "own_steps": "left out: its times are the job's own, and not a product's",
    "wait_inside": "left out: it seems to hold the wait after its step as well",
    "negative_duration": "left out: it ends before it starts",
    "zero_duration": "left out",
    "repeat_visit": "left out: only the first record of a step is fitted",
    "station_overlap": "its processing is fitted, but not its setup",
    "job_overlap": "fitted as it is",
    "no_setup_times": "setups are left as they are",
    "setups_inside": "durations grow with the changeover, so a setup was taken out of each",
    "inferred_time": "left out: the floor did not report its start or its finish",
    "doubtful": "left out: its reports are at odds with others",
    "paused": "left out: it is only a part of its step",
    "rework": "left out: work that is done again need not take the step's time",
    "extra_step": "left out: it is on no routing",
    "job_changed": "left out: the job's quantity or steps were changed, perhaps after it began",
    "outlier": "left out: far from the others of its product, step and station",
}


class Observation(NamedTuple):
    """One operation, in working time of the scenario's unit. `before` and `setup` are empty where unknown."""

    label: str
    place: Place
    mode: Mode
    quantity: int
    start: float
    processing: float
    before: SetupState | None = None
    setup: float | None = None

    @property
    def station(self) -> str:
        return self.place.station

    @property
    def nominal(self) -> int:
        """The processing time that the scenario expects."""
        return self.mode.duration(self.quantity)

    @property
    def size(self) -> float:
        """How many times as long as one piece the lot should take."""
        return self.nominal / self.mode.duration(1) if self.nominal else self.quantity

    def expected_by(self, shop: Shop) -> "Observation":
        """With the times of another version of its scenario."""
        routing = shop.routings.of_product(self.place.product, self.mode.setup_state.kind)
        return self._replace(mode=routing.steps[self.place.step].modes[self.station])

    def nominal_setup(self, shop: Shop) -> int:
        return shop.setups[self.station].time(self.before, self.mode.setup_state)


class ObservedOutage(NamedTuple):
    """One breakdown: how long its `repair` took, if that is known, and the open time that was `lost`."""

    station: str
    repair: float | None
    lost: float


@dataclass(frozen=True)
class Anomaly:
    """One kind of odd record: how often it came, and what was done with it."""

    kind: str
    count: int
    treatment: str
    examples: list[str]


class Anomalies:
    """A count of the odd records, with a few examples of each kind."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._examples: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, kind: str, example: str) -> None:
        self._counts[kind] += 1
        if len(self._examples[kind]) < _EXAMPLES_KEPT:
            self._examples[kind].append(example)

    def count(self, *kinds: str) -> int:
        return sum(self._counts[kind] for kind in kinds)

    def listed(self) -> list[Anomaly]:
        return [
            Anomaly(kind, count, TREATMENTS[kind], self._examples[kind])
            for kind, count in self._counts.most_common()
        ]


@dataclass
class History:
    """All that was observed.

    Attributes:
        records: How many actuals or rows of work there were, fit for use or not.
        watched: Each station's open time, summed over its units, during which breakdowns were recorded.
        may_hide_setups: The source gives no setups, and they may lie within its durations.
    """

    observations: list[Observation] = field(default_factory=list)
    outages: list[ObservedOutage] = field(default_factory=list)
    watched: dict[str, float] = field(default_factory=dict)
    anomalies: Anomalies = field(default_factory=Anomalies)
    may_hide_setups: bool = False
    records: int = 0

    def fitted_at(
        self, shop: Shop, job: JobRouting, step: str | None, station: str, label: str
    ) -> tuple[Place, Mode] | None:
        """Where the times of a job's work are stated, and what they are. If nowhere, that is an anomaly."""
        if job.has_own_steps:
            self.anomalies.add("own_steps", label)
        elif step and (mode := job.mode(step, station)):
            return job.place(shop, step, station), mode
        else:
            is_undecided = step is None and job.routing and station in job.routing.at
            self.anomalies.add("ambiguous_step" if is_undecided else "off_route", label)
        return None

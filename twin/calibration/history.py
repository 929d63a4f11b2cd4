"""What the floor did, in the one shape that the fit takes from actuals and from logs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import NamedTuple, Self

import numpy as np

from twin.calibration.nominal import JobRouting, Place
from twin.calibration.outcomes import Outcome
from twin.logs import anomalies
from twin.logs.anomalies import Anomalies
from twin.logs.arrays import Columnar, Flags, Floats, Ints, group_numbers, members
from twin.model.shop import Shop
from twin.scenario.routing import PRECISION, Mode
from twin.scenario.setup_state import SetupState

TREATMENTS = anomalies.TREATMENTS | {
    "unknown_station": "left out",
    "unknown_job": "left out: give the log a product column, or the scenario these jobs",
    "unknown_product": "left out",
    "off_route": "left out: the product has no such step at this station",
    "ambiguous_step": "left out: the order of the job's visits does not tell its step; add a step column",
    "own_steps": "left out: its times are the job's own, and not a product's",
    "wait_inside": "left out: it seems to hold the wait after its step as well",
    "operator_away": "left out: its operator left meanwhile, and another may have gone on with it",
    "zero_duration": "left out",
    "damaged": "left out: another row of its work was of no use",
    "split_lot": "left out: its lot was split between stations, and its pieces are not stated",
    "repeat_visit": "added to the first visit, for the routing has its step once",
    "station_overlap": "the time is shared among the orders, and their setups are not fitted",
    "job_overlap": "fitted as it is",
    "no_setup_times": "setups are left as they are",
    "setups_inside": "durations grow with the changeover, so a setup was taken out of each",
    "inferred_time": "left out: the floor did not report its start or its finish",
    "doubtful": "left out: its reports are at odds with others",
    "paused": "left out: the rest of its step is unfinished, unsure or at another station",
    "rework": "left out: no step sends failed pieces there, or nothing says how many it had",
    "inferred_yield": "its yield is not fitted: nobody said what it gave",
    "failures_not_reported": "the step's failures stay as they are: its station does not report any",
    "scrap_not_reported": "the share of scrap stays as it is: the floor never reports scrap",
    "rework_not_reported": "the share of scrap stays as it is: the floor never reports rework",
    "endless_rework": "the routing's failures stay as they are: by the counts, its rework would never end",
    "unknown_part": "its column is not fitted: the scenario has no part of that name",
    "extra_step": "left out: it is on no routing",
    "job_changed": "left out: the job's quantity or steps were changed, perhaps after it began",
    "outlier": "left out: far from the others of its product, step and station",
}
UNKNOWN = -1


class Catalogue:
    """Numbers for the modes that were seen at work, for their places, and for what units were set up for."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.modes: list[tuple[Place, Mode]] = []
        self.states: list[SetupState] = []
        self._mode_numbers: dict[tuple[Place, Mode], int] = {}
        self._state_numbers: dict[SetupState, int] = {}

    def mode(self, job: JobRouting, step: str | None, station: str) -> int | str:
        """The number of a job's work, or the anomaly if no product states its times."""
        mode = job.mode(step, station)
        if job.has_own_steps and not job.takes_from_product(self.shop, step, station):
            return "own_steps"
        if not (step and mode):
            return (
                "ambiguous_step"
                if step is None and job.routing and station in job.routing.at
                else "off_route"
            )
        entry = job.place(self.shop, step, station), mode
        if entry not in self._mode_numbers:
            self._mode_numbers[entry] = len(self.modes)
            self.modes.append(entry)
        return self._mode_numbers[entry]

    def state(self, state: SetupState | None) -> int:
        if state is not None and state not in self._state_numbers:
            self._state_numbers[state] = len(self.states)
            self.states.append(state)
        return UNKNOWN if state is None else self._state_numbers[state]


@dataclass(frozen=True)
class Measured(Columnar):
    """Whole operations, in working time of the scenario's unit.

    Attributes:
        source: What `History.label` names it by.
        records: How many actuals or rows it is made of.
        mode: Its number in the catalogue, as is `before`: what its unit was set up for, or `UNKNOWN`.
        setup: NaN where unknown.
        is_shared: Its time is a share of a joint booking, and so says nothing of the noise.
    """

    catalogue: Catalogue
    source: Ints
    records: Ints
    mode: Ints
    pieces: Floats
    start: Floats
    processing: Floats
    before: Ints
    setup: Floats
    is_shared: Flags

    def expected_by(self, shop: Shop) -> "Observations":
        """With the times of some version of its scenario."""
        places = [place for place, _ in self.catalogue.modes]
        modes = [
            shop.routings.of_product(place.product, mode.setup_state.kind)
            .defined[place.step]
            .modes[place.station]
            for place, mode in self.catalogue.modes
        ]
        exact = exact_times(modes, self.mode, self.pieces)
        pairs, first = group_numbers(self.mode, self.before)
        states = [*self.catalogue.states, None]
        setups = [
            shop.setups[places[mode].station].time(states[before], modes[mode].setup_state)
            for mode, before in zip(self.mode[first].tolist(), self.before[first].tolist(), strict=True)
        ]
        return Observations(
            **{each.name: getattr(self, each.name) for each in fields(Measured)},
            place=_numbered(places)[self.mode],
            station=_numbered([place.station for place in places])[self.mode],
            exact=exact,
            nominal=np.ceil(exact * (1 - PRECISION)),
            nominal_setup=np.array(setups, np.float64)[pairs],
        )


@dataclass(frozen=True)
class Observations(Measured):
    """With what a scenario expects of them.

    Attributes:
        place: Equal for those whose times are stated in one place.
        station: Equal for those of one station.
        exact: The processing, before it is rounded up to `nominal`.
    """

    place: Ints
    station: Ints
    exact: Floats
    nominal: Floats
    nominal_setup: Floats

    @property
    def has_before(self) -> Flags:
        return self.before > UNKNOWN

    def stated(self, index: int) -> tuple[Place, Mode]:
        return self.catalogue.modes[int(self.mode[index])]

    def by_station(self) -> dict[str, Self]:
        return {self.stated(at[0])[0].station: self.take(at) for at in members(self.station)}


def exact_times(modes: Sequence[Mode], numbers: Ints, pieces: Floats) -> Floats:
    """What each lot takes in its mode, before any rounding."""
    fixed, time = np.array([(mode.fixed, mode.time) for mode in modes], np.float64).reshape(-1, 2).T
    exact: Floats = fixed[numbers] + pieces * time[numbers]
    return exact


def _numbered(keys: Sequence[object]) -> Ints:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)


class ObservedOutage(NamedTuple):
    """One breakdown: how long its `repair` took, if that is known, and the open time that was `lost`."""

    station: str
    repair: float | None
    lost: float


@dataclass
class History:
    """All that was observed.

    Attributes:
        label: Names an observation by its `source`.
        records: How many actuals or rows of work there were, fit for use or not.
        watched: Each station's open time, summed over its units, during which breakdowns were recorded.
        may_hide_setups: The source gives no setups, and they may lie within its durations.
        grain: The step in which its times were recorded, in the scenario's unit.
        outcomes: What came of the lots, oldest first.
    """

    observations: Observations
    label: Callable[[int], str]
    anomalies: Anomalies
    records: int
    outages: list[ObservedOutage] = field(default_factory=list)
    watched: dict[str, float] = field(default_factory=dict)
    may_hide_setups: bool = False
    grain: float = 1.0
    outcomes: list[Outcome] = field(default_factory=list)

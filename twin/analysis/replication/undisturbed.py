"""A held plan on a floor where nothing varies but the durations.

There each operation begins when its job and its unit are free, so one pass over the plan gives the very
times that the SimPy floor would, several times sooner. A property test holds the two together.
"""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass

from pydantic import BaseModel

from twin.analysis.replication.measures import Replication, Worked, measure
from twin.analysis.replication.snapshot import Snapshot, resting_jobs
from twin.model.plans import UnitId
from twin.scenario import Job, Noise, Scenario, Station
from twin.scenario.products import Product, Step
from twin.simulation.draws import noises
from twin.state import JobState, State, UnitState

# All that the one pass handles. A shop that uses any other field of these takes the SimPy floor.
SUPPORTED: dict[type, str] = {
    Scenario: "format name description time_unit timezone start setup_rule flow_rule routes "
    "stations products setups jobs noise",
    Station: "id name units default_setup set_up_for noise",
    Noise: "processing_cv setup_cv",
    Product: "id family times return_times precedence return_precedence steps return_steps",
    Step: "id times fixed setup after wait",
    Job: "id kind product release due quantity weight known_at steps notes promise_margin",
    State: "shop floor_time jobs open_jobs units deviations turns",
    UnitState: "station number calendar history free_at",
    JobState: "spec routing release due unfinished passed",
}


def is_undisturbed(snapshot: Snapshot, state: State) -> bool:
    """Whether `UndisturbedFloor` can stand in for the SimPy floor."""
    shop = state.shop
    records = shop.scenario, state, *state.all_units(), *state.open_jobs.values()
    return (
        shop.setup_rule.needs_job
        and not snapshot.script
        # On a single unit, the plan's order is all that the flow rule asks for.
        and all(len(state.units[station]) == 1 for station in shop.leading_kind)
        and all(map(_is_supported, records))
    )


def _is_supported(record: object) -> bool:
    supported = SUPPORTED.get(type(record), "").split()
    for name, value in _fields_in_use(record):
        inner = (
            each for each in (value if isinstance(value, tuple) else [value]) if isinstance(each, BaseModel)
        )
        if name not in supported or not all(map(_is_supported, inner)):
            return False
    return True


def _fields_in_use(record: object) -> Iterator[tuple[str, object]]:
    """Those of a scenario's entry that differ from their defaults, or those of a state that are not empty."""
    if isinstance(record, BaseModel):
        return ((name, value) for name, value in record if value != type(record).model_fields[name].default)
    names = [field.name for field in fields(record)] if is_dataclass(record) else vars(record)
    return ((name, value) for name in names if (value := getattr(record, name)))


class UndisturbedFloor:
    """Times the snapshot's plan in one pass. It notes each job's completion in `state`, which it uses up."""

    def __init__(self, snapshot: Snapshot, state: State) -> None:
        self._state, self._now = state, snapshot.now
        self._resting = resting_jobs(state, snapshot.now)
        self._operations = [
            (job, each.id, each.unit_id, each.setup, job.duration(each.step, each.station), each.wait)
            for each in (snapshot.plan.operations if snapshot.plan else ())
            if (job := state.open_jobs.get(each.job))
        ]

    def run(self, seed: int, with_finishes: bool) -> Replication:
        state, now, jobs = self._state, self._now, self._state.open_jobs.values()
        noise = {station: noises(state.shop.noise(station), seed) for station in state.units}
        worked = Worked(dict.fromkeys(state.units, 0), dict.fromkeys(state.units, 0))
        free_at: dict[UnitId, int] = {}
        for job in jobs:
            job.free_at = max(now, job.release)
        for job, operation, unit, nominal_setup, nominal_duration, wait in self._operations:
            of_setups, of_processing = noise[station := unit[0]]
            setup = of_setups.duration(*operation, nominal_setup)
            duration = of_processing.duration(*operation, nominal_duration)
            end = free_at[unit] = max(job.free_at, free_at.get(unit, now)) + setup + duration
            job.free_at = end + wait
            worked.setups[station] += setup
            worked.processing[station] += duration
        return measure(state.shop, [*jobs, *self._resting], now, worked, {}, with_finishes)

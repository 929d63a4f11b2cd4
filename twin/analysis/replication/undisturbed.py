"""A held plan on a floor where nothing varies but the durations.

There each operation begins when its job and its unit are free, so one pass over the plan gives the very
times that the SimPy floor would, several times sooner. A property test holds the two together.
"""

from typing import NamedTuple

from twin.analysis.replication.measures import Replication, Worked, measure
from twin.analysis.replication.snapshot import Snapshot
from twin.simulation.draws import noises
from twin.state import JobState, State


class Step(NamedTuple):
    job: JobState
    id: tuple[str, str]
    station: str
    bench: tuple[str, int | None]
    setup: int
    duration: int


def is_undisturbed(snapshot: Snapshot, state: State) -> bool:
    shop = state.shop
    return (
        shop.setup_rule.needs_job
        and not snapshot.script
        and not any(station.failures for station in shop.stations.values())
        and all(unit.calendar.always_open and not (unit.busy or unit.outages) for unit in state.all_units())
        and not any(
            job.pins or job.visits or job.spec.after or job.waits_left() for job in state.jobs.values()
        )
        # On a single unit, the plan's order is all that the flow rule asks for.
        and all(len(state.units[station]) == 1 for station in shop.leading_kind)
    )


class UndisturbedFloor:
    """It uses up `state`, where it notes when each job ends."""

    def __init__(self, snapshot: Snapshot, state: State) -> None:
        self._state, self._now = state, snapshot.now
        self._steps = [
            Step(
                job,
                each.id,
                each.station,
                (each.station, each.unit),
                each.setup,
                job.duration(each.step, each.station),
            )
            for each in (snapshot.plan.operations if snapshot.plan else ())
            if (job := state.open_jobs.get(each.job))
        ]

    def run(self, seed: int, with_finishes: bool) -> Replication:
        state, now = self._state, self._now
        noise = {station: noises(state.shop.noise(station), seed) for station in state.units}
        worked = Worked(dict.fromkeys(state.units, 0), dict.fromkeys(state.units, 0))
        free_at: dict[tuple[str, int | None], int] = {}
        for job in state.jobs.values():
            job.free_at = max(now, job.release)
        for job, key, station, bench, nominal_setup, nominal_duration in self._steps:
            of_setups, of_processing = noise[station]
            setup = of_setups.duration(*key, nominal_setup)
            duration = of_processing.duration(*key, nominal_duration)
            job.free_at = free_at[bench] = max(job.free_at, free_at.get(bench, now)) + setup + duration
            worked.setups[station] += setup
            worked.processing[station] += duration
        return measure(state, now, worked, {}, with_finishes)

"""What the twin makes of a log's jobs."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from twin.logs.arrays import Floats
from twin.model.plans import UnitId
from twin.runs import replay
from twin.scenario import Scenario
from twin.scenario.setup_state import SetupState

POLICY = "fifo"


class Replays(NamedTuple):
    """In the scenario's unit.

    Attributes:
        flow_times: By replication and job, from its release to the end of its last operation.
        work: By station, the setups and processing of the jobs that count, without their noise.
    """

    policy: str
    flow_times: Floats
    work: dict[str, float]


def replays_of(scenario: Scenario, policy: str, replications: int, warm_up: int) -> Replays:
    """Run it on seeds from 0 up. The first `warm_up` jobs add no work."""
    seeds = range(1 if scenario.is_deterministic else replications)
    places = {job.id: place for place, job in enumerate(scenario.jobs)}
    ends, work = np.zeros((len(seeds), len(places))), defaultdict[str, float](float)
    for seed in seeds:
        run = replay(scenario, policy, seed)
        shop, set_up_for = run.state.shop, dict[UnitId, SetupState]()
        for actual in run.actuals:
            place, job = places[actual.job], run.state.jobs[actual.job]
            ends[seed, place] = max(ends[seed, place], actual.end)
            before = set_up_for.get(actual.unit_id)
            after = set_up_for[actual.unit_id] = (
                job.routing.steps[actual.step].modes[actual.station].setup_state
            )
            if place >= warm_up:
                nominal = shop.setups[actual.station].time(before, after) + job.duration(
                    actual.step, actual.station
                )
                work[actual.station] += nominal / len(seeds)
    return Replays(policy, ends - np.array([job.release for job in scenario.jobs]), dict(work))

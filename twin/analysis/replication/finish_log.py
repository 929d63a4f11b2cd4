"""When each job finished, replication by replication."""

from array import array
from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from twin.analysis.replication.measures import Finish
from twin.analysis.replication.study import Basis
from twin.errors import InputError

# Percentiles need every value: eight bytes for each job in each replication.
MAX_FINISHES = 50_000_000


class FinishLog:
    """Each job's completions, over the replications in which it was not cancelled."""

    def __init__(self, jobs: int, basis: Basis) -> None:
        if not basis.deterministic and jobs * basis.replications > MAX_FINISHES:
            raise InputError.at("replications", f"must be at most {MAX_FINISHES // jobs:,} for {jobs:,} jobs")
        self._ends: defaultdict[str, array[int]] = defaultdict(lambda: array("q"))
        self.dues: dict[str, int | None] = {}
        self.times_late, self.tardiness = Counter[str](), Counter[str]()

    def add(self, finishes: dict[str, Finish]) -> None:
        for job, finish in finishes.items():
            self._ends[job].append(finish.end)
            self.dues[job] = finish.due
            if late := finish.tardiness:
                self.times_late[job] += 1
                self.tardiness[job] += late

    def ends(self, job: str) -> NDArray[np.int64]:
        return np.frombuffer(self._ends[job], np.int64)

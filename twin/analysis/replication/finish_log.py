"""When each job finished, replication by replication."""

from array import array
from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from twin.analysis.replication.estimates import NEVER
from twin.analysis.replication.measures import Finish
from twin.analysis.replication.study import Basis
from twin.errors import InputError

# Percentiles need every value: eight bytes for each job in each replication.
MAX_FINISHES = 50_000_000


class FinishLog:
    """Each job's completions, over the replications in which it was not cancelled.

    Attributes:
        times_short, times_lost: How often it was not delivered. Its completion is then `NEVER`.
        times_scrapped: How often it lost any piece.
        lacked: How often it was short of each part.
    """

    def __init__(self, jobs: int, basis: Basis) -> None:
        if not basis.deterministic and jobs * basis.replications > MAX_FINISHES:
            raise InputError.at("replications", f"must be at most {MAX_FINISHES // jobs:,} for {jobs:,} jobs")
        self._ends: defaultdict[str, array[int]] = defaultdict(lambda: array("q"))
        self.dues: dict[str, int | None] = {}
        self.times_late, self.tardiness = Counter[str](), Counter[str]()
        self.times_short, self.times_lost, self.times_scrapped = (
            Counter[str](),
            Counter[str](),
            Counter[str](),
        )
        self.lacked = defaultdict[str, Counter[str]](Counter)

    def add(self, finishes: dict[str, Finish]) -> None:
        for job, finish in finishes.items():
            self._ends[job].append(finish.end if finish.is_delivered else NEVER)
            self.dues[job] = finish.due
            if finish.is_late:
                self.times_late[job] += 1
                self.tardiness[job] += finish.tardiness
            if finish.short or finish.scrapped:
                self.times_short[job] += bool(finish.short)
                self.times_lost[job] += finish.is_lost
                self.times_scrapped[job] += finish.scrapped > 0
                self.lacked[job].update(each.part for each in finish.short)

    def ends(self, job: str) -> NDArray[np.int64]:
        return np.frombuffer(self._ends[job], np.int64)

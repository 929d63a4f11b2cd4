"""Bounds from parts: nothing starts before its parts can be there, and not all can have the first ones."""

from bisect import bisect_left
from itertools import accumulate

import numpy as np

from optimizer.bounds.paths import critical_paths
from optimizer.data.records import NEVER, NONE, Integers, ProblemData, Records, Supply

# Each round carries the heads through one more level of subassemblies.
_MOST_ROUNDS = 5
_MOST_WEIGHTS = 6


class _Arrivals:
    """A part's uses, as (operation, amount), and how soon any amount of it can be there."""

    def __init__(self, lots: list[tuple[int, int]], buyable_from: int, uses: list[tuple[int, int]]) -> None:
        self.uses, self._buyable_from = uses, buyable_from
        self._times = [*(time for time, _ in sorted(lots)), NEVER]
        self._totals = list(accumulate(amount for _, amount in sorted(lots)))

    def time_of(self, amount: int) -> int:
        return min(self._times[bisect_left(self._totals, amount)], self._buyable_from)

    def turns(self, amounts: list[int]) -> list[int]:
        """Of uses with these amounts, the earliest that the first, the second and so on can start."""
        return [self.time_of(total) for total in accumulate(sorted(amounts))]


class SupplyBounds:
    """`data` is the problem without workforce and supply, but with the earliest starts that parts allow.

    `paths` and `job_ends` are its `critical_paths`.
    """

    def __init__(self, data: ProblemData, supply: Supply, setups: Records) -> None:
        self.data, self._supply = data._replace(operations=data.operations.copy(), has_lags=True), supply
        for rounds in range(_MOST_ROUNDS + 1):
            self.paths, self.job_ends = critical_paths(self.data, setups)
            self._parts, heads = self._arrivals(), self.paths["head"].tolist()
            late = [
                (time, index)
                for part in self._parts
                for index, amount in part.uses
                if (time := part.time_of(amount)) > heads[index]
            ]
            if not late or rounds == _MOST_ROUNDS:
                break
            for time, index in sorted(late):
                self.data.operations["earliest"][index] = time
        self._remaining = (data.operations["shortest"] + self.paths["tail"]).tolist()

    def makespan(self) -> int:
        """The last of any uses waits for the parts of all, and those that wait still share their units."""
        data, bound = self.data, 0
        shortest, tails = data.operations["shortest"].tolist(), self.paths["tail"].tolist()
        units, stations = np.bincount(data.units["station"]).tolist(), data.options["station"].tolist()
        options = data.operations[["options_from", "options_to"]].tolist()
        for part in self._parts:
            uses = sorted(part.uses, key=lambda use: -self._remaining[use[0]])
            for (index, _), total in zip(uses, accumulate(amount for _, amount in uses), strict=True):
                bound = max(bound, part.time_of(total) + self._remaining[index])
            used = {station for index, _ in uses for station in stations[slice(*options[index])]}
            width, tail = sum(units[station] for station in used), min(tails[index] for index, _ in uses)
            loads = accumulate(sorted(shortest[index] for index, _ in uses))
            for start, load in zip(reversed(part.turns([use[1] for use in uses])), loads, strict=True):
                bound = max(bound, start - (-load // width) + tail)
        return bound

    def tardiness(self) -> int:
        """Each job's own, plus what waiting for its turn at a part adds, over parts that share no job."""
        jobs, job_of = self.data.jobs, self.data.operations["job"].tolist()
        weights = (jobs["weight"] * (jobs["due"] < NEVER)).tolist()
        deadlines, own = np.maximum(jobs["due"], self.job_ends).tolist(), self._own_tails()
        added = []
        for part in self._parts:
            uses = {job_of[index]: (index, amount) for index, amount in part.uses if weights[job_of[index]]}
            rows = [
                (weights[job], deadlines[job] - own[index], amount) for job, (index, amount) in uses.items()
            ]
            added.append((_added_tardiness(part, rows), set(uses)))
        total, counted = int(np.maximum(self.job_ends - jobs["due"], 0) @ jobs["weight"]), set[int]()
        for more, users in sorted(added, key=lambda each: -each[0]):
            if counted.isdisjoint(users):
                total, counted = total + more, counted | users
        return total

    def _own_tails(self) -> list[int]:
        """By operation, the least time from its start until its own job is complete."""
        operations, links = self.data.operations, self.data.links.tolist()
        edges = operations[["successors_from", "foreign_successors_from"]].tolist()
        lengths = (operations["shortest"] + operations["wait"]).tolist()
        tails = list(lengths)
        for index in np.argsort(self._remaining, kind="stable").tolist():
            tails[index] += max((tails[after] for after in links[slice(*edges[index])]), default=0)
        return tails

    def _arrivals(self) -> list[_Arrivals]:
        supply, operations = self._supply, self.data.operations
        rested: Integers = self.paths["head"] + operations["shortest"] + operations["wait"]
        givers = supply.lots["operation"]
        times = np.where(givers == NONE, supply.lots["time"], rested[givers]).tolist()
        lots = list(zip(times, supply.lots["amount"].tolist(), strict=True))
        movements = supply.movements[supply.part_movements].tolist()
        fields = ["buyable_from", "lots_from", "lots_to", "movements_from", "movements_to"]
        return [
            _Arrivals(
                lots[lots_from:lots_to],
                buyable_from,
                [(index, amount) for index, _, amount, is_given in movements[since:until] if not is_given],
            )
            for buyable_from, lots_from, lots_to, since, until in supply.parts[fields].tolist()
        ]


def _added_tardiness(part: _Arrivals, rows: list[tuple[int, int, int]]) -> int:
    """`rows` are (weight, latest start, amount) of uses by different jobs.

    With equal weights, turns paired with latest starts in order are the best case. Other weights are layers.
    """
    weights, total, below = sorted({weight for weight, _, _ in rows}), 0, 0
    for weight in weights[:: 1 + len(weights) // _MOST_WEIGHTS]:
        layer = [row for row in rows if row[0] >= weight]
        pairs = zip(part.turns([row[2] for row in layer]), sorted(row[1] for row in layer), strict=True)
        total += (weight - below) * sum(max(0, start - latest) for start, latest in pairs)
        below = weight
    return total

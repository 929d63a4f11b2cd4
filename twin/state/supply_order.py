"""Finding an order in which tasks can be run without ever lacking a part.

That is NP-hard where work needs parts in order to give them. So this takes the likeliest task each time,
which nearly always does, and goes back on its choices only as far as its effort allows.
"""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping

from twin.state.supply_tasks import Counts, Task, add_to

# How many tasks one search may look at once it has met a dead end.
_MOST_BACKTRACKING = 10_000
_MOST_SWEEPS = 10


class Effort:
    """How many more looks at a task some searches may together spend beyond their first attempts."""

    def __init__(self, looks: int = 100_000) -> None:
        self.left = looks


def runs_as_listed(tasks: Iterable[Task], levels: Mapping[str, int]) -> bool:
    """Whether no part is lacking if the tasks go in this very order."""
    changes: Counts = {}
    for task in tasks:
        add_to(changes, task.needs, -1)
        if any(levels[part] + changes[part] < 0 for part in task.needs):
            return False
        add_to(changes, task.gifts)
    return True


def find_order(tasks: Collection[Task], levels: Mapping[str, int], effort: Effort) -> list[Task] | None:
    """None if there is none, or none was found. Tasks that are waited for but not given count as done."""
    return _Search(tasks, levels).run(effort) if tasks else []


def _is_within_reach(tasks: Collection[Task], levels: Counts) -> bool:
    """Whether all the tasks could be run if none used anything up. If not, going back is of no use."""
    left, levels = dict.fromkeys(tasks), dict(levels)
    for _ in range(_MOST_SWEEPS):
        count = len(left)
        for task in list(left):
            if all(levels[part] >= n for part, n in task.needs.items()) and left.keys().isdisjoint(
                task.after
            ):
                del left[task]
                add_to(levels, task.gifts)
        if len(left) in (0, count):
            return not left
    return True


class _Search:
    """Depth first, over kinds of task. A task that can harm no other is taken without alternatives."""

    def __init__(self, tasks: Collection[Task], levels: Mapping[str, int]) -> None:
        self._demand: Counts = {}
        self._waiting = dict.fromkeys(tasks, 0)
        self._next: defaultdict[Task, list[Task]] = defaultdict(list)
        for task in tasks:
            add_to(self._demand, task.needs)
            for before in filter(self._waiting.__contains__, task.after):
                self._waiting[task] += 1
                self._next[before].append(task)
        self._levels = {part: levels[part] for part in self._demand}
        self._first_levels = dict(self._levels)
        self._contested = {part for part, demand in self._demand.items() if demand > levels[part]}
        samples: dict[Hashable, Task] = {task.kind: task for task in tasks}
        self._rank = {
            task.kind: rank for rank, task in enumerate(sorted(samples.values(), key=self._promise))
        }
        self._ready: list[list[Task]] = [[] for _ in samples]
        self._open: list[int] = []
        self._done: list[tuple[Task, bool]] = []
        self._position = self._looks = 0
        for task in reversed([task for task, count in self._waiting.items() if not count]):
            self._offer(task)

    def run(self, effort: Effort) -> list[Task] | None:
        dead_ends: set[int] = set()
        first_attempt, after = None, -1
        while len(self._done) < len(self._waiting):
            task = None if self._position in dead_ends else self._affordable(after)
            if task:
                self._take(task)
                after = -1
                continue
            dead_ends.add(self._position)
            if first_attempt is None:
                first_attempt = self._looks
                if not _is_within_reach(self._waiting, self._first_levels):
                    break
            if not self._done or self._looks - first_attempt >= min(effort.left, _MOST_BACKTRACKING):
                break
            after = self._undo()
        effort.left -= 0 if first_attempt is None else self._looks - first_attempt
        return [task for task, _ in self._done] if len(self._done) == len(self._waiting) else None

    def _promise(self, task: Task) -> tuple[int, int]:
        """Harmless ones first, then those whose job pays back, cheapest first, then those that give most."""
        if self._is_harmless(task):
            return 0, 0
        need = self._contested_count(task.needs)
        gain, last = self._contested_count(task.gifts) - need, task
        # The gates of the flow rule can close a cycle.
        seen = {task}
        while gain < 0 and self._next.get(last) and (last := self._next[last][0]) not in seen:
            seen.add(last)
            gain += self._contested_count(last.gifts) - self._contested_count(last.needs)
        return (1, need) if gain >= 0 else (2, -need - gain)

    def _contested_count(self, counts: Counts) -> int:
        return sum(count for part, count in counts.items() if part in self._contested)

    def _is_harmless(self, task: Task) -> bool:
        return all(
            self._levels[part] >= self._demand[part] or task.gifts.get(part, 0) >= count
            for part, count in task.needs.items()
        )

    def _affordable(self, after: int) -> Task | None:
        for place in range(bisect_right(self._open, after), len(self._open)):
            self._looks += 1
            task = self._ready[self._open[place]][-1]
            if all(self._levels[part] >= count for part, count in task.needs.items()):
                return task
        return None

    def _take(self, task: Task) -> None:
        self._done.append((task, self._is_harmless(task)))
        self._withdraw(task)
        self._book(task, 1)
        for later in self._next.get(task, ()):
            self._waiting[later] -= 1
            if not self._waiting[later]:
                self._offer(later)

    def _undo(self) -> int:
        """Take back the last task. Gives the rank after which to try others in its place."""
        task, was_harmless = self._done.pop()
        for later in self._next.get(task, ()):
            if not self._waiting[later]:
                self._withdraw(later)
            self._waiting[later] += 1
        self._book(task, -1)
        self._offer(task)
        self._looks += 1
        return len(self._ready) if was_harmless else self._rank[task.kind]

    def _book(self, task: Task, sign: int) -> None:
        add_to(self._levels, task.needs, -sign)
        add_to(self._demand, task.needs, -sign)
        add_to(self._levels, task.gifts, sign)
        # The same for all orders in which as many tasks of each kind are done.
        self._position += sign * pow(5, self._rank[task.kind] * 7919 + 64, 2**61 - 1)

    def _offer(self, task: Task) -> None:
        rank = self._rank[task.kind]
        if not self._ready[rank]:
            insort(self._open, rank)
        self._ready[rank].append(task)

    def _withdraw(self, task: Task) -> None:
        rank = self._rank[task.kind]
        ready = self._ready[rank]
        del ready[-1 if ready[-1] is task else ready.index(task)]
        if not ready:
            del self._open[bisect_left(self._open, rank)]

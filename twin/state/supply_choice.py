"""Choosing the jobs to supply, where not all can be."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence

from twin.state.supply_order import Effort, find_order
from twin.state.supply_tasks import Counts, JobTasks, Task, add_to

# How many levels of subassemblies a job pulls along. Deeper ones must first be taken for their own sake.
_DEEPEST = 20


class Choice:
    """Takes jobs in turn, each with those that it needs, as long as all that are taken can be run.

    Only `feeders`, the tasks that give parts or lead to one that does, need an order. The others can
    always wait until the end, so for them it is enough that the sums come out.

    Attributes:
        chosen: The jobs that are supplied.
        order: Their feeders, in an order that can be run.
        balance: What is left of each part after all their work.
    """

    def __init__(
        self, jobs: Sequence[JobTasks], feeders: Collection[Task], levels: Counts, effort: Effort
    ) -> None:
        self.chosen: dict[JobTasks, None] = {}
        self.order: list[Task] = []
        self.balance = dict(levels)
        self._feeders, self._levels, self._effort = feeders, levels, effort
        # Trying each job of a long chain with all before it would take quadratic time.
        self._reach = Effort()
        self._after_feeders = dict(levels)
        self._undecided = dict.fromkeys(jobs)
        # The undecided jobs that give more of a part than they need, and how much they could add in all.
        self._givers: defaultdict[str, dict[JobTasks, None]] = defaultdict(dict)
        self._spare = dict.fromkeys(levels, 0)
        for job in jobs:
            for part in (part for part, net in job.net.items() if net > 0):
                self._givers[part][job] = None
                self._spare[part] += job.net[part]
        self._trial: dict[JobTasks, None] = {}
        self._failed: set[Hashable] = set()
        self._tried: list[JobTasks] = []

    def take_all(self) -> bool:
        self._put_on_trial(list(self._undecided))
        return self._conclude(all(left >= 0 for left in self.balance.values()))

    def take_in_turn(self, by_precedence: Sequence[JobTasks]) -> None:
        """`by_precedence` lists the jobs after those that they wait for."""
        for job in by_precedence:
            if self._is_hopeless(job):
                self._decide(job)
            elif all(before in self.chosen for before in job.after) and not any(t.needs for t in job.tasks):
                self._attempt(job)
        while self._take_round(list(self._undecided)) and self._reach.left > 0:
            pass
        while self._reach.left <= 0 and self._take_round(by_precedence):
            pass

    def _take_round(self, jobs: Iterable[JobTasks]) -> bool:
        """Whether it took any job. One that could not be supplied may be now."""
        taken, refused = len(self.chosen), set()
        for job in jobs:
            if job in self._undecided and job.shape not in refused and not self._attempt(job):
                refused.add(job.shape)
        return len(self.chosen) > taken

    def _attempt(self, job: JobTasks) -> bool:
        self._failed, self._tried = set(), [job]
        is_taken = not self._is_hopeless(job) and self._conclude(self._include(job, 0))
        for each in self._tried:
            if each in self._undecided and self._is_hopeless(each):
                self._decide(each)
        return is_taken

    def _is_hopeless(self, job: JobTasks) -> bool:
        """Whether it lacks a part even if all other jobs give theirs, or waits for a job that does."""
        if any(before not in self.chosen and before not in self._undecided for before in job.after):
            return True
        return any(
            self.balance[part] + self._spare[part] + net < 0 for part, net in job.net.items() if net < 0
        )

    def _include(self, job: JobTasks, depth: int) -> bool:
        """Put on trial the job, those that it waits for, and enough givers of what these need."""
        mark, group = len(self._trial), self._with_predecessors(job)
        if group:
            self._put_on_trial(group)
            needed = dict.fromkeys(part for each in group for part, net in each.net.items() if net < 0)
            if all(self._cover(part, depth) for part in needed):
                return True
        self._withdraw(mark)
        self._reach.left -= len(group[1:])
        self._failed.add(job.shape)
        return False

    def _with_predecessors(self, job: JobTasks) -> list[JobTasks]:
        """Empty if one of them has been given up, or if too many have been pulled along in vain."""
        group, seen = [job], {job}
        for each in group:
            for before in each.after:
                if before not in self.chosen and before not in self._trial and before not in seen:
                    if before not in self._undecided or self._reach.left <= 0:
                        return []
                    seen.add(before)
                    group.append(before)
        return group

    def _cover(self, part: str, depth: int) -> bool:
        for giver in self._givers[part] if depth < _DEEPEST else ():
            if self.balance[part] >= 0:
                break
            if giver not in self._trial:
                self._tried.append(giver)
                if giver.shape not in self._failed:
                    self._include(giver, depth + 1)
        return self.balance[part] >= 0

    def _put_on_trial(self, jobs: Iterable[JobTasks]) -> None:
        for job in jobs:
            self._trial[job] = None
            add_to(self.balance, job.net)

    def _withdraw(self, mark: int) -> None:
        while len(self._trial) > mark:
            add_to(self.balance, self._trial.popitem()[0].net, -1)

    def _conclude(self, sums_come_out: bool) -> bool:
        """Take the jobs on trial if they can be run, and otherwise none of them."""
        feeders = [task for job in self._trial for task in job.tasks if task in self._feeders]
        if not (sums_come_out and self._fit_in(feeders)):
            self._withdraw(0)
            return False
        for task in feeders:
            add_to(self._after_feeders, task.needs, -1)
            add_to(self._after_feeders, task.gifts)
        for job in self._trial:
            self.chosen[job] = None
            self._decide(job)
        self._trial = {}
        return True

    def _fit_in(self, feeders: list[Task]) -> bool:
        """After those that are there if that will do, and otherwise among them."""
        if (order := find_order(feeders, self._after_feeders, self._effort)) is not None:
            self.order += order
            return True
        if not self.order or self._effort.left <= 0:
            return False
        self._effort.left -= len(self.order)
        if (order := find_order([*self.order, *feeders], self._levels, self._effort)) is not None:
            self.order = order
        return order is not None

    def _decide(self, job: JobTasks) -> None:
        del self._undecided[job]
        for part in (part for part, net in job.net.items() if net > 0):
            del self._givers[part][job]
            self._spare[part] -= job.net[part]

"""Which open jobs can be supplied with parts, which are short, and which starts keep it so."""

from collections.abc import Hashable, Iterator
from graphlib import TopologicalSorter

from twin.limits import MAX_TIME
from twin.model.plans import OperationId, Shortage
from twin.state.records import JobState, State
from twin.state.supply_choice import Choice
from twin.state.supply_order import Effort, find_order, runs_as_listed
from twin.state.supply_tasks import Counts, JobTasks, Task, add_to, scarce_levels, tasks_of, upstream

# Refusing a safe start only delays it, so the search for one is short.
_LOOKS_FOR_A_START = 500


class Supply:
    """The supply of a state's open jobs, whenever the parts may come. A part with a lead time never lacks.

    It holds for the state as it was when this was made, and after the starts that it is told of.

    Attributes:
        short: What each job that cannot be supplied lacks, if those listed before it get what is left.
        short_jobs: Their ids.
        levels: By scarce part, all that is in sight without starting more work.
        jobs: The tasks of the supplied jobs, in order of priority. Empty if no part is scarce.
    """

    def __init__(self, state: State) -> None:
        self.levels = scarce_levels(state)
        open_jobs = sorted(state.open_jobs.values(), key=priority) if self.levels else []
        jobs = tasks_of(open_jobs, self.levels)
        feeders = upstream(task for job in jobs.values() for task in job.tasks if task.gifts)
        by_precedence = _by_precedence(jobs)
        choice = Choice(list(jobs.values()), feeders, self.levels, Effort())
        if not choice.take_all():
            choice.take_in_turn(by_precedence)
        self.jobs = {name: job for name, job in jobs.items() if job in choice.chosen}
        short = [job for job in by_precedence if job not in choice.chosen]
        self.short = tuple(_shortages(short, choice.balance))
        self.short_jobs = frozenset(job.job.id for job in short)
        self._feeders = dict.fromkeys(choice.order)
        supplied = (task for job in by_precedence if job in choice.chosen for task in job.tasks)
        self._tasks = {(task.job, task.step): task for task in supplied if task.step}
        # What the feeders need in all. A start that leaves so much cannot hold any of them up.
        self._reserved: Counts = dict.fromkeys(self.levels, 0)
        for task in self._feeders:
            add_to(self._reserved, task.needs)
        self._is_safe: dict[Hashable, bool] = {}

    def order(self) -> list[OperationId]:
        """The supplied steps that use or give a scarce part, in an order in which none lacks any."""
        others = (task for task in self._tasks.values() if task not in self._feeders)
        return [(task.job, task.step) for task in (*self._feeders, *others) if task.step]

    def is_safe(self, job: JobState, step: str) -> bool:
        """Whether starting this step now leaves every supplied job suppliable. Never so for a short job.

        It is taken that the step waits for no other. Whether its parts are at hand is for `readiness` to say.
        """
        if job.id in self.short_jobs:
            return False
        task = self._tasks.get((job.id, step))
        if task is None or self._is_harmless(task):
            return True
        if task.kind not in self._is_safe:
            self._is_safe[task.kind] = self._order_after(task) is not None
        return self._is_safe[task.kind]

    def note_start(self, job: JobState, step: str) -> None:
        """Take in that a step has started, and is to give what plans count on."""
        if (task := self._tasks.pop((job.id, step), None)) is None:
            return
        order = None if self._is_harmless(task) else self._order_after(task)
        if task in self._feeders:
            del self._feeders[task]
            add_to(self._reserved, task.needs, -1)
        self._feeders = self._feeders if order is None else dict.fromkeys(order)
        add_to(self.levels, task.needs, -1)
        add_to(self.levels, task.gifts)
        self._is_safe = {}

    def _is_harmless(self, task: Task) -> bool:
        others_need = 0 if task in self._feeders else 1
        return all(
            self.levels[part] >= self._reserved[part] + others_need * count
            for part, count in task.needs.items()
        )

    def _order_after(self, task: Task) -> list[Task] | None:
        """How the other feeders can be run if this task goes first."""
        rest = [each for each in self._feeders if each is not task]
        if runs_as_listed([task, *rest], self.levels):
            return rest
        levels = dict(self.levels)
        add_to(levels, task.needs, -1)
        if any(levels[part] < 0 for part in task.needs):
            return None
        add_to(levels, task.gifts)
        return find_order(rest, levels, Effort(_LOOKS_FOR_A_START))


def priority(job: JobState) -> tuple[bool, bool, float, int, int]:
    """Jobs that sort first are the first to be supplied."""
    due = MAX_TIME + 1 if job.due is None else job.due
    return not (job.visits or job.pins), not job.spec.is_promised, -job.spec.weight, due, job.release


def _by_precedence(jobs: dict[str, JobTasks]) -> list[JobTasks]:
    """Those that wait for nothing in their given order, and then the others after all that they wait for."""
    waiting = {job: job.after for job in jobs.values() if job.after}
    later = (job for job in TopologicalSorter(waiting).static_order() if job.after)
    return [*(job for job in jobs.values() if not job.after), *later]


def _shortages(short: list[JobTasks], balance: Counts) -> Iterator[Shortage]:
    left, causes = dict(balance), dict[JobTasks, list[Shortage]]()
    for job in short:
        name = job.job.id
        causes[job] = [Shortage(name, part, count) for part, count in _take_what_is_left(job, left).items()]
        if not causes[job]:
            before = next(each for each in job.after if each in causes)
            causes[job] = [each._replace(job=name, behind=before.job.id) for each in causes[before]]
        yield from causes[job]


def _take_what_is_left(job: JobTasks, left: Counts) -> Counts:
    """Gives what the job then lacks, going through its tasks in order."""
    own: Counts = {}
    lacking: Counts = {}
    for task in job.tasks:
        add_to(own, task.needs, -1)
        for part in task.needs:
            if left[part] + own[part] < 0:
                lacking[part] = max(lacking.get(part, 0), -left[part] - own[part])
        add_to(own, task.gifts)
    for part, net in own.items():
        left[part] = max(0, left[part] + min(0, net))
    return lacking

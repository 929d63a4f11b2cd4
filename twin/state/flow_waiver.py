"""Where the flow rule gives way, because a leader needs parts that its followers give."""

from collections.abc import Collection, Hashable, Mapping, Sequence

from twin.state.records import State
from twin.state.supply import Supply, priority
from twin.state.supply_order import Effort, find_order
from twin.state.supply_tasks import Counts, Task, add_to, tasks_of, upstream

# By station and then by job, the steps that can be its first visit there.
FirstVisits = Mapping[str, Mapping[str, Collection[str]]]
# A station, and a job that leads there.
Lead = tuple[str, str]


def waived_leaders(supply: Supply, leaders: FirstVisits, followers: FirstVisits) -> set[Lead]:
    """The leaders to let go of, so that the rest can go first and every supplied job still gets its parts.

    They are kept in order of priority, and none is let go that could be kept beside the others.
    """
    needed: Counts = {}
    for task in (task for job in supply.jobs.values() for task in job.tasks):
        add_to(needed, task.needs)
    if all(supply.levels[part] >= count for part, count in needed.items()):
        return set()
    stations = [station for station in leaders if leaders[station] and followers[station]]
    leads = [(station, job) for job in supply.jobs for station in stations if job in leaders[station]]
    return set(leads).difference(_Gates(supply, leaders, followers, stations).keep(leads)) if leads else set()


def waiting_leaders(state: State, now: int, leaders: FirstVisits, followers: FirstVisits) -> set[Lead]:
    """The leaders for which the stock has too few of a part that their followers are kept from giving.

    A delivery or a purchase may supply them in the end, but until then the rule would keep all idle.
    """
    waiting: set[Lead] = set()
    for station, own in leaders.items():
        left: Counts = {}
        for name, visits in followers[station].items():
            job = state.jobs[name]
            held = {*visits, *(step for visit in visits for step in job.routing.descendants(visit))}
            parts = (part for step in held for part in job.routing.steps[step].gives)
            left |= {part: state.stock[part].level(now) for part in parts}
        for job in sorted((state.jobs[name] for name in own if left), key=priority):
            needs, visits = Counts(), own[job.id]
            for step in {*visits, *(step for visit in visits for step in job.routing.ancestors(visit))}:
                add_to(needs, {part: count for part, count in job.uses(step).items() if part in left})
            if all(left[part] >= count for part, count in needs.items()):
                add_to(left, needs, -1)
            else:
                waiting.add((station, job.id))
    return waiting


class _Gates:
    """The supplied jobs' tasks, and a gate for each station: after its leaders, before its followers."""

    def __init__(
        self, supply: Supply, leaders: FirstVisits, followers: FirstVisits, stations: list[str]
    ) -> None:
        marked: dict[str, set[str]] = {}
        for first_visits in (each[station] for each in (leaders, followers) for station in stations):
            for job, steps in first_visits.items():
                marked.setdefault(job, set()).update(steps)
        self._levels, self._effort = supply.levels, Effort()
        self._jobs = tasks_of([each.job for each in supply.jobs.values()], supply.levels, marked)
        self._gates = {station: Task("", station, {}, {}, ("", station)) for station in stations}
        self._leading = {
            (station, job): self._tasks(job, steps)
            for station in stations
            for job, steps in leaders[station].items()
        }
        for station, gate in self._gates.items():
            for job, steps in followers[station].items():
                for task in self._tasks(job, steps):
                    task.after.append(gate)
        self._kinds = {task: task.kind for job in self._jobs.values() for task in job.tasks}
        self._roles = {
            job: tuple((job in followers[each], job in leaders[each]) for each in stations)
            for job in self._jobs
        }
        self._givers = [task for task in self._kinds if task.gifts]
        self._kept: dict[Lead, None] = {}
        self._refused: set[Hashable] = set()

    def _tasks(self, job: str, steps: Collection[str]) -> list[Task]:
        return [task for task in self._jobs[job].tasks if task.step in steps]

    def keep(self, leads: Sequence[Lead]) -> Collection[Lead]:
        likely = self._within_sums(leads)
        self._keep_most(likely)
        if len(self._kept) < len(likely):
            self._keep_most([lead for lead in leads if lead not in self._kept])
        return self._kept

    def _within_sums(self, leads: Sequence[Lead]) -> list[Lead]:
        """The leaders whose needs are covered by all that can be given before their station's gate."""
        left = {station: self._given_before(gate) for station, gate in self._gates.items()}
        counted: dict[str, set[Task]] = {station: set() for station in self._gates}
        likely = []
        for lead in leads:
            tasks, needs = upstream(self._leading[lead], counted[lead[0]]), Counts()
            for task in tasks:
                add_to(needs, task.needs)
            if all(left[lead[0]][part] >= count for part, count in needs.items()):
                add_to(left[lead[0]], needs, -1)
                counted[lead[0]].update(tasks)
                likely.append(lead)
        return likely

    def _given_before(self, gate: Task) -> Counts:
        following: dict[Task, list[Task]] = {}
        for task in self._kinds:
            for before in task.after:
                following.setdefault(before, []).append(task)
        held, pending = {gate}, [gate]
        while pending:
            fresh = [task for task in following.get(pending.pop(), ()) if task not in held]
            held.update(fresh)
            pending += fresh
        levels = dict(self._levels)
        for task in (task for task in self._givers if task not in held):
            add_to(levels, task.gifts)
        return levels

    def _keep_most(self, leads: Sequence[Lead]) -> None:
        leads = [lead for lead in leads if self._likeness(lead) not in self._refused]
        if not leads:
            return
        if self._can_run({**self._kept, **dict.fromkeys(leads)}):
            self._kept.update(dict.fromkeys(leads))
        elif len(leads) == 1:
            self._refused.add(self._likeness(leads[0]))
        elif self._effort.left > 0:
            self._keep_most(leads[: len(leads) // 2])
            self._keep_most(leads[len(leads) // 2 :])

    def _likeness(self, lead: Lead) -> Hashable:
        station, job = lead
        return station, self._jobs[job].shape, self._roles[job]

    def _can_run(self, kept: Collection[Lead]) -> bool:
        for station, gate in self._gates.items():
            gate.after = [task for lead in kept if lead[0] == station for task in self._leading[lead]]
        feeders, leading = upstream(self._givers), {job for _, job in kept}
        for task in (task for task in feeders if task.job):
            task.kind = self._kinds[task], self._roles[task.job], task.job in leading
        self._effort.left -= len(feeders)
        return find_order(feeders, self._levels, self._effort) is not None

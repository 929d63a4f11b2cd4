"""The work that is left, reduced to what matters for scarce parts: those that cannot be bought."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from twin.state.records import JobState, State

# Whole parts, by part.
Counts = dict[str, int]


@dataclass(slots=True, eq=False)
class Task:
    """A step that has yet to start, or with no `step` the completion of a job that others wait for.

    Tasks of one `kind` can stand in for each other, and so can all that follows them.
    """

    job: str
    step: str
    needs: Counts
    gifts: Counts
    kind: Hashable
    after: list["Task"] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class JobTasks:
    """A job's tasks, each after those that it waits for.

    Attributes:
        net: What it gives in all, less what it needs.
        shape: Equal for jobs that are alike in their tasks.
        after: The jobs that it waits for.
    """

    job: JobState
    tasks: list[Task]
    net: Counts
    shape: Hashable
    after: list["JobTasks"] = field(default_factory=list)


def scarce_levels(state: State) -> Counts:
    """By scarce part, all that is in sight without starting anything: work under way will give its parts."""
    parts = state.shop.parts
    levels = {
        name: stock.in_sight
        for name, stock in state.stock.items()
        if name not in parts or parts[name].lead_time is None
    }
    for unit in state.all_units() if levels else ():
        if unit.busy and unit.busy.start is not None:
            add_to(levels, _among(state.jobs[unit.busy.job].gives(unit.busy.step), levels))
    return levels


def add_to(levels: Counts, counts: Counts, sign: int = 1) -> None:
    for part, count in counts.items():
        levels[part] = levels.get(part, 0) + sign * count


def tasks_of(
    jobs: Collection[JobState], scarce: Collection[str], marked: Mapping[str, Collection[str]] | None = None
) -> dict[str, JobTasks]:
    """By job. A step is a task if it uses or gives a `scarce` part, or is `marked` for its job."""
    awaited = {name for job in jobs for name in job.spec.after}
    shapes: dict[Hashable, int] = {}
    found = {
        job.id: _job_tasks(job, scarce, (marked or {}).get(job.id, ()), job.id in awaited, shapes)
        for job in jobs
    }
    for each in found.values():
        if each.job.spec.after and each.job.unstarted():
            each.after = [found[name] for name in dict.fromkeys(each.job.spec.after) if name in found]
            for task in [task for task in each.tasks if not task.after]:
                task.after = [before.tasks[-1] for before in each.after]
    return found


def _job_tasks(
    job: JobState,
    scarce: Collection[str],
    marked: Collection[str],
    is_awaited: bool,
    shapes: dict[Hashable, int],
) -> JobTasks:
    tasks: dict[str, Task] = {}
    net: Counts = {}
    routing, unstarted = job.routing, set(job.unstarted())
    for step in routing.order if routing.counts_pieces or marked else ():
        if step in unstarted:
            needs, gifts = _among(job.uses(step), scarce), _among(job.gives(step), scarce)
            if needs or gifts or step in marked:
                earlier = routing.ancestors(step, lambda each: each not in tasks)
                after = [tasks[each] for each in earlier if each in tasks]
                tasks[step] = Task(job.id, step, needs, gifts, (job.id, step), after)
                add_to(net, needs, -1)
                add_to(net, gifts)
    own = list(tasks.values())
    if is_awaited:
        return JobTasks(job, [*own, Task(job.id, "", {}, {}, (job.id, ""), own)], net, job.id)
    if job.spec.after or any(before not in task.after for before, task in pairwise(own)):
        return JobTasks(job, own, net, job.id)
    outline = tuple((tuple(each.needs.items()), tuple(each.gifts.items()), each.step) for each in own)
    shape = shapes.setdefault(outline, len(shapes))
    for task in own:
        task.kind = shape, task.step
    return JobTasks(job, own, net, shape)


def _among(counts: Counts, parts: Collection[str]) -> Counts:
    return {part: count for part, count in counts.items() if part in parts} if counts else counts


def upstream(tasks: Iterable[Task], known: Collection[Task] = ()) -> dict[Task, None]:
    """The tasks and all that they wait for, without looking at or past the `known` ones."""
    found = {task: None for task in tasks if task not in known}
    pending = list(found)
    while pending:
        for before in pending.pop().after:
            if before not in found and before not in known:
                found[before] = None
                pending.append(before)
    return found

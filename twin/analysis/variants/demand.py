"""More or fewer jobs of the kind that a shop has. A larger factor keeps the jobs of a smaller one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice, pairwise
from math import ceil, floor
from statistics import median

from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.forms import Demand
from twin.errors import InputError
from twin.limits import MAX_JOBS
from twin.model.events import Event
from twin.scenario import Job
from twin.simulation.draws import uniform


def scaled_demand(snapshot: Snapshot, change: Demand, seed: int, place: str) -> Snapshot:
    kind = "order" if change.type == "demand" else "return"
    everything = list(snapshot.jobs())
    jobs = [job for job in everything if job.kind == kind]
    if not jobs:
        raise InputError.at(place, f"the shop has no {kind}s, open or to come, to scale")
    # Rounded away from 0, so that even a small shop feels a small change.
    exact = round(len(jobs) * (change.factor - 1), 6)
    extra = ceil(exact) if exact > 0 else floor(exact)
    if len(everything) + extra > MAX_JOBS:
        raise InputError.at(f"{place}.factor", f"gives more than the limit of {MAX_JOBS:,} jobs")
    if extra < 0:
        return _without(snapshot, _shuffled(jobs, seed, "dropped"), -extra)
    taken = snapshot.ids_in_use()
    names = (name for number in count(1) if (name := f"extra-{kind}-{number}") not in taken)
    arrivals = islice(_arrivals(jobs, snapshot.now, seed, names), extra)
    return snapshot.with_arrivals(arrivals)


def _shuffled(jobs: Sequence[Job], *owner: object) -> list[Job]:
    return sorted(jobs, key=lambda job: uniform(*owner, job.id))


def _without(snapshot: Snapshot, jobs: Sequence[Job], how_many: int) -> Snapshot:
    """The snapshot less the first so many of `jobs` that have not begun. Nothing waits for those any more."""
    known = snapshot.state().jobs
    dropped = [job.id for job in jobs if not (job.id in known and known[job.id].visits)][:how_many]
    gone = set(dropped)
    script = tuple(event for event in snapshot.script if event.job not in gone)
    cancellations = [Event("job_cancelled", snapshot.now, job) for job in dropped if job in known]
    return replace(snapshot, script=script).with_events(cancellations)


def _arrivals(jobs: Sequence[Job], now: int, seed: int, names: Iterator[str]) -> Iterator[tuple[Job, int]]:
    """New jobs without end, each with the time at which it becomes known.

    Each comes soon after one job, with its notice, its lead time and the jobs that it waits for, and is
    another job's work. So the shop's rhythm and its mix are kept, and no copy shares a job's setups.
    """
    releases = sorted({max(now, job.release) for job in jobs})
    gaps = {release: following - release for release, following in pairwise(releases)}
    usual_gap = median(gaps.values()) if gaps else 0
    for turn in count():
        timings, contents = (_shuffled(jobs, seed, purpose, turn) for purpose in ("timing", "content"))
        for timing, content in zip(timings, contents, strict=True):
            name, after = next(names), max(now, timing.release)
            release = after + int(uniform(seed, "arrival", name) * min(gaps.get(after, 0), usual_gap))
            due = None if timing.due is None else timing.due + release - timing.release
            notice = 0 if timing.known_at is None else timing.release - timing.known_at
            when = {"release": release, "due": due, "known_at": None, "after": timing.after}
            product = name if content.is_one_off else content.product
            yield (
                content.model_copy(update={"id": name, "product": product, **when}),
                max(now, release - notice),
            )

"""A job as it was added, and as each `job_changed` left it."""

from collections.abc import Iterable, Mapping

from twin.model.events import IDENTITY, Event
from twin.scenario import Job

# The other fields have no say in which events make sense.
_WORK = frozenset({"quantity", "steps", "release", *IDENTITY})


class JobVersions:
    """`changes` are the job's `job_changed` events in effect, in any order."""

    def __init__(self, added: Job, changes: Iterable[Event] = ()) -> None:
        self.all, self._causes = [added], []
        for change in sorted(filter(changes_work, changes), key=lambda event: event.order):
            self.all.append(self.all[-1].changed(change.changes or {}))
            self._causes.append(change)

    def until(self, at: int) -> list[Job]:
        """The versions up to the instant `at`. The last is the one then in force."""
        return self.all[: 1 + sum(change.at <= at for change in self._causes)]

    def since(self, change: Event) -> list[Job]:
        """The version that is in force once `change` is folded, or would have been, and the later ones."""
        return self.all[sum(each.order <= change.order for each in self._causes) :]


def versions_of(jobs: Mapping[str, Job], changes: Iterable[Event]) -> dict[str, JobVersions]:
    by_job: dict[str, list[Event]] = {}
    for change in changes:
        by_job.setdefault(change.job, []).append(change)
    return {name: JobVersions(job, by_job.get(name, ())) for name, job in jobs.items()}


def changes_work(event: Event) -> bool:
    return bool(event.changes and not _WORK.isdisjoint(event.changes))

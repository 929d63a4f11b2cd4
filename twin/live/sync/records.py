"""The two sides of a comparison: an order list's rows, and the jobs as a live shop knows them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from twin.model.events import Event
from twin.scenario import Job
from twin.state import JobState
from twin.state.job_versions import JobVersions

Status = Literal["open", "done", "cancelled"]
Subtractions = tuple[tuple[int, int], ...]
# The events that say what a job is, and whether it is still wanted.
JOB_EVENTS = ("job_changed", "due_changed", "job_cancelled")


class ListedOrder(NamedTuple):
    """One row of an order list.

    Attributes:
        place: Where errors find it.
        job: With the quantity as listed, before anything is subtracted. A closed row need not have one.
        stated: The fields of `job` that the list gives. The others are defaults.
        produced: The pieces that the list counts as made, if it counts any.
        is_remaining: The quantity is what is left to make, and the list does not say out of how many.
    """

    id: str
    place: str
    job: Job | None
    stated: frozenset[str] = frozenset()
    status: Status = "open"
    produced: int | None = None
    is_remaining: bool = False


class ListMemory(NamedTuple):
    """What a shop keeps about a job that its order lists speak for.

    Attributes:
        subtracted: Each time at which the pieces taken off its ordered quantity changed, and those pieces.
        cancelled_by: The id of the event by which a list last took it off the plan.
    """

    subtracted: Subtractions = ()
    cancelled_by: str = ""


@dataclass(frozen=True)
class KnownJob:
    """A job that the shop has heard of, however long ago.

    Attributes:
        added: As it came.
        events: Its `JOB_EVENTS` in effect, in order. Those of a finished job are not needed.
        progress: None while it waits for the update that brings its product.
        memory: None if no list has spoken for it.
    """

    added: Job
    events: Sequence[Event] = ()
    progress: JobState | None = None
    memory: ListMemory | None = None

    @cached_property
    def spec(self) -> Job:
        """As it is now. The state's may have the steps of an update that is yet to come."""
        if self.progress and self.status == "done":
            return self.progress.spec
        changes: dict[str, object] = {}
        for event in self.events:
            changes |= {"due": event.due} if event.type == "due_changed" else event.changes or {}
        return self.added.changed(changes) if changes else self.added

    @property
    def status(self) -> Status:
        if self.progress is None:
            return "cancelled" if self.cancellations else "open"
        if self.progress.cancelled_at is not None:
            return "cancelled"
        return "open" if self.progress.unfinished else "done"

    @property
    def cancellations(self) -> list[str]:
        """The ids of the events that cancel it."""
        return [event.id for event in self.events if event.type == "job_cancelled"]

    @property
    def last_change(self) -> Event | None:
        return next((event for event in reversed(self.events) if event.type != "job_cancelled"), None)

    @property
    def began(self) -> int | None:
        """When the floor first worked on it."""
        visits = self.progress.visits.values() if self.progress else ()
        return min((visit.setup_start for visit in visits), default=None)

    def quantity_at(self, time: int) -> int:
        return JobVersions(self.added, self.events).until(time)[-1].quantity


def listed_jobs(jobs: Sequence[Job], for_all: Iterable[str] = ()) -> list[ListedOrder]:
    """The rows of a document's `jobs`. Each states the fields that it was given, and those `for_all`."""
    common = frozenset(for_all)
    return [
        ListedOrder(job.id, f"jobs[{index}]", job, common | job.model_fields_set)
        for index, job in enumerate(jobs)
    ]


KnownJobs = Mapping[str, KnownJob]

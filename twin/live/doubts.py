"""Doubts: the readings of the floor's reports that a planner may accept or overrule."""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import count
from typing import Any

from twin.model.plans import dump_operation
from twin.state import Deviation, JobState, Visit

# A report that comes after all can answer these.
_OF_AN_END = ("unreported_finish", "unreported_pause")


def doubt_ids(doubt: Deviation) -> Iterator[str]:
    """Its id, which lasts as long as the reading does, and one more for each time that it is opened again."""
    subject = "\0".join((doubt.kind, doubt.event, doubt.job, doubt.station, doubt.step))
    first = f"doubt-{blake2b(subject.encode(), digest_size=8).hexdigest()}"
    yield first
    yield from (f"{first}-{number}" for number in count(2))


def visits_at(job: JobState | None, station: str) -> list[Visit]:
    """In the order in which they began."""
    visits = (visit for visit in job.visits.values() if visit.station == station) if job else ()
    return sorted(visits, key=lambda visit: visit.setup_start)


def doubted_visit(job: JobState | None, doubt: Deviation) -> Visit | None:
    """The work that a doubt is about: the latest of its step that had begun by then."""
    begun = [visit for visit in visits_at(job, doubt.station) if visit.setup_start <= doubt.at]
    return next((each for each in reversed(begun) if doubt.step in ("", each.part_of or each.step)), None)


def is_answered(job: JobState | None, doubt: Deviation) -> bool:
    """Whether the end that was missing has been reported since, and stands."""
    visit = doubted_visit(job, doubt) if doubt.kind in _OF_AN_END else None
    return visit is not None and visit.end is not None and not (visit.inferred_end or visit.doubtful)


def actuals_at(job: JobState | None, station: str) -> list[dict[str, Any]]:
    return [dump_operation(visit.actual()) for visit in visits_at(job, station) if visit.end is not None]

"""Folding one segment of a live shop's history onto the checkpoint before it."""

import json
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from db.eventlog.checkpoints import Checkpoint, ClosedJob, find_closed
from db.eventlog.events import SortedEvent
from db.eventlog.sort_keys import FOLD_PARTITION
from db.queries.shops import shop_of
from db.storage.packing import as_json, pack, unpack
from twin.model.events import Event
from twin.state import JobState, State, apply, opening_state
from twin.state.serialization import dump_job, dump_state, load_job, load_state


class Folded(NamedTuple):
    """The state after a segment. `revisited` are the jobs that were closed before it, and are named in it."""

    state: State
    scenario_seq: int
    revisited: set[str]


def last_key_of(base: Checkpoint | None) -> bytes:
    return base.last_key if base else FOLD_PARTITION


def fold_segment(
    connection: Connection,
    shop: int,
    base: Checkpoint | None,
    segment: Sequence[SortedEvent],
    before_each: Callable[[State, Event], None] | None = None,
) -> Folded:
    """The state is that of a fold from the very start, less the closed jobs that the segment leaves alone."""
    scenario_seq = base.scenario_seq if base else 0
    workshop = shop_of(connection, shop, scenario_seq)
    state = load_state(workshop, unpack(base.state)) if base else opening_state(workshop)
    added = [each.event.added for each in segment if each.event.added]
    named = {each.event.job for each in segment} - {job.id for job in added}
    recall(connection, shop, state, named, last_key_of(base))
    revisited = {job for job in named if job in state.jobs and job not in state.open_jobs}
    # A job that is waited for may have closed long ago, and still be resting.
    touched = [*added, *(state.jobs[name].spec for name in revisited)]
    recall(connection, shop, state, {name for job in touched for name in job.after}, last_key_of(base))
    for seq, _, event in segment:
        if before_each:
            before_each(state, event)
        if event.type != "voided":
            apply(state, event)
        if event.scenario:
            scenario_seq = seq
    return Folded(state, scenario_seq, revisited)


def recall(connection: Connection, shop: int, state: State, names: Collection[str], last_key: bytes) -> None:
    """Bring closed jobs back into the state."""
    absent = [name for name in names if name and name not in state.jobs]
    for name, body in find_closed(connection, shop, absent, last_key).items():
        state.jobs[name] = load_job(state.shop, json.loads(body))


def checkpoint_of(folded: Folded, last_key: bytes) -> tuple[Checkpoint, list[ClosedJob]]:
    """The checkpoint, and the closed jobs to archive: those of which no more reports seem to be coming.

    They are taken out of `folded.state`, as are its deviations.
    """
    state = folded.state
    early = (event.added for events in state.early_events.values() for event in events if event.added)
    kept = state.needed_jobs().union(folded.revisited, *(job.after for job in early))
    closed = [_closed(state.jobs.pop(name)) for name in list(state.jobs) if name not in kept]
    # In one order, so that two states can be compared as bytes.
    state.jobs = dict(sorted(state.jobs.items()))
    deviations, state.deviations = pack(state.deviations) if state.deviations else None, []
    packed = pack(dump_state(state))
    return Checkpoint(last_key, folded.scenario_seq, len(state.jobs), packed, deviations), closed


def _closed(job: JobState) -> ClosedJob:
    return ClosedJob(job.id, job.free_at if job.visits else None, len(job.visits), as_json(dump_job(job)))

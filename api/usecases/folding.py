"""Folding one stretch of a live shop's history onto the checkpoint before it."""

import json
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from api.usecases.lookup import shop_of
from db.checkpoints import Checkpoint, ClosedJob, find_closed
from db.events import PlacedEvent
from db.packing import as_json, pack, unpack
from db.places import FOLD_LANE
from twin.state import JobState, State, apply, opening_state
from twin.state.serialization import dump_job, dump_state, load_job, load_state


class Folded(NamedTuple):
    """`revisited` are the jobs that were closed before the stretch, and are named in it."""

    state: State
    scenario_seq: int
    revisited: set[str]


def cut_of(base: Checkpoint | None) -> bytes:
    return base.cut if base else FOLD_LANE


def fold_stretch(
    connection: Connection, shop: int, base: Checkpoint | None, stretch: Sequence[PlacedEvent]
) -> Folded:
    """The state is that of a fold from the very start, less the closed jobs that the stretch leaves alone."""
    scenario_seq = base.scenario_seq if base else 0
    workshop = shop_of(connection, shop, scenario_seq)
    state = load_state(workshop, unpack(base.state)) if base else opening_state(workshop)
    named = {each.event.job for each in stretch} - {each.event.job for each in stretch if each.event.added}
    recall(connection, shop, state, named, cut_of(base))
    revisited = {job for job in named if job in state.jobs and job not in state.open_jobs}
    for seq, _, event in stretch:
        if event.type != "voided":
            apply(state, event)
        if event.scenario:
            scenario_seq = seq
    return Folded(state, scenario_seq, revisited)


def recall(connection: Connection, shop: int, state: State, names: Collection[str], cut: bytes) -> None:
    """Bring closed jobs back into the state."""
    absent = [name for name in names if name and name not in state.jobs]
    for name, body in find_closed(connection, shop, absent, cut).items():
        state.jobs[name] = load_job(state.shop, json.loads(body))


def checkpoint_of(folded: Folded, cut: bytes) -> tuple[Checkpoint, list[ClosedJob]]:
    """It uses up the state. Closed jobs are let go of, unless reports of them are still coming."""
    state = folded.state
    kept = state.open_jobs.keys() | folded.revisited | {u.busy.job for u in state.all_units() if u.busy}
    closed = [_closed(state.jobs.pop(name)) for name in list(state.jobs) if name not in kept]
    # In one order, so that two states can be compared as bytes.
    state.jobs = dict(sorted(state.jobs.items()))
    deviations, state.deviations = pack(state.deviations) if state.deviations else None, []
    return Checkpoint(cut, folded.scenario_seq, len(state.jobs), pack(dump_state(state)), deviations), closed


def _closed(job: JobState) -> ClosedJob:
    return ClosedJob(job.id, job.free_at if job.visits else None, len(job.visits), as_json(dump_job(job)))

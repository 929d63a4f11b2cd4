"""Where a live shop stands: its state, its time and its plan."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from api.usecases.folding import cut_of, fold_stretch, recall
from api.usecases.forms import ShopSettings
from api.usecases.upkeep import settled
from db import Database
from db.checkpoints import checkpoint_before, latest_closed
from db.events import changed_dues, events_between, latest_time
from db.places import FOLD_LANE, end_of
from db.plans import page_of_plans, read_plan, version_at
from db.shops import ShopRow
from twin.model.plans import Operation, Plan
from twin.policies import PlanVersion
from twin.state import State
from twin.time.clock import UNIT_LENGTH, Clock

# A shop whose latest event lies this close to the wall clock is taken to run by it.
_RECENT = timedelta(days=14)


class Lookback(NamedTuple):
    """All closed jobs if they have at most `whole` operations; otherwise those of the `latest` ones."""

    whole: int
    latest: int


FOR_A_PLAN = Lookback(5_000, 500)
FOR_A_REVIEW = Lookback(20_000, 20_000)
NO_LOOKBACK = Lookback(0, 0)


@dataclass(frozen=True)
class Standing:
    """`state` has the open jobs, those of the plan in force, and the `closed` ones of the lookback.

    Its deviations are those since the checkpoint at `cut`.
    """

    row: ShopRow
    state: State
    now: int
    realtime: bool
    in_force: PlanVersion | None
    closed: list[str]
    cut: bytes

    @property
    def plan(self) -> Plan | None:
        return self.in_force.plan if self.in_force else None

    @property
    def settings(self) -> ShopSettings:
        return ShopSettings.model_construct(**self.row.settings)

    def finished_besides(self, plan: Plan) -> list[Operation]:
        """The work of closed jobs that `plan` leaves out."""
        listed = {operation.job for operation in plan.operations}
        jobs = (self.state.jobs[name] for name in self.closed if name not in listed)
        return [visit.actual() for job in jobs for visit in job.visits.values()]


def standing_of(
    database: Database, shop: int, at: int | None = None, lookback: Lookback = FOR_A_PLAN
) -> Standing:
    """After all its events, or after those dated up to `at`. Its cost does not grow with the history."""
    with settled(database, shop) as (connection, row):
        until = end_of(FOLD_LANE, at)
        base = checkpoint_before(connection, shop, until)
        cut = cut_of(base)
        state = fold_stretch(connection, shop, base, events_between(connection, shop, cut, until)).state
        in_force = read_plan(
            connection, shop, row.version if at is None else version_at(connection, shop, at)
        )
        closed = _latest_closed(connection, shop, state, cut, lookback)
        planned = [operation.job for operation in in_force.plan.operations] if in_force else []
        held = [unit.busy.job for unit in state.all_units() if unit.busy]
        names = dict.fromkeys([*closed, *planned, *held, *state.open_jobs])
        recall(connection, shop, state, names, cut)
        state.jobs = {name: state.jobs[name] for name in names if name in state.jobs}
        for name, due in changed_dues(connection, shop, state.jobs, at).items():
            state.jobs[name].due = due
        now, realtime = now_of(connection, row, state.shop.clock) if at is None else (at, False)
    return Standing(row, state, max(now, state.floor_time), realtime, in_force, closed, cut)


def now_of(connection: Connection, row: ShopRow, clock: Clock | None) -> tuple[int, bool]:
    """The shop's time, and whether that is the wall clock's."""
    latest, mode = latest_time(connection, row.id), row.settings.get("clock", "auto")
    if clock and mode != "events":
        unit = UNIT_LENGTH[clock.unit]
        wall = (datetime.now(UTC) - clock.origin) // unit
        if mode == "wall" or (wall >= 0 and abs(wall - latest) <= _RECENT // unit):
            return min(max(0, wall), clock.last_time), True
    current = page_of_plans(connection, row.id, row.version - 1, 1)
    return max([latest, *(each.document["at"] for each in current)]), False


def _latest_closed(
    connection: Connection, shop: int, state: State, cut: bytes, lookback: Lookback
) -> list[str]:
    """Oldest first. They are the same wherever the checkpoints fell."""
    if not lookback.whole:
        return []
    at_hand = [job for job in state.jobs.values() if job.visits and job.id not in state.open_jobs]
    ended = [(job.free_at, job.id, len(job.visits)) for job in at_hand]
    stored = latest_closed(connection, shop, cut, lookback.whole + len(state.jobs) + 1)
    ended += [each for each in stored if each[1] not in state.jobs]
    room = lookback.whole if sum(each[2] for each in ended) <= lookback.whole else lookback.latest
    names = []
    for _, name, operations in sorted(ended, reverse=True):
        room -= operations
        if room < 0:
            break
        names.append(name)
    return names[::-1]

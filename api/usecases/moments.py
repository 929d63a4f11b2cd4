"""Any moment of a stored run or a live shop, to ask questions of. Nothing stored is touched."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from api.usecases.lookup import look_up, time_of
from api.usecases.standing import Lookback, Standing, standing_of
from db import Database
from db.events import all_events, outage_events
from db.plans import read_plan, version_at
from db.shops import ShopRow, find_jobs
from twin.errors import InputError
from twin.model.events import Event
from twin.model.plans import Operation, Plan
from twin.model.shop import Shop
from twin.planning import keep_plan
from twin.policies import PlanVersion
from twin.simulation import script_of
from twin.state import State, fold

_LOOKBACK = Lookback(5_000, 5_000)


class Moment(NamedTuple):
    """`script` is what a run's scenario has yet to bring. `outages` are the breakdowns and repairs so far."""

    row: ShopRow
    state: State
    at: int
    in_force: PlanVersion | None
    script: Sequence[Event]
    outages: Sequence[Event]
    realtime: bool = False

    @property
    def plan(self) -> Plan | None:
        """As it was published: events may have overtaken it."""
        return self.in_force.plan if self.in_force else None

    def operations(self) -> Sequence[Operation]:
        """The actuals, and the work that is left in the order of the plan in force, with fresh times."""
        if not self.state.open_jobs:
            return self.state.actuals()
        return keep_plan(self.state, self.at, self.plan).operations


def moment(database: Database, source: str, at: int | str | None = None) -> Moment:
    """By default a live shop's now, or a run's end. The state is the caller's own."""
    row, shop = look_up(database, source)
    time = time_of(at, shop.clock)
    if row.live:
        return _of_shop(database, standing_of(database, row.id, time, _LOOKBACK))
    return _of_run(database, row, shop, time)


def moment_of_job(database: Database, source: str, job: str | None, at: int | str | None) -> Moment:
    """A job that a live shop has, but that is out of sight at that moment, is not called unknown."""
    then = moment(database, source, at)
    if job is not None and job not in then.state.jobs:
        with database.connected() as connection:
            if find_jobs(connection, then.row.id, [job]):
                raise InputError.at(
                    "job", f"{job} was cancelled, came later, or was finished too long before"
                )
    return then


def _of_shop(database: Database, standing: Standing) -> Moment:
    state = standing.state
    closed = [state.jobs[name] for name in standing.closed]
    # A long history is searched for outages only as far back as the work that is shown.
    is_long = sum(len(job.visits) for job in closed) > _LOOKBACK.whole // 2
    since = min(visit.setup_start for job in closed for visit in job.visits.values()) if is_long else 0
    with database.connected() as connection:
        outages = outage_events(connection, standing.row.id, since, standing.now, _LOOKBACK.whole)
    return Moment(standing.row, state, standing.now, standing.in_force, (), outages, standing.realtime)


def _of_run(database: Database, row: ShopRow, shop: Shop, at: int | None) -> Moment:
    with database.reading() as connection:
        events = list(takewhile(lambda event: at is None or event.at <= at, all_events(connection, row.id)))
        now = max((event.at for event in events), default=0) if at is None else at
        in_force = read_plan(connection, row.id, version_at(connection, row.id, now))
    state = fold(State(shop), events)
    # A run that was given its plan knew every listed job from the start.
    script = [e for e in script_of(shop.scenario) if e.at > now and not (e.added and e.job in state.jobs)]
    outages = [event for event in events if event.type in ("breakdown", "repaired")]
    return Moment(row, state, now, in_force, script, outages)

"""Judging the stamps of a batch against the shop's clock, and keeping what that finds."""

from collections.abc import Mapping, Sequence

from sqlalchemy import Connection

from db.eventlog.events import Unbelieved
from db.eventlog.stamps import believe, latest_stamp, read_clock, set_aside_at, unread_clock
from db.queries.shops import ShopRow, change_shop
from twin.live.plausibility import believed_until, is_beyond_doubt, judge_stamps
from twin.live.stamps import TIMELESS
from twin.model.events import Event
from twin.model.shop import Shop
from twin.state.job_versions import JobVersions

# By the id of their event.
Stamps = dict[str, Unbelieved]


def unbelieved_stamps(
    connection: Connection,
    row: ShopRow,
    shop: Shop,
    events: Sequence[Event],
    jobs: Mapping[str, JobVersions],
    previous_seq: int,
) -> Stamps:
    """The stamps of the new `events` that do not move the clock. The shop must be locked.

    The event at `previous_seq` came just before. If it was set aside and they bear it out, it is believed.
    """
    events = [event for event in events if event.type not in TIMELESS]
    if is_beyond_doubt(unread_clock(row, shop), row.believed_until, events):
        return {}
    is_first, previous = (
        latest_stamp(connection, row.id) is None,
        set_aside_at(connection, row.id, previous_seq),
    )
    verdict = judge_stamps(shop, read_clock(connection, row), events, jobs, is_first, previous)
    if previous and verdict.bears_out:
        believe(connection, row, previous_seq, previous)
    if (until := believed_until(verdict.clock)) != row.believed_until:
        change_shop(connection, row.id, believed_until=until)
    now = verdict.clock.now
    return {name: Unbelieved(now, name in verdict.set_aside) for name in verdict.set_aside | verdict.ahead}

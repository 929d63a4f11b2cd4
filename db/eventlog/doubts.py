"""A live shop as its doubts need it: its deviations, the jobs that they name, and those jobs' reports."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import chain

from sqlalchemy import Connection, select

from db.eventlog.checkpoints import checkpoint_before, past_deviations
from db.eventlog.events import events_between
from db.eventlog.folding import fold_segment, last_key_of, recall
from db.eventlog.maintenance import up_to_date
from db.eventlog.sort_keys import FOLD_PARTITION, end_of
from db.eventlog.stamps import doubted_stamps, read_clock
from db.queries.shops import ShopRow
from db.storage.database import Database
from db.tables import events
from twin.model.events import PROGRESS, Event, load_event
from twin.state import Deviation


class DoubtedShop:
    """A live shop now, within one reading transaction. Its state keeps every job that it has met."""

    def __init__(self, connection: Connection, row: ShopRow) -> None:
        clock = read_clock(connection, row)
        self.connection, self.id, self.now = connection, row.id, clock.now
        until = end_of(FOLD_PARTITION, clock.in_effect_until)
        base = checkpoint_before(connection, row.id, until)
        self._last_key = last_key_of(base)
        segment = events_between(connection, row.id, self._last_key, until)
        self.state = fold_segment(connection, row.id, base, segment).state

    def deviations(self) -> Iterator[Deviation]:
        """Newest first."""
        return chain(
            reversed(self.state.deviations), past_deviations(self.connection, self.id, self._last_key)
        )

    def doubted_stamps(self) -> Iterator[Deviation]:
        """Newest first."""
        return doubted_stamps(self.connection, self.id)

    def recall(self, jobs: Collection[str]) -> None:
        """Bring these jobs into the state, however long ago they closed."""
        recall(self.connection, self.id, self.state, jobs, self._last_key)

    def reports_of(self, job: str) -> list[Event]:
        """Those of its work that are in effect, in order."""
        query = select(events.c.body).where(events.c.job == job, events.c.shop == self.id)
        query = query.where(events.c.sort_key.is_not(None), events.c.type.in_(sorted(PROGRESS)))
        bodies = self.connection.scalars(query.order_by(events.c.sort_key))
        return [load_event(json.loads(body)) for body in bodies]


@contextmanager
def doubted_shop(database: Database, shop: int) -> Iterator[DoubtedShop]:
    with up_to_date(database, shop) as (connection, row):
        yield DoubtedShop(connection, row)

"""A live shop's changes as one numbered sequence: its events as they arrived, and its plans between them."""

from typing import Any, NamedTuple

from api.usecases.common.lookup import row_of
from api.usecases.reading.history import dump_stored
from db import Database
from db.eventlog.events import page_of_events
from db.queries.plans import page_of_plans, version_by_change

_AT_ONCE = 1000


class Position(NamedTuple):
    """The last event and the last plan that a listener has."""

    seq: int
    version: int

    @property
    def number(self) -> int:
        return self.seq + self.version


class Change(NamedTuple):
    position: Position
    kind: str
    document: dict[str, Any]


def position_of(database: Database, shop_id: str, number: int | None) -> Position:
    """After the change with that number, or after the latest."""
    with database.reading() as connection:
        row = row_of(connection, shop_id, "shop")
        latest = Position(row.last_seq, row.version)
        if number is None or number >= latest.number:
            return latest
        version = version_by_change(connection, row.id, number)
    return Position(number - version, version)


def changes_after(database: Database, shop_id: str, position: Position) -> list[Change]:
    """The next few, in order."""
    with database.reading() as connection:
        row = row_of(connection, shop_id, "shop")
        if (row.last_seq, row.version) == position:
            return []
        events = page_of_events(connection, row.id, position.seq, _AT_ONCE)
        plans = page_of_plans(connection, row.id, position.version, _AT_ONCE)
    found = [((each.seq, 0), "event", dump_stored(each)) for each in events]
    found += [((each.after_seq, each.document["version"]), "plan", each.document) for each in plans]
    changes = []
    for (seq, version), kind, document in sorted(found, key=lambda each: each[0])[:_AT_ONCE]:
        position = Position(seq, version or position.version)
        changes.append(Change(position, kind, document))
    return changes

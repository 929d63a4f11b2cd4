"""Where a question about a stored run or a live shop starts."""

from dataclasses import replace
from typing import NamedTuple

from db import Database
from db.eventlog.orders import past_orders
from db.eventlog.states import StoredShopAt
from twin.analysis.replication.snapshot import Snapshot
from twin.policies import PolicySettings


class Start(NamedTuple):
    """A snapshot, and the settings under which it is simulated unless the question has others."""

    snapshot: Snapshot
    settings: PolicySettings = PolicySettings()


def start_of(database: Database, then: StoredShopAt) -> Start:
    """A live shop brings its settings and its past orders. A run's scenario lists all that will come."""
    snapshot = replace(Snapshot.at(then.state, then.at, then.plan, then.script), version=then.version)
    if not then.row.live:
        return Start(replace(snapshot, past_orders=None))
    with database.connected() as connection:
        orders = past_orders(connection, then.row.id, then.at)
    assumptions = tuple(then.settings.assumptions())
    return Start(
        replace(snapshot, past_orders=orders, assumptions=assumptions), then.settings.policy_settings
    )

"""The history of a stored run or a live shop: its events, its scenario, and all of it at once."""

from typing import Any

from api.usecases.common.lookup import Kind, paged, row_of
from db import Database
from db.eventlog.events import StoredEvent, all_events, page_of_events
from db.eventlog.stamps import read_clock, workshop_now
from db.queries.shops import shop_of
from twin.live.history import History, with_opening_jobs
from twin.model.events import in_effect
from twin.scenario import Scenario
from twin.state import State, fold, opening_state


def read_history(database: Database, source: str, kind: Kind | None = None) -> History:
    """The whole history, however long."""
    with database.reading() as connection:
        row = row_of(connection, source, kind)
        opening, events = shop_of(connection, row.id, 0), list(all_events(connection, row.id))
        until = read_clock(connection, row).in_effect_until if row.live else 0
    if row.live:
        # As on the board, a job that is dated ahead is known already.
        events = [event for event in in_effect(events) if event.at <= until or event.added]
    state = fold(opening_state(opening) if row.live else State(opening), events)
    scenario = with_opening_jobs(opening.scenario, state.shop.scenario)
    if row.live:
        scenario = scenario.model_copy(update={"events": ()})
    return History(opening.scenario, scenario, state, events)


def latest_scenario(database: Database, source: str) -> Scenario:
    with database.reading() as connection:
        shop = workshop_now(connection, row := row_of(connection, source))
        return with_opening_jobs(shop_of(connection, row.id, 0).scenario, shop.scenario)


def list_events(database: Database, source: str, after: int, limit: int) -> dict[str, Any]:
    """In order of arrival."""
    with database.connected() as connection:
        stored = page_of_events(connection, row_of(connection, source).id, after, limit + 1)
    return paged("events", list(map(dump_stored, stored)), limit, lambda event: event["seq"])


def dump_stored(stored: StoredEvent) -> dict[str, Any]:
    flags = {"voided": stored.voided, "set_aside": stored.is_set_aside}
    return {**stored.document, "seq": stored.seq, **{name: True for name, is_so in flags.items() if is_so}}

"""Opening, listing and changing live shops."""

from typing import Any

from api.usecases.common.forms import read_form
from api.usecases.common.lookup import look_up, paged, row_of, time_of
from api.usecases.live.alarms import look_soon
from api.usecases.live.ingestion import append, made_up_id
from db import Database
from db.eventlog.events import page_of_events
from db.eventlog.states import NO_LOOKBACK, now_of, read_live_shop
from db.queries.jobs import add_jobs, find_jobs, jobs_with_own_steps
from db.queries.shops import (
    ShopRow,
    add_shop,
    change_shop,
    list_live_shops,
    lock_shop,
    reserve_events,
    shop_of,
)
from twin.errors import InputError, raise_any
from twin.live.settings import ShopSettings
from twin.live.updates import job_differences, own_steps_faults
from twin.model.events import Event, dump_event
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.state.admission import opening_faults, update_faults


def open_shop(database: Database, scenario: Scenario) -> dict[str, Any]:
    """Open a live shop. It knows every job that the scenario lists."""
    raise_any(opening_faults(Shop(scenario)))
    with database.writing() as connection:
        number = add_shop(connection, scenario, live=True)
        add_jobs(connection, number, scenario.jobs)
        row = lock_shop(connection, number)
    note = f"the scenario's scripted events ({len(scenario.events):,}) are for replays, and were not applied"
    return {**_summary(row), "notes": [note] if scenario.events else []}


def show_shop(database: Database, shop_id: str) -> dict[str, Any]:
    with database.connected() as connection:
        return _summary(row_of(connection, shop_id, "shop"))


def list_shops(database: Database, after: int | None, limit: int) -> dict[str, Any]:
    with database.connected() as connection:
        rows = list_live_shops(connection, after, limit + 1)
    return paged("shops", list(map(_summary, rows)), limit, lambda shop: int(shop["id"]))


def change_settings(database: Database, shop_id: str, data: object) -> dict[str, Any]:
    """Change the settings that `data` names."""
    given = read_form(ShopSettings, data).model_dump(exclude_unset=True)
    row, shop = look_up(database, shop_id, "shop")
    if given.get("clock") == "wall" and not shop.clock:
        raise InputError.at("clock", "the wall clock needs the scenario to have a 'start'")
    with database.writing() as connection:
        settings = {**lock_shop(connection, row.id).settings, **given}
        called_off = {} if settings.get("auto_replan") else {"replan_at": None, "disturbed_at": None}
        change_shop(connection, row.id, settings=settings, **called_off)
        if row.version:
            look_soon(connection, lock_shop(connection, row.id))
        return _summary(lock_shop(connection, row.id))


def update_shop(database: Database, shop_id: str, scenario: Scenario, at: int | str | None) -> dict[str, Any]:
    """New stations, products, times and hours from `at` on. The history stays as it is."""
    row, shop = look_up(database, shop_id, "shop")
    workshop = scenario.model_copy(update={"jobs": (), "pins": (), "events": ()})
    given = time_of(at, shop.clock)
    with database.writing() as connection:
        row = reserve_events(connection, row.id, 1)
        current = shop_of(connection, row.id, row.scenario_seq)
        raise_any(update_faults(current, workshop))
        if workshop.routes != current.scenario.routes:
            raise_any(own_steps_faults(workshop, jobs_with_own_steps(connection, row.id)))
        previous = page_of_events(connection, row.id, row.scenario_seq - 1, 1) if row.scenario_seq else []
        earliest = previous[0].document["at"] if previous else 0
        if given is not None and given < earliest:
            raise InputError.at("at", f"must not be before the previous update, at {earliest}")
        when = max(earliest, now_of(connection, row, shop.clock)[0]) if given is None else given
        append(connection, row, [Event("shop_updated", when, scenario=workshop, id=made_up_id(row.last_seq))])
        change_shop(connection, row.id, scenario_seq=row.last_seq, name=workshop.name)
        row = lock_shop(connection, row.id)
    note = "an update leaves out the scenario's jobs, pins and events: a live shop takes those as events"
    return {**_summary(row), "notes": [note] if workshop != scenario else []}


def preview_update(database: Database, shop_id: str, scenario: Scenario) -> dict[str, Any]:
    """How a scenario's jobs differ from the shop's, and the events that would bring the shop up to date."""
    shop = read_live_shop(database, look_up(database, shop_id, "shop")[0].id, None, NO_LOOKBACK)
    with database.connected() as connection:
        known = find_jobs(connection, shop.row.id, [job.id for job in scenario.jobs])
    differences = job_differences(shop.state, known, scenario.jobs, shop.at)
    return {**differences._asdict(), "events": list(map(dump_event, differences.events))}


def _summary(row: ShopRow) -> dict[str, Any]:
    return {
        "id": str(row.id),
        "name": row.name,
        "created": row.created,
        "events": row.last_seq,
        "version": row.version,
        "settings": dict(row.shop_settings),
    }

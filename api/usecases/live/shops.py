"""Opening, listing and changing live shops."""

from typing import Any

from api.usecases.common.forms import read_form
from api.usecases.common.lookup import look_up, paged, row_of, time_of
from api.usecases.live.alarms import look_soon
from api.usecases.live.updating import append_update
from db import Database
from db.eventlog.states import NO_LOOKBACK, read_live_shop
from db.queries.jobs import add_jobs, find_with_changes
from db.queries.shops import (
    ShopRow,
    add_shop,
    change_shop,
    list_live_shops,
    lock_shop,
)
from twin.errors import InputError, raise_any
from twin.live.settings import ShopSettings
from twin.live.sync.workshop import workshop_of
from twin.live.updates import job_differences, lengthened_job_faults
from twin.model.events import dump_event
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.state.admission import opening_faults
from twin.state.job_versions import versions_of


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
        change_shop(connection, row.id, settings=settings, believed_until=0, **called_off)
        if row.version:
            look_soon(connection, lock_shop(connection, row.id))
        return _summary(lock_shop(connection, row.id))


def update_shop(database: Database, shop_id: str, scenario: Scenario, at: int | str | None) -> dict[str, Any]:
    """New stations, products, times and hours from `at` on. The history stays as it is."""
    row, shop = look_up(database, shop_id, "shop")
    workshop = workshop_of(scenario)
    given = time_of(at, shop.clock)
    if shop.clock and workshop.clock == shop.clock:
        open_jobs = read_live_shop(database, row.id, None, NO_LOOKBACK).state.open_jobs.values()
        raise_any(lengthened_job_faults(shop, workshop, (job.spec for job in open_jobs)))
    with database.writing() as connection:
        update = append_update(connection, row.id, workshop, given)
        update.adopt(connection)
        row = lock_shop(connection, row.id)
    notes = []
    if workshop != scenario:
        notes.append(
            "an update leaves out the scenario's jobs, pins and events: a live shop takes those as events"
        )
    return {**_summary(row), "event": update.event.id, "notes": notes + update.notes}


def preview_update(database: Database, shop_id: str, scenario: Scenario) -> dict[str, Any]:
    """How a scenario's jobs differ from the shop's, and the events that would bring the shop up to date."""
    shop = read_live_shop(database, look_up(database, shop_id, "shop")[0].id, None, NO_LOOKBACK)
    with database.connected() as connection:
        known, changes = find_with_changes(connection, shop.row.id, [job.id for job in scenario.jobs])
    # The state may have given a job the steps of an update that is yet to come.
    for name, versions in versions_of(known, changes).items():
        if job := shop.state.open_jobs.get(name):
            job.spec = job.spec.model_copy(update={"steps": versions.until(shop.at)[-1].steps})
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

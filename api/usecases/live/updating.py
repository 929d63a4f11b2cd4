"""Storing an update of a live shop's workshop, within a transaction that may go on to store more."""

from typing import NamedTuple

from sqlalchemy import Connection

from api.usecases.live.dating import unbelieved_stamps
from api.usecases.live.ingestion import append
from db.eventlog.events import SortedEvent, made_up_id
from db.eventlog.stamps import read_clock, updates_in_effect
from db.queries.jobs import jobs_with_own_steps
from db.queries.shops import ShopRow, change_shop, reserve_events, shop_of
from twin.errors import InputError, raise_any
from twin.live.updates import overtaking_faults, own_steps_faults, restated_stock_notes
from twin.model.events import Event
from twin.scenario import Scenario
from twin.state.admission import update_faults


class AppendedUpdate(NamedTuple):
    """An update in the log, as the last event of `row`. `coming` is any update that is dated after it."""

    row: ShopRow
    event: Event
    coming: Event | None
    stock_notes: list[str]

    def adopt(self, connection: Connection) -> None:
        """Name it in the shop's row. Do this last: a workshop that is read stays cached after a rollback."""
        assert self.event.scenario
        if not self.coming:
            change_shop(
                connection, self.row.id, scenario_seq=self.row.last_seq, name=self.event.scenario.name
            )

    @property
    def notes(self) -> list[str]:
        later = self.coming
        replaced = later and f"the update {later.id!r}, dated {later.at}, will replace this one at its time"
        return [replaced, *self.stock_notes] if replaced else self.stock_notes


def append_update(connection: Connection, shop: int, workshop: Scenario, at: int | None) -> AppendedUpdate:
    """Check an update that holds from `at` or now on, and log it. The caller must then `adopt` it."""
    row = reserve_events(connection, shop, 1)
    when, before, after = _place_among_updates(connection, row, at)
    current = shop_of(connection, row.id, before)
    raise_any(update_faults(current, workshop))
    if after:
        raise_any(overtaking_faults(workshop, shop_of(connection, row.id, after.seq).scenario, after.event))
    if workshop.routes != current.scenario.routes:
        raise_any(own_steps_faults(workshop, jobs_with_own_steps(connection, row.id)))
    update = Event("shop_updated", when, scenario=workshop, id=made_up_id(row.last_seq))
    append(connection, row, [update], unbelieved_stamps(connection, row, current, [update], {}, 0))
    return AppendedUpdate(
        row, update, after.event if after else None, restated_stock_notes(current, workshop)
    )


def _place_among_updates(
    connection: Connection, row: ShopRow, given: int | None
) -> tuple[int, int, SortedEvent | None]:
    """A new update's time, the `seq` of the one before it or 0, and any that is dated after it."""
    clock, updates = read_clock(connection, row), updates_in_effect(connection, row)
    earliest = max((each.event.at for each in updates if each.event.at <= clock.in_effect_until), default=0)
    if given is not None and given < earliest:
        raise InputError.at("at", f"must not be before the previous update, at {earliest}")
    when = max(earliest, clock.now) if given is None else given
    before = [each.seq for each in updates if each.event.at <= when]
    return when, before[-1] if before else 0, next((each for each in updates if each.event.at > when), None)

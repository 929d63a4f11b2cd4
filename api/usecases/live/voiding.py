"""Taking events back, with all that followed from them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from sqlalchemy import Connection

from api.usecases.live.rescheduling import publish_fitted
from db import Database
from db.eventlog.events import StoredEvent, append_events, made_up_id, page_of_events, void_events
from db.eventlog.stamps import is_misdated, plan_time, read_clock, updates_in_effect
from db.eventlog.states import read_live_shop
from db.queries.jobs import remove_jobs, successors
from db.queries.plans import drop_drafts, page_of_plans
from db.queries.shops import ShopRow, change_shop, find_shop, lock_shop, reserve_events, shop_of
from twin.errors import InputError, raise_any
from twin.live.shop_at import ShopAt
from twin.live.voids import awaited_job_faults, needed_update_faults, void_faults
from twin.model.events import Event, load_event
from twin.model.plans import Plan
from twin.planning import keep_plan, simulated

Indexed = list[tuple[int, Event]]
# By the id of a voided event: its void's id, and the event itself.
Voided = dict[str, tuple[str, Event]]
_AT_ONCE = 5000


def take_back(
    connection: Connection, row: ShopRow, new: Indexed, earlier: Mapping[str, StoredEvent]
) -> tuple[ShopRow, Voided]:
    """Check the voids, and remove the jobs and updates that they take back. Gives the row after that."""
    voids = [(index, event) for index, event in new if event.type == "voided"]
    if not voids:
        return row, {}
    targets = {event.id: event for _, event in new}
    targets |= {e.event: load_event(earlier[e.event].document) for _, e in voids if e.event in earlier}
    raise_any(void_faults(voids, targets))
    # Voiding an event a second time changes nothing.
    voids = [(index, e) for index, e in voids if not (e.event in earlier and earlier[e.event].voided)]
    voided = {e.event: (e.id, targets[e.event]) for _, e in voids}
    removed = [target.added for _, target in voided.values() if target.added and target.id in earlier]
    remove_jobs(connection, row.id, removed)
    gone = {job.id for job in removed} - {e.job for _, e in new if e.added and e.id not in voided}
    raise_any(awaited_job_faults(voids, targets, successors(connection, row.id, gone)))
    if updates := [(index, earlier[void.event].seq) for index, void in voids if targets[void.event].scenario]:
        row = _without_updates(connection, row, updates, voided)
    return row, voided


def turn_clock_back(connection: Connection, row: ShopRow) -> ShopRow:
    """After voids, undo what took its time from their events, but for the plan. Gives the row after that."""
    change_shop(connection, row.id, believed_until=0)
    row = _redate_updates(connection, row)
    clock = read_clock(connection, row)
    drop_drafts(connection, row.id, lambda at: is_misdated(connection, row.id, clock, at))
    return row


def _redate_updates(connection: Connection, row: ShopRow) -> ShopRow:
    """Make again, at the shop's true time, the updates that took theirs from an event that is now voided."""
    if not (updates := updates_in_effect(connection, row)):
        return row
    clock = read_clock(connection, row, without=[each.seq for each in updates])
    earliest, last = clock.now, updates[-1].seq
    for seq, _, update in updates:
        if earliest < update.at and is_misdated(connection, row.id, clock, update.at):
            row = reserve_events(connection, row.id, 2)
            void = Event("voided", earliest, event=update.id, id=made_up_id(row.last_seq - 1))
            scenario = shop_of(connection, row.id, seq).scenario
            again = Event("shop_updated", earliest, scenario=scenario, id=made_up_id(row.last_seq))
            append_events(connection, row.id, row.last_seq - 2, [void, again])
            void_events(connection, row.id, [(void.id, update)])
            if seq == last:
                change_shop(connection, row.id, scenario_seq=row.last_seq)
        else:
            earliest = max(earliest, update.at)
    return lock_shop(connection, row.id)


def mend_plans(database: Database, shop: int, voided: Sequence[StoredEvent]) -> None:
    """Retime the plan in force, if it was made under a voided time or after a `voided` update."""
    since = min((each.seq for each in voided if each.document["type"] == "shop_updated"), default=None)
    if _rests_on_a_void(database, shop, since):
        # The void is stored, and stands even in a shop that cannot be replanned.
        with suppress(InputError):
            publish_fitted(database, read_live_shop(database, shop), _retimed_from_now, "void")


def _retimed_from_now(shop: ShopAt) -> Plan:
    return simulated(shop.state, keep_plan(shop.state, shop.at, shop.plan, history=False))


def _rests_on_a_void(database: Database, shop: int, update_seq: int | None) -> bool:
    with database.reading() as connection:
        row = find_shop(connection, shop)
        if not (row and row.version):
            return False
        if update_seq and page_of_plans(connection, shop, row.version - 1, 1)[0].after_seq >= update_seq:
            return True
        return is_misdated(
            connection, shop, read_clock(connection, row), plan_time(connection, shop, row.version)
        )


def _without_updates(
    connection: Connection, row: ShopRow, updates: Sequence[tuple[int, int]], voided: Voided
) -> ShopRow:
    """`updates` holds the index of each void of an update, and that update's `seq`."""
    left = [each.seq for each in updates_in_effect(connection, row) if each.event.id not in voided]
    seq = left[-1] if left else 0
    workshop = shop_of(connection, row.id, seq)
    index, since = min(updates, key=lambda each: each[1])
    later = (event for event in _events_after(connection, row.id, since) if event.id not in voided)
    raise_any(needed_update_faults(f"events[{index}].event", workshop, later))
    change_shop(connection, row.id, scenario_seq=seq, name=workshop.scenario.name)
    return row._replace(scenario_seq=seq)


def _events_after(connection: Connection, shop: int, seq: int) -> Iterator[Event]:
    while page := page_of_events(connection, shop, seq, _AT_ONCE):
        yield from (load_event(each.document) for each in page if not each.voided)
        seq = page[-1].seq

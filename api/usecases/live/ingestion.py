"""Taking in a live shop's events: all of a batch, or none."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from api.usecases.common.errors import ConflictError, ForbiddenError, TooLargeError
from api.usecases.common.lookup import look_up
from api.usecases.live.alarms import note_events
from api.usecases.live.dating import Stamps, unbelieved_stamps
from api.usecases.live.voiding import Indexed, Voided, mend_plans, take_back, turn_clock_back
from db import Database, StorageError
from db.eventlog.events import (
    StoredEvent,
    Unbelieved,
    append_events,
    complete_events,
    find_events,
    made_up_id,
    void_events,
)
from db.eventlog.maintenance import maintain_checkpoints, up_to_date
from db.eventlog.states import inspect_before
from db.queries.jobs import add_jobs, find_with_changes, find_with_predecessors
from db.queries.plans import plans_by_time
from db.queries.shops import ShopRow, lock_shop, reserve_events, shop_of
from twin.errors import Fault, InputError, raise_any
from twin.live.plausibility import stamp_doubt
from twin.live.stamps import read_events
from twin.live.suggestions import Suggestions
from twin.model.events import Event, dump_event, load_event
from twin.model.shop import Shop
from twin.state import State
from twin.state.admission import (
    ambiguity_faults,
    book_faults,
    change_faults,
    event_faults,
    may_be_ambiguous,
    needs_the_books,
)
from twin.state.attribution import step_meant
from twin.state.job_versions import JobVersions, versions_of
from twin.time.clock import Clock

# What it takes a planner to send, or to void.
PLANNERS_EVENTS = frozenset({"shop_updated", "doubt_settled"})


class _StateNeededError(Exception):
    """It takes the shop's state to tell which step an event means, or whether its figures are possible."""


def take_events(
    database: Database, shop_id: str, data: object, most: int, by_planner: bool = True
) -> dict[str, Any]:
    """Store a batch of at most `most` events durably, and give its receipt. One sent before counts once."""
    if isinstance(data, list) and len(data) > most:
        raise TooLargeError.at("events", f"{len(data):,} in one batch are more than the limit of {most:,}")
    number, clock = _timebase(database, shop_id)
    sent = read_events(data, clock)
    earlier: Mapping[str, StoredEvent] = {}
    if not by_planner:
        _keep_to_the_floors_events(database, number, sent)
    try:
        # Nearly every batch is all new and sound, and then the unique index is check enough.
        with database.writing() as connection:
            row = reserve_events(connection, number, len(sent))
            events = _with_ids(sent, row.last_seq - len(sent))
            row, unbelieved = _store(connection, row, new := list(enumerate(events)), {}, may_fold=False)
    except StorageError:
        raise
    except (IntegrityError, InputError, _StateNeededError) as error:
        if isinstance(error, _StateNeededError):
            # Whatever has to be folded again is folded now, while the shop is not locked.
            with up_to_date(database, number):
                pass
        with database.writing() as connection:
            events = _with_ids(sent, lock_shop(connection, number).last_seq)
            earlier = find_events(connection, number, {i for e in sent for i in (e.id, e.event) if i})
            new = _unseen(events, earlier)
            row = reserve_events(connection, number, len(new))
            row, unbelieved = _store(connection, row, new, earlier, may_fold=True)
    if targets := [earlier[event.event] for event in events if event.event in earlier]:
        mend_plans(database, number, [each for each in targets if not each.voided])
    maintain_checkpoints(database, row)
    counts = {"stored": len(new), "duplicates": len(events) - len(new)}
    receipt = {**counts, "ids": [event.id for event in events], "last_seq": row.last_seq}
    unbelieved |= {name: Unbelieved(e.heard_at or 0, True) for name, e in earlier.items() if e.is_set_aside}
    return receipt | (_set_aside(database, shop_id, events, unbelieved) if unbelieved else {})


def append(connection: Connection, row: ShopRow, events: Sequence[Event], unbelieved: Stamps) -> None:
    """Store events that `reserve_events` has counted in, and note when they make a replan due."""
    append_events(connection, row.id, row.last_seq - len(events), events, unbelieved)
    set_aside = {name for name, stamp in unbelieved.items() if stamp.is_set_aside}
    note_events(connection, row, [e for e in events if e.id not in set_aside] if set_aside else events)


def store_own_events(connection: Connection, number: int, shop: Shop, events: Sequence[Event]) -> ShopRow:
    """Check and store events that the server has worked out for the locked shop. Gives its row after that.

    `shop` is its latest workshop. The events have their ids, and none is a report of work.
    """
    earlier = find_events(connection, number, {event.event for event in events if event.event})
    row = reserve_events(connection, number, len(events))
    return _store(connection, row, list(enumerate(events)), earlier, may_fold=True, shop=shop)[0]


def _keep_to_the_floors_events(database: Database, shop: int, sent: Sequence[Event]) -> None:
    targets: Mapping[str, StoredEvent] = {}
    if names := {event.event for event in sent if event.event}:
        with database.connected() as connection:
            targets = find_events(connection, shop, names)
    for index, event in enumerate(sent):
        kind = targets[event.event].document["type"] if event.event in targets else event.type
        if kind in PLANNERS_EVENTS:
            raise ForbiddenError.at(f"events[{index}]", f"to send or void a {kind} needs the role planner")


def _set_aside(
    database: Database, shop_id: str, events: Sequence[Event], unbelieved: Stamps
) -> dict[str, Any]:
    """The part of a receipt that lists the batch's events which are set aside."""
    shop = look_up(database, shop_id)[1]
    listed = [
        {"index": index, "id": event.id, "cause": doubt.message}
        for index, event in enumerate(events)
        if (stamp := unbelieved.get(event.id)) and stamp.is_set_aside
        if (doubt := stamp_doubt(shop, event, *stamp))
    ]
    return {"set_aside": listed} if listed else {}


def _with_ids(sent: Sequence[Event], last_seq: int) -> list[Event]:
    return [e if e.id else e._replace(id=made_up_id(seq)) for seq, e in enumerate(sent, last_seq + 1)]


@lru_cache(maxsize=1024)
def _timebase(database: Database, shop_id: str) -> tuple[int, Clock | None]:
    """A shop is never deleted, and its clock never changes."""
    row, shop = look_up(database, shop_id, "shop")
    return row.id, shop.clock


def _unseen(events: Sequence[Event], earlier: Mapping[str, StoredEvent]) -> Indexed:
    new: dict[str, tuple[int, Event]] = {}
    conflicts = []
    for index, event in enumerate(events):
        if event.id in earlier:
            # Both in today's form, since an earlier version may have stored it.
            stored = load_event(earlier[event.id].document)._replace(planned_unit=None, planned_operator="")
            is_same = dump_event(stored) == dump_event(event)
        else:
            is_same = new.setdefault(event.id, (index, event))[1] == event
        if not is_same:
            conflicts.append(Fault(f"events[{index}].id", f"{event.id!r} was sent before with other content"))
    if conflicts:
        raise ConflictError(conflicts)
    return list(new.values())


def _store(
    connection: Connection,
    row: ShopRow,
    new: Indexed,
    earlier: Mapping[str, StoredEvent],
    may_fold: bool,
    shop: Shop | None = None,
) -> tuple[ShopRow, Stamps]:
    """Gives the shop's row after that, and the stamps that do not move its clock."""
    row, voided = take_back(connection, row, new, earlier)
    standing = [(index, event) for index, event in new if event.id not in voided]
    shop = shop or shop_of(connection, row.id, row.scenario_seq)
    jobs = _admit(connection, row, shop, standing, voided)
    unbelieved = unbelieved_stamps(
        connection, row, shop, [e for _, e in standing], jobs, row.last_seq - len(new)
    )
    suggestions = Suggestions(shop, plans_by_time(connection, row))
    unclear = [each for each in _unclear(shop, jobs, suggestions, standing) if each[1].id not in unbelieved]
    if unclear and not may_fold:
        raise _StateNeededError
    append(
        connection, row, [suggestions.suggested(e) if e.id not in voided else e for _, e in new], unbelieved
    )
    add_jobs(connection, row.id, [event.added for _, event in standing if event.added])
    void_events(connection, row.id, voided.values())
    if unclear:
        _check_in_state(connection, row, suggestions, unclear)
    return turn_clock_back(connection, row) if voided else row, unbelieved


def _admit(
    connection: Connection, row: ShopRow, shop: Shop, events: Indexed, voided: Voided
) -> dict[str, JobVersions]:
    """Raise InputError for events that mean nothing. Gives the jobs that the events name."""
    added = {event.job: event.added for _, event in events if event.added}
    undone = {void: target for void, target in voided.values() if target.changes}
    names = {event.job for _, event in events if event.job} | {target.job for target in undone.values()}
    jobs, changes = find_with_changes(connection, row.id, names)
    changes = [change for change in changes if change.id not in voided]
    jobs |= find_with_predecessors(connection, row.id, {name for job in added.values() for name in job.after})
    raise_any(event_faults(shop, events, jobs, bool(row.scenario_seq), changes))
    versions = versions_of(jobs | added, [*changes, *(event for _, event in events if event.changes)])
    for index, event in events if undone else ():
        if (target := undone.get(event.id)) and target.job in versions:
            raise_any(change_faults(shop, f"events[{index}].event", versions[target.job], target))
    return versions


def _unclear(
    shop: Shop, jobs: Mapping[str, JobVersions], suggestions: Suggestions, events: Indexed
) -> Indexed:
    """The events that name no step, and of which it matters which they mean; and those for the books."""
    # Most routings have a step for each station, and it is quicker to ask that once for each product.
    every = [job for versions in jobs.values() for job in versions.all]
    products = {(job.product, job.kind) for job in every}
    plain = {key for key in products if (routing := shop.product_routing(*key)) and routing.is_by_station}
    routed = {job.id for job in every if job.steps or (job.product, job.kind) not in plain}
    return [
        (index, event)
        for index, event in events
        if needs_the_books(event)
        or (event.job in routed and _step_matters(shop, jobs[event.job], suggestions, event))
    ]


def _step_matters(shop: Shop, job: JobVersions, suggestions: Suggestions, event: Event) -> bool:
    return any(may_be_ambiguous(shop, each, event) for each in job.all) or suggestions.depends_on_step(event)


def _check_in_state(connection: Connection, row: ShopRow, suggestions: Suggestions, unclear: Indexed) -> None:
    """Refuse the stored events that could mean two steps or cannot be, and complete the suggestions."""
    places = {event.id: f"events[{index}]" for index, event in unclear}
    faults: list[Fault] = []
    completed: list[Event] = []

    def inspect(state: State, event: Event) -> None:
        found = list(ambiguity_faults(state, places[event.id], event)) if event.station else []
        if not found and needs_the_books(event):
            found = list(book_faults(state, places[event.id], event))
        faults.extend(found)
        if (job := state.jobs.get(event.job)) and suggestions.depends_on_step(event):
            completed.append(suggestions.suggested(event, step_meant(state, job, event) or ""))

    inspect_before(connection, row, [event for _, event in unclear], inspect)
    raise_any(faults)
    complete_events(connection, row.id, completed)

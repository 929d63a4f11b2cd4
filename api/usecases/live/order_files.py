"""Reading what a live shop is sent as its order list: a table, a list of jobs, or a whole scenario."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Connection

from db import Database
from db.queries.jobs import find_with_changes, job_ids, jobs_with_own_steps
from db.queries.order_lists import find_reading
from twin.errors import Fault, InputError, raise_any
from twin.files import OrderList, ReadOptions, decode_document, read_order_list
from twin.files.live_files import is_document, split_off_workshop
from twin.files.options import ChosenColumns
from twin.files.workbook.orders.layout import ORDERS
from twin.live.sync.records import ListedOrder, listed_jobs
from twin.live.sync.workshop import workshop_of
from twin.scenario import Job, Scenario, parse_scenario
from twin.scenario.explain import read
from twin.state.job_versions import versions_of

_JOBS = TypeAdapter(list[Job])
# What a user says of one export holds for the next, beside its columns.
_LASTING_OPTIONS = ("date_order", "decimal")


class OrderFile(NamedTuple):
    """A file's rows.

    Attributes:
        columns: By field, the header that gave it.
        reading: What the shop is to remember about reading its lists.
        workshop: That of a whole scenario.
    """

    orders: list[ListedOrder]
    columns: dict[str, str]
    reading: dict[str, Any]
    workshop: Scenario | None = None


def read_order_file(
    database: Database,
    shop: int,
    scenario: Scenario,
    data: bytes,
    filename: str,
    options: ReadOptions,
    takes_workshop: bool,
) -> OrderFile:
    """`scenario` is the shop's. With `takes_workshop`, a workbook's jobs may be of its new products."""
    if is_document(data, filename):
        return _read_document(decode_document(data, filename, options), filename, scenario)
    with database.reading() as connection:
        reading, known = find_reading(connection, shop) or {}, job_ids(connection, shop)
        own_steps = _with_own_steps(connection, shop)
    whole, options = split_off_workshop(data, filename, options)
    if whole:
        raise_any(_timebase_faults(scenario, whole := workshop_of(whole)))
    else:
        lasting: dict[str, Any] = {
            name: getattr(options, name) or reading.get(name) for name in _LASTING_OPTIONS
        }
        options = replace(options, remembered=reading.get("columns", {}), **lasting)
    workshop = whole if whole and takes_workshop else workshop_of(scenario)
    chosen = ChosenColumns()
    options = replace(options, on_columns=chosen)
    listed = read_order_list(data, filename, workshop.model_copy(update={"jobs": own_steps}), options, known)
    reading = {} if whole else {"columns": listed.columns, **lasting}
    orders = [*_open_rows(listed, is_workbook=bool(whole)), *_closed_rows(listed, filename)]
    return OrderFile(orders, chosen[ORDERS.title], reading, whole)


def _with_own_steps(connection: Connection, shop: int) -> tuple[Job, ...]:
    """A row of such a job needs no product."""
    names = {job.id for job in jobs_with_own_steps(connection, shop)}
    latest = (each.all[-1] for each in versions_of(*find_with_changes(connection, shop, names)).values())
    return tuple(job.model_copy(update={"after": ()}) for job in latest if job.steps)


def _open_rows(listed: OrderList, is_workbook: bool) -> Iterator[ListedOrder]:
    """A workbook leaves out a quantity of 1. In an export, an empty one says nothing."""
    has_column = {field for field, header in listed.columns.items() if header}
    counts_made = not has_column.isdisjoint(("produced", "delivered", "remaining"))
    is_remaining = "remaining" in has_column and has_column.isdisjoint(("quantity", "produced", "delivered"))
    for job in listed.jobs:
        has_quantity = is_workbook or "quantity" in job.model_fields_set
        yield ListedOrder(
            job.id,
            listed.places[job.id],
            job.model_copy(update={"quantity": listed.ordered[job.id]}),
            listed.fields if has_quantity else listed.fields - {"quantity"},
            produced=listed.produced[job.id] if counts_made else None,
            is_remaining=is_remaining,
        )


def _closed_rows(listed: OrderList, filename: str) -> Iterator[ListedOrder]:
    """An order that has rows of both kinds counts as done."""
    done = set(listed.done)
    for name in dict.fromkeys((*listed.done, *listed.cancelled)):
        yield ListedOrder(name, filename, None, status="done" if name in done else "cancelled")


def _read_document(document: object, filename: str, scenario: Scenario) -> OrderFile:
    if isinstance(document, dict) and "stations" in document:
        whole = parse_scenario(document)
        raise_any(_timebase_faults(scenario, whole))
        # A scenario leaves out a quantity of 1, and like a table it has a field for all its jobs or for none.
        for_all = {"quantity", "due"}.union(*(job.model_fields_set for job in whole.jobs))
        return OrderFile(listed_jobs(whole.jobs, for_all), {}, {}, workshop_of(whole))
    entries = document["jobs"] if isinstance(document, dict) and document.keys() == {"jobs"} else document
    if not isinstance(entries, list):
        raise InputError.at(filename, "must be a table of orders, a list of jobs or a whole scenario")
    return OrderFile(listed_jobs(read(list[Job], _JOBS, entries, scenario.clock, root="jobs")), {}, {})


def _timebase_faults(shop: Scenario, whole: Scenario) -> Iterator[Fault]:
    for field in ("time_unit", "start", "timezone"):
        if getattr(whole, field) != getattr(shop, field):
            cause = f"must be the shop's ({getattr(shop, field) or 'none'}), for its times are counted by it"
            yield Fault(field, cause)

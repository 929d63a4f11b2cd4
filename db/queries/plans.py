"""Plan versions and drafts."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select

from db.queries.shops import ShopRow
from db.storage.packing import from_columns, pack, plan_document, plan_from, to_columns, unpack
from db.tables import drafts, plans
from twin.live.publishing import Publication
from twin.model.plans import Operation, Plan, dump_shortage
from twin.planning.changes import Changes, Move
from twin.policies.policy import PlanVersion

DRAFTS_KEPT = 50


class PlanSummary(NamedTuple):
    """A version without its operations. `after_seq` is the last event that had arrived before it."""

    after_seq: int
    document: dict[str, Any]


class Draft(NamedTuple):
    """An unpublished front, with the `finished` work of closed jobs that its plans leave out."""

    summary: dict[str, Any]
    front: list[tuple[Plan, Changes]]
    finished: tuple[Operation, ...]


def add_live_plan(connection: Connection, shop: int, published: Publication, after_seq: int) -> None:
    version, whole, finished = published
    row = {**plan_row(shop, version, whole), "finished": pack(to_columns(finished)), "after_seq": after_seq}
    connection.execute(insert(plans), row)


def plan_row(shop: int, version: PlanVersion, whole: Plan) -> dict[str, Any]:
    figures: dict[str, Any] = {"makespan": whole.makespan, "total_tardiness": whole.total_tardiness}
    if whole.short:
        figures["short"] = list(map(dump_shortage, whole.short))
    return {
        "shop": shop,
        "version": version.version,
        "at": version.at,
        "trigger": version.trigger,
        "summary": {**figures, "changes": version.changes.summary()},
        "plan": pack(plan_document(version.plan)),
        "moves": pack(_changes_document(version.changes)),
    }


def _changes_document(changes: Changes) -> dict[str, Any]:
    return {**vars(changes), "moves": list(zip(*changes.moves, strict=True))}


def _changes_from(document: dict[str, Any]) -> Changes:
    columns = document["moves"]
    # Moves that were stored without a step are of steps that are named after their stations.
    steps = [columns[1]] if 0 < len(columns) <= Move._fields.index("step") else []
    moves = tuple(Move(*row) for row in zip(*columns, *steps, strict=True))
    late = (tuple(document[name]) for name in ("newly_late", "no_longer_late"))
    return Changes(moves, document["added"], document["removed"], *late)


def page_of_plans(connection: Connection, shop: int, after: int, limit: int) -> list[PlanSummary]:
    columns = (plans.c[name] for name in ("after_seq", "version", "at", "trigger", "summary"))
    query = select(*columns).where(plans.c.shop == shop, plans.c.version > after).order_by(plans.c.version)
    return [
        PlanSummary(after_seq, {"version": version, "at": at, "trigger": trigger, **summary})
        for after_seq, version, at, trigger, summary in connection.execute(query.limit(limit))
    ]


def read_plans(connection: Connection, shop: int, first: int, last: int) -> Iterator[PlanVersion]:
    """Each is unpacked when it is reached, so that a long run's plans are never all in memory."""
    query = select(plans.c.version, plans.c.at, plans.c.trigger, plans.c.plan, plans.c.moves)
    query = query.where(plans.c.shop == shop, plans.c.version.between(first, last)).order_by(plans.c.version)
    return (
        PlanVersion(version, at, trigger, plan_from(unpack(plan)), _changes_from(unpack(moves)))
        for version, at, trigger, plan, moves in connection.execute(query).all()
    )


def read_plan(connection: Connection, shop: int, version: int) -> PlanVersion | None:
    return next(read_plans(connection, shop, version, version), None)


def finished_work(connection: Connection, shop: int, version: int) -> tuple[Operation, ...]:
    packed = connection.scalar(
        select(plans.c.finished).where(plans.c.shop == shop, plans.c.version == version)
    )
    return from_columns(unpack(packed)) if packed else ()


def version_at(connection: Connection, shop: int, at: int) -> int:
    """The version in force at `at`, or 0."""
    query = select(plans.c.version).where(plans.c.shop == shop, plans.c.at <= at)
    return connection.scalar(query.order_by(plans.c.version.desc()).limit(1)) or 0


def plans_by_time(connection: Connection, row: ShopRow) -> Callable[[int], PlanVersion | None]:
    """A function that gives the version in force at a time, and reads each only once."""
    read = cache(partial(read_plan, connection, row.id))
    return cache(lambda at: read(version_at(connection, row.id, at)) if row.version else None)


def version_by_change(connection: Connection, shop: int, change: int) -> int:
    """How many of a shop's first `change` changes were plans, the rest being events."""
    query = select(plans.c.version).where(plans.c.shop == shop, plans.c.after_seq + plans.c.version <= change)
    return connection.scalar(query.order_by(plans.c.version.desc()).limit(1)) or 0


def add_draft(connection: Connection, shop: int, draft: Draft) -> int:
    """Only a shop's latest drafts are kept."""
    front = [(plan_document(plan), _changes_document(changes)) for plan, changes in draft.front]
    row = {"shop": shop, "summary": draft.summary, "front": pack([front, to_columns(draft.finished)])}
    number: int = connection.execute(insert(drafts).returning(drafts.c.id), row).scalar_one()
    kept = select(drafts.c.id).where(drafts.c.shop == shop).order_by(drafts.c.id.desc()).limit(DRAFTS_KEPT)
    connection.execute(delete(drafts).where(drafts.c.shop == shop, drafts.c.id.not_in(kept)))
    return number


def drop_drafts(connection: Connection, shop: int, is_unwanted: Callable[[int], bool]) -> None:
    """Drop the drafts that plan from a time which `is_unwanted`."""
    rows = connection.execute(select(drafts.c.id, drafts.c.summary).where(drafts.c.shop == shop)).all()
    if unwanted := [number for number, summary in rows if is_unwanted(summary["at"] or 0)]:
        connection.execute(delete(drafts).where(drafts.c.id.in_(unwanted)))


def read_draft(connection: Connection, shop: int, number: int) -> Draft | None:
    query = select(drafts.c.summary, drafts.c.front).where(drafts.c.shop == shop, drafts.c.id == number)
    row = connection.execute(query).first()
    if row is None:
        return None
    front, finished = unpack(row.front)
    pairs = [(plan_from(plan), _changes_from(changes)) for plan, changes in front]
    return Draft(row.summary, pairs, from_columns(finished))

"""The tables as they are after the last migration."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
    text,
)

metadata = MetaData()


def _of_shop() -> Column[int]:
    return Column("shop", Integer, ForeignKey("shops.id"), primary_key=True, autoincrement=False)


def _required(kind: Any, *names: str, **options: Any) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False, **options) for name in names]


def _numbered(name: str, *columns: Column[Any]) -> Table:
    return Table(name, metadata, Column("id", Integer, primary_key=True), *columns, sqlite_autoincrement=True)


def _partial_index(name: str, *columns: str, present: str, unique: bool = False) -> Index:
    return _index_where(
        name, " AND ".join(f"{each} IS NOT NULL" for each in present.split()), columns, unique
    )


def _index_where(name: str, where: str, columns: tuple[str, ...], unique: bool = False) -> Index:
    return Index(name, *columns, unique=unique, sqlite_where=text(where), postgresql_where=text(where))


# A query uses a partial index only if it spells out the same condition.
IS_JOB_CHANGE = "type = 'job_changed' AND place IS NOT NULL"
IS_UPDATE = "type = 'shop_updated' AND place IS NOT NULL"


# A run is stored as a shop that is not live. `version` is that of its latest plan.
shops = _numbered(
    "shops",
    *_required(Boolean, "live"),
    *_required(Text, "name", "created"),
    *_required(BigInteger, "last_seq"),
    *_required(Integer, "version"),
    *_required(JSON, "settings", server_default="{}"),
    *_required(BigInteger, "scenario_seq", "sorted_seq", "folds", "fold_version", server_default="0"),
    Column("disturbed_at", Double),
    Column("replan_at", Double),
    *_required(BigInteger, "believed_until", server_default="0"),
)
scenarios = Table("scenarios", metadata, _of_shop(), *_required(Text, "body"))
runs = Table(
    "runs",
    metadata,
    _of_shop(),
    *_required(Text, "policy", "total_tardiness"),
    *_required(BigInteger, "seed", "makespan"),
    *_required(JSON, "settings", "versions"),
)
# `seq` is the order of arrival. `sort_key` is the order of effect: see `db.eventlog.sort_keys`.
# `heard_at` is the shop's time when an event came that does not move its clock: see `db.eventlog.stamps`.
events = Table(
    "events",
    metadata,
    _of_shop(),
    Column("seq", BigInteger, primary_key=True),
    *_required(Text, "type", "body"),
    *_required(BigInteger, "at"),
    Column("job", Text),
    Column("id", Text),
    Column("place", LargeBinary, key="sort_key"),
    *_required(Boolean, "voided", server_default=false()),
    Column("heard_at", BigInteger),
    _partial_index("events_by_id", "id", "shop", present="id", unique=True),
    _partial_index("events_in_order", "shop", "sort_key", present="place"),
    _partial_index("events_by_job", "job", "shop", "sort_key", present="job place"),
    _index_where("job_changes", IS_JOB_CHANGE, ("shop", "job")),
    _index_where("shop_updates", IS_UPDATE, ("shop", "type")),
    _partial_index("unbelieved_events", "shop", "seq", present="heard_at"),
)
# `plan` holds the jobs that were open, and `finished` the work of closed ones that was returned with it.
plans = Table(
    "plans",
    metadata,
    _of_shop(),
    Column("version", Integer, primary_key=True),
    *_required(BigInteger, "at"),
    *_required(Text, "trigger"),
    *_required(JSON, "summary"),
    *_required(LargeBinary, "plan", "moves"),
    *_required(BigInteger, "after_seq", server_default="0"),
    Column("finished", LargeBinary),
)
actuals = Table(
    "actuals",
    metadata,
    _of_shop(),
    Column("job", Text, primary_key=True),
    Column("step", Text, primary_key=True),
    *_required(Text, "station"),
    *_required(Integer, "unit"),
    *_required(BigInteger, "setup_start", "setup", "start", "end", "wait"),
    *_required(JSON, "pauses"),
    *_required(JSON, "marks", "handovers", server_default="[]"),
    *_required(Text, "operator", server_default=""),
    # Its pieces and its parts, as `Operation.lot` has them.
    *_required(JSON, "lot", server_default="{}"),
)
jobs = Table("jobs", metadata, Column("job", Text, primary_key=True), _of_shop(), *_required(Text, "body"))
# Each `after` of a live shop's jobs, to find a job's successors.
job_order = Table(
    "job_order",
    metadata,
    Column("predecessor", Text, primary_key=True),
    _of_shop(),
    Column("job", Text, primary_key=True),
)
# A live shop that has had an order list, with how to read one, and the workshop of its last workbook.
order_lists = Table(
    "order_lists", metadata, _of_shop(), *_required(Text, "reading"), Column("workbook", Text)
)
listed_jobs = Table(
    "listed_jobs", metadata, Column("job", Text, primary_key=True), _of_shop(), *_required(Text, "body")
)
checkpoints = Table(
    "checkpoints",
    metadata,
    _of_shop(),
    Column("cut", LargeBinary, key="last_key", primary_key=True),
    *_required(Boolean, "stale"),
    *_required(BigInteger, "scenario_seq"),
    *_required(Integer, "job_count"),
    *_required(LargeBinary, "state"),
    Column("deviations", LargeBinary),
    Index("checkpoints_by_staleness", "shop", "stale", "last_key"),
)
# A live shop's closed jobs, with their actuals, as they stood at the checkpoint that archived them.
closed_jobs = Table(
    "closed_jobs",
    metadata,
    Column("job", Text, primary_key=True),
    _of_shop(),
    Column("cut", LargeBinary, key="last_key", primary_key=True),
    Column("ended", BigInteger),
    *_required(Integer, "operations"),
    *_required(Text, "body"),
    Index("closed_jobs_by_cut", "last_key", "shop"),
    Index("closed_jobs_by_end", "shop", "ended"),
)
drafts = _numbered(
    "drafts",
    Column("shop", Integer, ForeignKey("shops.id"), nullable=False, index=True),
    *_required(JSON, "summary"),
    *_required(LargeBinary, "front"),
)
tasks = _numbered(
    "tasks",
    *_required(Text, "kind", "created"),
    *_required(Text, "status", index=True),
    *_required(Integer, "attempts"),
    Column("lease_until", Double),
    *_required(Double, "progress"),
    *_required(LargeBinary, "request"),
    Column("outcome", LargeBinary),
)
whatifs = _numbered(
    "whatifs",
    *_required(Text, "name", "created"),
    Column("shop", Integer, ForeignKey("shops.id")),
    *_required(LargeBinary, "request", "result"),
)
tokens = _numbered(
    "tokens",
    *_required(Text, "name", "role", "created"),
    *_required(Text, "digest", unique=True),
    Column("revoked", Text),
)

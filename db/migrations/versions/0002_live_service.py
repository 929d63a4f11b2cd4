"""Live shops: events by id and in order, checkpoints, drafts, tasks, what-ifs and tokens."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _shop() -> sa.Column[int]:
    return sa.Column("shop", sa.Integer, sa.ForeignKey("shops.id"), primary_key=True, autoincrement=False)


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def _text(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def _partial_index(name: str, columns: list[str], present: str, unique: bool = False) -> None:
    where = sa.text(" AND ".join(f"{column} IS NOT NULL" for column in present.split()))
    op.create_index(name, "events", columns, unique=unique, sqlite_where=where, postgresql_where=where)


def upgrade() -> None:
    _extend_the_records()
    _add_checkpoints()
    _add_service_tables()


def _extend_the_records() -> None:
    op.add_column("shops", sa.Column("settings", sa.JSON, nullable=False, server_default="{}"))
    for name in ("scenario_seq", "sorted_seq", "folds", "fold_version"):
        op.add_column("shops", sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("shops", sa.Column("disturbed_at", sa.Double))
    op.add_column("shops", sa.Column("replan_at", sa.Double))
    op.add_column("events", sa.Column("id", sa.Text))
    op.add_column("events", sa.Column("place", sa.LargeBinary))
    op.add_column("events", sa.Column("voided", sa.Boolean, nullable=False, server_default=sa.false()))
    _partial_index("events_by_id", ["id", "shop"], "id", unique=True)
    _partial_index("events_in_order", ["shop", "place"], "place")
    _partial_index("events_by_job", ["job", "shop", "place"], "job place")
    op.add_column("plans", sa.Column("after_seq", sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("plans", sa.Column("finished", sa.LargeBinary))
    op.create_table("jobs", sa.Column("job", sa.Text, primary_key=True), _shop(), *_text("body"))


def _add_checkpoints() -> None:
    op.create_table(
        "checkpoints",
        _shop(),
        sa.Column("cut", sa.LargeBinary, primary_key=True),
        sa.Column("stale", sa.Boolean, nullable=False),
        sa.Column("scenario_seq", sa.BigInteger, nullable=False),
        sa.Column("job_count", sa.Integer, nullable=False),
        sa.Column("state", sa.LargeBinary, nullable=False),
        sa.Column("deviations", sa.LargeBinary),
    )
    op.create_index("checkpoints_by_staleness", "checkpoints", ["shop", "stale", "cut"])
    op.create_table(
        "closed_jobs",
        sa.Column("job", sa.Text, primary_key=True),
        _shop(),
        sa.Column("cut", sa.LargeBinary, primary_key=True),
        sa.Column("ended", sa.BigInteger),
        sa.Column("operations", sa.Integer, nullable=False),
        *_text("body"),
    )
    op.create_index("closed_jobs_by_cut", "closed_jobs", ["cut", "shop"])
    op.create_index("closed_jobs_by_end", "closed_jobs", ["shop", "ended"])


def _add_service_tables() -> None:
    op.create_table(
        "drafts",
        _id(),
        sa.Column("shop", sa.Integer, sa.ForeignKey("shops.id"), nullable=False, index=True),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("front", sa.LargeBinary, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "tasks",
        _id(),
        *_text("kind", "created"),
        sa.Column("status", sa.Text, nullable=False, index=True),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("lease_until", sa.Double),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("request", sa.LargeBinary, nullable=False),
        sa.Column("outcome", sa.LargeBinary),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "whatifs",
        _id(),
        *_text("name", "created"),
        sa.Column("shop", sa.Integer, sa.ForeignKey("shops.id")),
        sa.Column("request", sa.LargeBinary, nullable=False),
        sa.Column("result", sa.LargeBinary, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "tokens",
        _id(),
        *_text("name", "role", "created"),
        sa.Column("digest", sa.Text, nullable=False, unique=True),
        sa.Column("revoked", sa.Text),
        sqlite_autoincrement=True,
    )

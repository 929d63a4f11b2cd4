"""The record of a run: its scenario, events, plan versions and actuals."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _shop() -> sa.Column[int]:
    return sa.Column("shop", sa.Integer, sa.ForeignKey("shops.id"), primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table(
        "shops",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("live", sa.Boolean, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("created", sa.Text, nullable=False),
        sa.Column("last_seq", sa.BigInteger, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table("scenarios", _shop(), sa.Column("body", sa.Text, nullable=False))
    op.create_table(
        "runs",
        _shop(),
        sa.Column("policy", sa.Text, nullable=False),
        sa.Column("seed", sa.BigInteger, nullable=False),
        sa.Column("settings", sa.JSON, nullable=False),
        sa.Column("versions", sa.JSON, nullable=False),
        sa.Column("makespan", sa.BigInteger, nullable=False),
        sa.Column("total_tardiness", sa.Text, nullable=False),
    )
    op.create_table(
        "events",
        _shop(),
        sa.Column("seq", sa.BigInteger, primary_key=True),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("at", sa.BigInteger, nullable=False),
        sa.Column("job", sa.Text),
        sa.Column("body", sa.Text, nullable=False),
    )
    op.create_table(
        "plans",
        _shop(),
        sa.Column("version", sa.Integer, primary_key=True),
        sa.Column("at", sa.BigInteger, nullable=False),
        sa.Column("trigger", sa.Text, nullable=False),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("plan", sa.LargeBinary, nullable=False),
        sa.Column("moves", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "actuals",
        _shop(),
        sa.Column("job", sa.Text, primary_key=True),
        sa.Column("station", sa.Text, primary_key=True),
        sa.Column("unit", sa.Integer, nullable=False),
        *(
            sa.Column(name, sa.BigInteger, nullable=False)
            for name in ("setup_start", "setup", "start", "end")
        ),
        sa.Column("pauses", sa.JSON, nullable=False),
    )

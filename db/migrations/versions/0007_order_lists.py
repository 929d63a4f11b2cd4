"""Order lists: how a live shop's are read, and what it keeps about the jobs that they speak for."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def _of_shop() -> sa.Column[int]:
    return sa.Column("shop", sa.Integer, sa.ForeignKey("shops.id"), primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table(
        "order_lists",
        _of_shop(),
        sa.Column("reading", sa.Text, nullable=False),
        sa.Column("workbook", sa.Text),
    )
    op.create_table(
        "listed_jobs",
        sa.Column("job", sa.Text, primary_key=True),
        _of_shop(),
        sa.Column("body", sa.Text, nullable=False),
    )

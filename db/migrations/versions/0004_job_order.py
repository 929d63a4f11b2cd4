"""Jobs that wait for jobs: which ones wait for a given job. No earlier job waits for any."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "job_order",
        sa.Column("predecessor", sa.Text, primary_key=True),
        sa.Column("shop", sa.Integer, sa.ForeignKey("shops.id"), primary_key=True, autoincrement=False),
        sa.Column("job", sa.Text, primary_key=True),
    )

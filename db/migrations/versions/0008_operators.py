"""Operators: an actual says who began it, and who had it later."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("actuals", sa.Column("operator", sa.Text, nullable=False, server_default=""))
    op.add_column("actuals", sa.Column("handovers", sa.JSON, nullable=False, server_default="[]"))

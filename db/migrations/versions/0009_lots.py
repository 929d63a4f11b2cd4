"""Parts: an actual says how many pieces it had and lost, and which parts it used and gave."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("actuals", sa.Column("lot", sa.JSON, nullable=False, server_default="{}"))

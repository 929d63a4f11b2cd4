"""Work in progress: an actual has marks, and a job's changes are found without reading its reports."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("actuals", sa.Column("marks", sa.JSON, nullable=False, server_default="[]"))
    where = sa.text("type = 'job_changed' AND place IS NOT NULL")
    op.create_index("job_changes", "events", ["shop", "job"], sqlite_where=where, postgresql_where=where)

"""The shop's clock: stamps that do not move it, and an index of updates. Earlier stamps are believed."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("shops", sa.Column("believed_until", sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("events", sa.Column("heard_at", sa.BigInteger))
    for name, columns, condition in (
        ("unbelieved_events", ["shop", "seq"], "heard_at IS NOT NULL"),
        ("shop_updates", ["shop", "type"], "type = 'shop_updated' AND place IS NOT NULL"),
    ):
        where = sa.text(condition)
        op.create_index(name, "events", columns, sqlite_where=where, postgresql_where=where)

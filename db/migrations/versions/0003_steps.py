"""Steps: an actual is a job's step, and has a wait. Earlier steps are named after their stations."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_KEPT = 'shop, job, station, unit, setup_start, setup, start, "end", pauses'


def upgrade() -> None:
    # SQLite cannot change a primary key in place. No table refers to this one, so it can be dropped.
    op.create_table(
        "actuals_by_step",
        sa.Column("shop", sa.Integer, sa.ForeignKey("shops.id"), primary_key=True, autoincrement=False),
        sa.Column("job", sa.Text, primary_key=True),
        sa.Column("step", sa.Text, primary_key=True),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("unit", sa.Integer, nullable=False),
        *(
            sa.Column(name, sa.BigInteger, nullable=False)
            for name in ("setup_start", "setup", "start", "end", "wait")
        ),
        sa.Column("pauses", sa.JSON, nullable=False),
    )
    op.execute(f"INSERT INTO actuals_by_step ({_KEPT}, step, wait) SELECT {_KEPT}, station, 0 FROM actuals")
    op.drop_table("actuals")
    op.rename_table("actuals_by_step", "actuals")

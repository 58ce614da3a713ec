"""Who leads the hosts, what is set aside there, the controllers' clocks, and the size of refusals."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("testbed", sa.Column("leadership", sa.Text))
    op.add_column("slices", sa.Column("refusal_bytes", sa.Integer))
    op.create_index("refusals_by_owner", "slices", ["owner", "refusal_bytes"])
    op.create_table(
        "salvage",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("host", sa.Text, nullable=False),
        sa.Column("folder", sa.Text, nullable=False, index=True),
        sa.Column("is_kept", sa.Boolean, nullable=False, index=True),
        sa.Column("record", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "clocks",
        sa.Column("boot", sa.Text, primary_key=True),
        sa.Column("origin", sa.Double),
        sa.Column("seen", sa.Double, nullable=False),
        sa.Column("has_jumped", sa.Boolean, nullable=False),
    )
    on_hosts = """SELECT serial FROM slices WHERE held_name IS NOT NULL AND record LIKE '%"footprint":["%'"""
    op.execute(f"UPDATE bookings SET starts = 0 WHERE slice IN ({on_hosts})")

"""The catalogue of images."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "images", sa.Column("name", sa.Text, primary_key=True), sa.Column("record", sa.Text, nullable=False)
    )

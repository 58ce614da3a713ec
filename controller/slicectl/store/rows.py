"""What the queries of several tables share."""

from collections.abc import Mapping
from typing import NamedTuple

import sqlalchemy as sa


class Rows(NamedTuple):
    """Rows are numbered in order of creation, so pages neither skip nor repeat while more are added."""

    after: int = 0
    most: int | None = None


WHOLE = Rows()


def inserted(connection: sa.Connection, table: sa.Table, row: Mapping[str, object]) -> int:
    """The number that the new row gets."""
    key = connection.execute(table.insert(), row).inserted_primary_key
    assert key is not None
    return int(key[0])

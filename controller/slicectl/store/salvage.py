"""What is set aside on the hosts."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

import sqlalchemy as sa
from pydantic import TypeAdapter

from slicectl.model.salvage import Salvage
from slicectl.store.rows import inserted
from slicectl.store.tables import salvage


@cache
def _adapter() -> TypeAdapter[Salvage]:
    return TypeAdapter(Salvage)


class SalvageList:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def kept(self, owner: str | None = None) -> list[Salvage]:
        """Oldest first."""
        return [each for each in self._where(salvage.c.is_kept) if owner in (None, each.owner)]

    def in_folders(self, folders: Collection[str]) -> list[Salvage]:
        return self._where(salvage.c.folder.in_(folders))

    def _where(self, condition: sa.ColumnElement[bool]) -> list[Salvage]:
        query = sa.select(salvage.c.record).where(condition).order_by(salvage.c.number)
        return [_adapter().validate_json(text) for text in self._connection.scalars(query)]

    def save(self, entry: Salvage) -> None:
        """Gives it a number if it has none."""
        row = {"host": entry.host, "folder": entry.folder, "is_kept": entry.is_kept}
        if not entry.number:
            entry = replace(entry, number=inserted(self._connection, salvage, row | {"record": ""}))
        row["record"] = _adapter().dump_json(entry).decode()
        self._connection.execute(salvage.update().where(salvage.c.number == entry.number), row)

    def remove(self, entry: Salvage) -> bool:
        """Whether it was still kept."""
        own = salvage.delete().where(salvage.c.number == entry.number, salvage.c.is_kept)
        return bool(self._connection.execute(own).rowcount)

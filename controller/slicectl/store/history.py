"""The events."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from slicectl.model.leadership import Witness
from slicectl.model.slice import Event, State
from slicectl.store.rows import WHOLE, Rows
from slicectl.store.tables import HOLDER_FIRST, events, slices, testbed


class History:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def record(self, event: Event, owner: str | None = None) -> None:
        latest = sa.select(slices.c.owner).where(slices.c.name == event.slice).order_by(*HOLDER_FIRST).limit(1)
        row = {
            "time": event.time.isoformat(),
            "actor": event.actor,
            "slice": event.slice,
            "owner": event.slice and (self._connection.scalar(latest) if owner is None else owner),
            "action": event.action,
            "detail": event.detail.replace("\0", "\ufffd").encode(errors="replace").decode(),  # or it is no SQL text
        }
        self._connection.execute(events.insert(), row)

    def events(self, name: str | None = None, owner: str | None = None, page: Rows = WHOLE) -> list[Event]:
        query = events.select().where(events.c.id > page.after).order_by(events.c.id).limit(page.most)
        query = query if name is None else query.where(events.c.slice == name)
        return self._events(query if owner is None else query.where(events.c.owner == owner))

    def latest(self, name: str, most: int) -> list[Event]:
        return self._events(events.select().where(events.c.slice == name).order_by(events.c.id.desc()).limit(most))

    def _events(self, query: sa.Select[Any]) -> list[Event]:
        return [
            Event(
                datetime.fromisoformat(row.time),
                row.actor,
                row.slice,
                row.action,
                row.detail,
                row.id,
                row.owner or None,
            )
            for row in self._connection.execute(query)
        ]

    def last(self) -> int:
        return self._connection.scalar(sa.select(sa.func.max(events.c.id))) or 0

    def witness(self) -> Witness:
        """The latest event that is sure to be kept."""
        lasting = sa.select(events.c.id, events.c.time).where(events.c.action != State.REFUSED)
        row = self._connection.execute(lasting.order_by(events.c.id.desc()).limit(1)).first()
        return Witness(*row) if row else Witness(0, "-")

    def has(self, witness: Witness) -> bool:
        time = self._connection.scalar(sa.select(events.c.time).where(events.c.id == witness.number))
        return not witness.number or time == witness.time

    def mentions(self, action: str, words: str) -> bool:
        """Among the events that are about no slice."""
        found = sa.select(events.c.id).where(events.c.slice.is_(None), events.c.action == action)
        return self._connection.scalar(found.where(events.c.detail.contains(words)).limit(1)) is not None

    def pass_on(self, owner: str, successor: str) -> None:
        self._connection.execute(events.update().where(events.c.owner == owner).values(owner=successor))

    def notified(self) -> int | None:
        number: int | None = self._connection.scalar(sa.select(testbed.c.notified))
        return number

    def set_notified(self, number: int | None) -> None:
        self._connection.execute(testbed.update().values(notified=number))

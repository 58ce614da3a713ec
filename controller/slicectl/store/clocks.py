"""What the controllers' clocks said when they were last looked at."""

from dataclasses import dataclass

import sqlalchemy as sa

from slicectl.store.tables import clocks


@dataclass(frozen=True)
class Reading:
    boot: str
    origin: float | None
    seen: float
    has_jumped: bool = False


class Clocks:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def of(self, boot: str) -> Reading | None:
        row = self._connection.execute(clocks.select().where(clocks.c.boot == boot)).first()
        return Reading(*row) if row else None

    def latest(self) -> float | None:
        seen: float | None = self._connection.scalar(sa.select(sa.func.max(clocks.c.seen)))
        return seen

    def save(self, reading: Reading) -> None:
        self._connection.execute(clocks.delete().where(clocks.c.boot == reading.boot))
        self._connection.execute(clocks.insert(), vars(reading))

    def wind_back(self, now: float) -> None:
        self._connection.execute(clocks.update().where(clocks.c.seen > now).values(seen=now))

"""The store as a file, for one machine."""

import fcntl
import os
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from slicectl.model.errors import StoreFailure
from slicectl.model.leadership import Location
from slicectl.store.backend import Check, Taken

_BUSY_SECONDS = 60


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


class SQLite:
    def __init__(self, file: Path) -> None:
        self.name, self._locks = str(file), file.resolve().with_name(f"{file.resolve().name}.locks")
        try:
            if not file.exists():  # closing any descriptor of an open database would drop this process's locks on it
                file.touch(mode=0o600)
            identity = f"inode {file.stat().st_ino} of {os.statvfs(file).f_fsid:x}"
            self._location = Location(f"{platform.node()}:{file.resolve()}", identity)
        except OSError as error:
            raise StoreFailure(f"{file}: the store cannot be made: {error.strerror}.") from None
        url, options = sa.URL.create("sqlite", database=self.name), {"timeout": _BUSY_SECONDS}
        self._engine = sa.create_engine(url, max_overflow=-1, connect_args=options)
        sa.event.listen(self._engine, "connect", _prepare)
        self._writer = threading.Lock()  # SQLite's own waiting is by ever longer sleeps

    @contextmanager
    def transaction(self, writes: bool) -> Iterator[sa.Connection]:
        with self._writer if writes else nullcontext(), self._engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
            yield connection

    @contextmanager
    def lock(self, name: str, wait: bool, shared: bool) -> Iterator[None]:
        self._locks.mkdir(mode=0o700, exist_ok=True)
        with open(self._locks / name, "w", opener=_private) as file:
            try:
                fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                raise Taken from None
            yield

    def why_unfit(self, connection: sa.Connection) -> str | None:
        return None

    def lock_check(self) -> Check:
        return lambda: None  # the kernel takes no lock from a living process

    def location(self, connection: sa.Connection) -> Location:
        return self._location

    def skip_to(self, connection: sa.Connection, column: sa.Column[int], number: int) -> None:
        counters = sa.table("sqlite_sequence", sa.column("name"), sa.column("seq"))
        own = counters.c.name == column.table.name
        highest = max(number, connection.scalar(sa.select(counters.c.seq).where(own)) or 0)
        connection.execute(counters.delete().where(own))
        connection.execute(counters.insert().values(name=column.table.name, seq=highest))

    def close(self) -> None:
        self._engine.dispose()


def _prepare(connection: Any, _: object) -> None:
    # The rollback journal stays: SQLite up to 3.51.2 has a rare fault in WAL mode with several writers.
    connection.isolation_level = None  # transactions begin when we say so
    connection.execute("PRAGMA foreign_keys = ON")

"""Opens the database, brings it up to date, and hands out transactions and locks."""

import secrets
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import sqlalchemy as sa

from slicectl.lazy import deferred, load
from slicectl.model.errors import BadInput, Conflict, Failure, StoreFailure
from slicectl.model.leadership import Leadership
from slicectl.store.backend import Backend, Taken
from slicectl.store.books import Books, InventoryCache
from slicectl.store.sqlite import SQLite
from slicectl.store.tables import SCHEMA_VERSION, testbed

_postgresql: Callable[[sa.URL], Backend] = deferred("slicectl.store.postgresql:PostgreSQL")

_RETRY_SECONDS = 0.1
_EXAMPLES = "postgresql://USER@HOST/DATABASE or sqlite:////path/to/file.db"


def _backend(location: Path | str) -> Backend:
    if isinstance(location, Path):
        return SQLite(location)
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        raise BadInput(f"SLICECTL_DATABASE_URL is not a URL such as {_EXAMPLES}.") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        return _postgresql(url)
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise BadInput(f"SLICECTL_DATABASE_URL must name PostgreSQL or a SQLite file, as in {_EXAMPLES}.")
    return SQLite(Path(str(url.database)))


class Store:
    def __init__(self, location: Path | str) -> None:
        """Takes a file, or a database URL."""
        self.backend = _backend(location)
        weakref.finalize(self, self.backend.close)
        self._cache: InventoryCache = {}
        self._migrate()

    def reading(self) -> AbstractContextManager[Books]:
        return self._books(writes=False)

    def writing(self) -> AbstractContextManager[Books]:
        """Writers take turns from their first read. Never hold one across a solve or SSH."""
        return self._books(writes=True)

    @contextmanager
    def _books(self, writes: bool) -> Iterator[Books]:
        with self.transaction(writes) as connection:
            yield (books := Books(connection, self.backend, self._cache))
        for then in books.on_commit:
            then()

    @contextmanager
    def transaction(self, writes: bool) -> Iterator[sa.Connection]:
        with self._reporting(), self.backend.transaction(writes) as connection:
            yield connection

    @contextmanager
    def lock(
        self, name: str, when_taken: str | None = None, shared: bool = False, patience: float = 0
    ) -> Iterator[None]:
        """Waits its turn, unless told what to say after `patience` seconds. No lock outlives its process."""
        deadline = time.monotonic() + patience
        with self._reporting(), ExitStack() as held:
            while True:
                try:
                    held.enter_context(self.backend.lock(name, not when_taken, shared))
                    break
                except Taken:
                    if time.monotonic() >= deadline:
                        raise Conflict(when_taken) from None
                    time.sleep(_RETRY_SECONDS)
            yield

    def why_unfit(self) -> str | None:
        with self.transaction(writes=False) as connection:
            return self.backend.why_unfit(connection)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            cause = str(getattr(error, "orig", "no connection came free")).strip().partition("\n")[0].rstrip(".")
            raise StoreFailure(f"{self.backend.name}: the store failed: {cause}.") from None

    def _migrate(self) -> None:
        with self.transaction(writes=False) as connection:
            version = None
            if sa.inspect(connection).has_table("alembic_version"):
                version = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
            if version == SCHEMA_VERSION and connection.scalar(sa.select(testbed.c.leadership)):
                return
        if version and version > SCHEMA_VERSION:
            raise Failure(f"{self.backend.name} was written by a newer slicectl. Upgrade to open it.")
        if not version and (why := self.why_unfit()):  # one that is in use must still open
            raise BadInput(why)
        settings = load("alembic.config:Config")()
        settings.set_main_option("script_location", "slicectl.store:migrations")
        with self.transaction(writes=True) as connection:
            settings.attributes["connection"] = connection
            load("alembic.command:upgrade")(settings, SCHEMA_VERSION)
            if not connection.scalar(sa.select(testbed.c.mark)):  # its tables have been emptied
                connection.execute(testbed.insert(), {"mark": secrets.token_hex(4), "revision": 0, "paused": False})
            if not connection.scalar(sa.select(testbed.c.leadership)):
                books = Books(connection, self.backend, {})
                books.set_leadership(Leadership(1, secrets.token_hex(8), books.location()))

"""The store on PostgreSQL, for several controllers. Locks are advisory locks of a connection."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256

import sqlalchemy as sa

from slicectl.model.errors import BadInput, StoreFailure
from slicectl.model.leadership import Location
from slicectl.store.backend import Check, Taken

SILENCE_SECONDS = 30  # after which the server takes the locks of a controller that is frozen or cut off
_BEATS = 6  # in that time
_IDENTITY = (
    "SELECT system_identifier || '/' || oid FROM pg_control_system(), pg_database WHERE datname = current_database()"
)
_CLIENT = {"connect_timeout": "10", "keepalives_idle": "10", "keepalives_interval": "5", "tcp_user_timeout": "30000"}
_UNICODE = ("UTF8", "SQL_ASCII")  # the second keeps any bytes as they come


def _key(name: str) -> int:
    return int.from_bytes(sha256(f"slicectl {name}".encode()).digest()[:8], signed=True)


class _Session:
    """A connection that holds a thread's locks. Its transactions use it too, so none commits once they are lost."""

    def __init__(self, engine: sa.Engine, name: str) -> None:
        self._connection, self._name = engine.connect(), name
        self._busy, self._closed = threading.RLock(), threading.Event()
        self.depth = 0
        threading.Thread(target=self._beat, daemon=True).start()

    @contextmanager
    def begin(self) -> Iterator[sa.Connection]:
        with self._busy:
            if self._connection.closed or self._connection.invalidated:  # or SQLAlchemy would connect again
                raise StoreFailure(f"{self._name}: the connection was lost, and with it this controller's lock.")
            with self._connection.begin():
                yield self._connection

    def ask(self, function: str, *arguments: object) -> object:
        with self.begin() as connection:
            return connection.scalar(sa.select(getattr(sa.func, function)(*arguments)))

    def check(self) -> None:
        with suppress(sa.exc.DBAPIError):
            self.ask("pg_backend_pid")
            return
        raise StoreFailure(f"{self._name}: the connection was lost, and with it this controller's lock.")

    def _beat(self) -> None:
        with suppress(StoreFailure):
            while not self._closed.wait(SILENCE_SECONDS / _BEATS):
                self.check()

    def close(self) -> None:
        self._closed.set()
        with self._busy:
            self._connection.close()


class PostgreSQL:
    def __init__(self, url: sa.URL) -> None:
        self.name = url.set(query={}).render_as_string(hide_password=True)
        timeouts = ("idle_session_timeout", "idle_in_transaction_session_timeout", "tcp_user_timeout")
        options = [*(f"-c {name}={SILENCE_SECONDS}s" for name in timeouts), *url.normalized_query.get("options", ())]
        query = {**_CLIENT, **url.query, "options": " ".join(options), "client_encoding": "UTF8"}
        url = url.set(drivername="postgresql+psycopg", query=query)
        try:
            self._engine = sa.create_engine(url, pool_size=4, max_overflow=4, pool_timeout=60, pool_pre_ping=True)
        except ImportError:
            raise BadInput("PostgreSQL needs the extra `postgresql`: pip install '.[postgresql]'.") from None
        self._unpooled = sa.create_engine(url, poolclass=sa.NullPool)  # so that closing frees every lock
        self._thread = threading.local()

    def _session(self) -> _Session | None:
        return getattr(self._thread, "session", None)

    @contextmanager
    def transaction(self, writes: bool) -> Iterator[sa.Connection]:
        with (self._session() or self._engine).begin() as connection:
            if writes:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_key('writer')})")
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield connection

    @contextmanager
    def lock(self, name: str, wait: bool, shared: bool) -> Iterator[None]:
        session = self._thread.session = self._session() or _Session(self._unpooled, self.name)
        key, kind = sa.cast(_key(name), sa.BigInteger), ("_shared" if shared else "")
        session.depth += 1
        try:
            if session.ask(f"pg_{'' if wait else 'try_'}advisory_lock{kind}", key) is False:
                raise Taken
            try:
                yield
            finally:
                with suppress(StoreFailure, sa.exc.DBAPIError):  # a lock that is lost needs no freeing
                    session.ask(f"pg_advisory_unlock{kind}", key)
        finally:
            session.depth -= 1
            if not session.depth:
                self._thread.session = None
                session.close()

    def why_unfit(self, connection: sa.Connection) -> str | None:
        if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar_one()) in _UNICODE:
            return None
        return (
            f"{self.name} has the encoding {encoding}, which cannot hold all that users write. "
            "Make one with `createdb --encoding UTF8 --template template0`."
        )

    def lock_check(self) -> Check:
        session = self._session()
        return session.check if session else lambda: None

    def location(self, connection: sa.Connection) -> Location:
        """A standby that is promoted has its primary's identity, and a dump that is loaded elsewhere has not."""
        return Location(self.name, connection.exec_driver_sql(_IDENTITY).scalar_one())

    def skip_to(self, connection: sa.Connection, column: sa.Column[int], number: int) -> None:
        counter = sa.func.pg_get_serial_sequence(column.table.name, column.name)
        connection.execute(sa.select(sa.func.setval(counter, sa.func.greatest(number, sa.func.nextval(counter)))))

    def close(self) -> None:
        self._engine.dispose()

"""A backup is a SQLite store with one more table, so the migrations bring old backups up to date too."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from slicectl.inputs.files import copy_from
from slicectl.model.errors import BadInput, StoreFailure
from slicectl.store.backend import Backend
from slicectl.store.books import Books
from slicectl.store.database import Store
from slicectl.store.tables import events, metadata, plans, salvage, testbed, tokens

_ROWS_AT_ONCE = 200

_files = sa.Table(
    "backup_files",
    sa.MetaData(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)


def write_backup(store: Store, file: Path, files: Mapping[str, bytes]) -> None:
    """Of one moment, whatever is going on."""
    copy = Store(file)
    with closing(copy.backend), copy.transaction(writes=True) as target:
        with store.transaction(writes=False) as source:
            _copy(source, target)
        _files.create(target)
        for name, data in files.items():
            target.execute(_files.insert(), {"name": name, "data": data})


def restore_backup(
    store: Store, file: Path, around: Callable[[Books, Books], AbstractContextManager[None]]
) -> dict[str, bytes]:
    """Replaces everything, in one transaction with `around`, which gets its books and ours. Returns its files."""
    with _opened(file) as (backend, source), store.transaction(writes=True) as target:
        books = Books(target, store.backend, {})
        with around(Books(source, backend, {}), books):
            revisions = [each.execute(sa.select(testbed.c.revision)).scalar_one() for each in (source, target)]
            _copy(source, target)
            target.execute(testbed.update().values(revision=max(revisions) + 1))  # running controllers read it again
            for column in (plans.c.number, events.c.id, tokens.c.number, salvage.c.number):
                store.backend.skip_to(target, column, target.scalar(sa.select(sa.func.max(column))) or 0)
            books.skip_serials()
        return {row.name: row.data for row in source.execute(_files.select())}


@contextmanager
def _opened(file: Path) -> Iterator[tuple[Backend, sa.Connection]]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            backup = Store(copy_from(file, Path(folder, "backup")))  # migrating must not change the backup
            with backup.transaction(writes=False) as source:
                is_sound = source.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
                is_sound &= sa.inspect(source).has_table(_files.name)
        except OSError as error:
            raise BadInput(f"{file}: cannot be read: {error.strerror}.") from None
        except StoreFailure:
            is_sound = False
        if not is_sound:
            raise BadInput(f"{file}: this is not a whole file made by `slicectl backup`.")
        with closing(backup.backend), backup.transaction(writes=False) as source:
            yield backup.backend, source


def _copy(source: sa.Connection, target: sa.Connection) -> None:
    for table in reversed(metadata.sorted_tables):
        target.execute(table.delete())
    for table in metadata.sorted_tables:
        with source.execute(table.select().execution_options(yield_per=_ROWS_AT_ONCE)) as result:
            for rows in result.mappings().partitions():
                target.execute(table.insert(), [dict(row) for row in rows])

"""Backing up a testbed's books and settings, and putting them back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from slicectl.inputs.files import drafting, exists, write_privately
from slicectl.model.errors import BadInput, Conflict
from slicectl.model.leadership import Leadership
from slicectl.service.controller import Controller
from slicectl.service.locks import PUSH_LOCK
from slicectl.service.safeguards.leadership import why_not_leading
from slicectl.store.backup import restore_backup, write_backup
from slicectl.store.books import Books
from slicectl.store.database import Store

_KEPT = ("config.yaml", "geni/**/*")


def back_up(controller: Controller, file: Path) -> None:
    """The file appears whole or not at all."""
    if exists(file):
        raise BadInput(f"{file}: it exists already, and a backup never overwrites. Give another name.")
    found = (path for pattern in _KEPT for path in controller.folder.glob(pattern) if path.is_file())
    files = {path.relative_to(controller.folder).as_posix(): path.read_bytes() for path in found}
    with drafting(file) as draft:
        write_backup(controller.store, draft, files)


def restore(controller: Controller, file: Path, force: bool) -> tuple[list[str], bool]:
    """Returns warnings, and whether the books lead. A file that the state folder has already is left as it is."""

    @contextmanager
    def succession(backup: Books, books: Books) -> Iterator[None]:
        if books.history.last() and not force:
            raise Conflict(f"{controller.store.backend.name} is in use. --force replaces all that it holds.")
        inherited = _hands_on(books, backup) or _moved_from_own_file(controller, backup, books)
        yield
        stale = replace(books.leadership(), lost=f"they were restored from {file.name}, and may not be the latest")
        books.set_leadership(replace(inherited or stale, location=books.location()))
        controller.record(books, None, "restored", f"from {file.name}")

    with controller.store.lock(PUSH_LOCK):
        files = restore_backup(controller.store, file, succession)
    warnings = []
    for name, data in files.items():
        path = controller.folder / name
        if ".." in Path(name).parts or not (name == "config.yaml" or name.startswith("geni/")):
            warnings.append(f"The backup's {name} is no part of a state folder, and was left out.")
            continue
        if path.exists() and path.read_bytes() != data:
            warnings.append(f"{path} differs from the backup's, which is now beside it as {path.name}.restored.")
            path = path.with_name(f"{path.name}.restored")
        write_privately(path, data)
    with controller.store.reading() as books:
        return warnings, not why_not_leading(books)


def _hands_on(books: Books, backup: Books) -> Leadership | None:
    """The lead of books that have it, if nothing has happened in them since the backup."""
    is_up_to_date = books.mark() == backup.mark() and books.history.witness() == backup.history.witness()
    return books.leadership() if is_up_to_date and not why_not_leading(books) else None


def _moved_from_own_file(controller: Controller, backup: Books, target: Books) -> Leadership | None:
    """The move to another database. The file gives up the lead first, so that a crash never leaves two with it."""
    if (
        not controller.own_file.exists()
        or controller.own_file.resolve() == Path(controller.store.backend.name).resolve()
    ):
        return None
    with (former := Store(controller.own_file)).writing() as books:
        if leadership := _hands_on(books, backup):
            books.set_leadership(replace(leadership, lost=f"they have been moved to {target.location().address}"))
    former.backend.close()
    return leadership

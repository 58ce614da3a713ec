"""The state folder remembers the mark of its store, so that a database that was emptied does not pass as new."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from slicectl.inputs.files import write_privately
from slicectl.store.books import Books
from slicectl.store.database import Store

_FILE = "mark"


def _note(folder: Path) -> str:
    with suppress(OSError):
        return (folder / _FILE).read_text(errors="replace")
    return ""


def remember_mark(folder: Path, store: Store, mark: str) -> None:
    if _note(folder) != (note := f"{mark}\n{store.backend.name}\n"):
        with suppress(OSError):  # the hosts report a mark that is not ours in any case
            write_privately(folder / _FILE, note.encode())


def forget_mark(folder: Path) -> None:
    (folder / _FILE).unlink(missing_ok=True)


def recall_mark(folder: Path, store: Store) -> None:
    """Books that have been emptied get their mark back, and do not lead."""
    mark, _, name = _note(folder).strip().partition("\n")

    def is_emptied(books: Books) -> bool:
        return books.mark() != mark and not books.history.last()

    if name != store.backend.name:
        return
    with store.reading() as books:
        if not is_emptied(books):
            return
    with store.writing() as books:
        if is_emptied(books):
            books.set_mark(mark)
            cause = "their database has been emptied. `slicectl restore` brings back a backup"
            books.set_leadership(replace(books.leadership(), lost=cause))

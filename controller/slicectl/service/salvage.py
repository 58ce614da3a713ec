"""The files of guests that ended without being deleted, as their owners see them."""

from collections.abc import Iterable
from dataclasses import replace

from slicectl.model.errors import BadInput, Unknown, did_you_mean, quoted
from slicectl.model.salvage import Salvage
from slicectl.service.controller import Controller
from slicectl.store.books import Books


def listing(controller: Controller) -> list[Salvage]:
    with controller.store.reading() as books:
        return books.salvage.kept(controller.scope)


def of_slice(controller: Controller, books: Books, name: str, number: int | None) -> list[Salvage]:
    """Oldest first. To an experimenter, another's files are not there."""
    visible = books.salvage.kept(controller.scope)
    if not (found := [entry for entry in visible if entry.slice == name and number in (None, entry.number)]):
        which = "" if number is None else f" under number {number}"
        advice = did_you_mean(name, {entry.slice for entry in visible} - {name})
        raise Unknown(f'Nothing of "{name}" is set aside{which}.{advice} `slicectl salvage list` shows what is.')
    if len({entry.owner for entry in found}) > 1:
        raise BadInput(f'Several users have had a slice "{name}". Give --number, from `slicectl salvage list`.')
    return found


def of_node(controller: Controller, books: Books, name: str, node: str, number: int | None) -> Salvage:
    """The latest."""
    found = of_slice(controller, books, name, number)
    if not (own := [entry for entry in found if entry.node == node]):
        raise Unknown(
            f'No files of node "{node}" are set aside. Of "{name}" there are {quoted(e.node for e in found)}.'
        )
    return own[-1]


def give_up(controller: Controller, books: Books, entries: Iterable[Salvage], why: str) -> None:
    """The loop erases them when it next sees their hosts."""
    for entry in (entry for entry in entries if entry in books.salvage.in_folders([entry.folder])):
        books.salvage.save(replace(entry, is_kept=False))
        controller.record(books, entry.slice, "salvage erased", f'the files of "{entry.node}": {why}', entry.owner)

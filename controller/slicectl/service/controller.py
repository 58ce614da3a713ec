"""What every use case works with: one state folder, and who is acting."""

import copy
import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, BinaryIO, Self

from slicectl.inputs.progress import watched
from slicectl.model.errors import BadInput, Forbidden, Unknown, did_you_mean
from slicectl.model.inventory import Inventory
from slicectl.model.plan import Trouble
from slicectl.model.salvage import Salvage
from slicectl.model.slice import HOLDING, Event, Slice, State
from slicectl.model.substrate import Substrate
from slicectl.model.user import Role, User
from slicectl.service.mark_file import recall_mark
from slicectl.settings.config import Config, load_config
from slicectl.store.backend import Check
from slicectl.store.books import Books
from slicectl.store.database import Store

log = logging.getLogger(__name__)

SCHEDULER = "scheduler"  # the actor of what no person asked for


def _now() -> datetime:
    return datetime.now(UTC)


class Controller:
    def __init__(
        self, folder: Path, actor: str, clock: Callable[[], datetime] | None = None, config: Config | None = None
    ) -> None:
        """A clock that is given is taken at its word. The machine's is watched for jumps."""
        self.folder, self.actor = folder.absolute(), actor
        self.now, self.watches_clock = clock or _now, clock is None
        self.user: User | None = None  # whoever has the controller's shell is an operator
        self.scope: str | None = None  # the owner whose slices alone can be seen
        self.tell: Callable[[str], None] = lambda _: None  # how far long work has come
        self._leads: Check = lambda: None
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise BadInput(f"{folder}: cannot be used as the state folder: {error.strerror}.") from None
        self.config = config or load_config(self.folder)
        self.own_file = self.folder / "slicectl.db"
        self.store = Store(os.environ.get("SLICECTL_DATABASE_URL") or self.own_file)
        recall_mark(self.folder, self.store)

    def acting_as(self, user: User, is_vouched_for: bool = False) -> Self:
        """A door vouches for a user when it has checked their right to the slice that they name."""
        other = copy.copy(self)
        other.actor, other.user = user.name, user
        other.scope = None if is_vouched_for or other.is_operator else user.name
        return other

    def unattended(self, leads: Check = lambda: None) -> Self:
        other = copy.copy(self)
        other.actor, other.user, other.scope, other._leads = SCHEDULER, None, None, leads
        return other

    @property
    def is_operator(self) -> bool:
        return self.user is None or self.user.role is Role.OPERATOR

    @property
    def owner(self) -> str:
        """Of what the caller makes. It is empty in the controller's shell."""
        return self.user.name if self.user else ""

    def watch(self, file: IO[bytes], size: int, doing: str) -> BinaryIO:
        return watched(file, size, doing, self.tell)

    def right_to_push(self) -> Check:
        """It fails once the scheduler's lock, or one that this thread holds, has been lost."""
        own = self.store.backend.lock_check()

        def check() -> None:
            self._leads()
            own()

        return check

    def record(
        self, books: Books, slice_name: str | None, action: str, detail: str = "", owner: str | None = None
    ) -> None:
        """Without an `owner`, it is for the owner of the last slice of that name."""
        books.history.record(Event(self.now(), self.actor, slice_name, action, detail), owner)
        fields = {"actor": self.actor, "slice": slice_name, "action": action, "detail": detail}
        line = " ".join(filter(None, [slice_name, action, detail and f"({detail})"]))
        books.on_commit.append(lambda: log.info("%s", line, extra={"fields": fields}))

    def advance(self, books: Books, slice_: Slice, state: State, reason: str = "", **changes: Any) -> Slice:
        """Every change of state goes through here, and so leaves an event."""
        self.record(books, slice_.name, state, reason)
        ended = None if state in HOLDING else self.now()
        return books.save(replace(slice_, state=state, reason=reason, ended=ended, **changes))


def inventory_of(books: Books) -> Inventory:
    inventory = books.inventory()
    if inventory is None:
        raise BadInput("There is no testbed yet. Run `slicectl inventory import AD` or `slicectl lab up AD`.")
    return inventory


def current_inventory(controller: Controller) -> Inventory:
    """Empty when there is none: the history of slices outlives a lab."""
    with controller.store.reading() as books:
        return books.inventory() or Inventory(Substrate((), ()))


def out_of_service(controller: Controller, books: Books) -> dict[str, Trouble]:
    """By host and cable, its worst trouble. One that is down counts only once its grace time is over."""
    since = controller.now() - controller.config.reconfigure.grace
    outages = [each for each in books.outages() if each.trouble is not Trouble.DOWN or each.since <= since]
    return {
        each.component: each.trouble for each in sorted(outages, key=lambda each: list(Trouble).index(each.trouble))
    }


def slice_named(controller: Controller, books: Books, name: str) -> Slice:
    """To an experimenter, another's slice is not there."""
    found = books.named(name, controller.scope) if name.isprintable() else None
    if found is None:
        raise Unknown(f'There is no slice "{name}".{did_you_mean(name, books.recent_names(controller.scope))}')
    return found


def require_not_shut_down(controller: Controller, slice_: Slice) -> None:
    if slice_.is_shut_down and not controller.is_operator:
        raise Forbidden(f'"{slice_.name}" was shut down. Until its lease ends, only an operator may change it.')


def give_up_salvage(controller: Controller, books: Books, entries: Iterable[Salvage], why: str) -> None:
    """The loop erases the files when it next sees their hosts."""
    for entry in (entry for entry in entries if entry in books.salvage.in_folders([entry.folder])):
        books.salvage.save(replace(entry, is_kept=False))
        controller.record(books, entry.slice, "salvage erased", f'the files of "{entry.node}": {why}', entry.owner)

"""What the store needs of a kind of database."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Protocol

import sqlalchemy as sa

from slicectl.model.leadership import Location

Check = Callable[[], None]  # raises a failure if a lock has been lost; any thread may call it


class Taken(Exception):
    """Someone else holds the lock."""


class Backend(Protocol):
    name: str  # for messages, so without a password

    def transaction(self, writes: bool) -> AbstractContextManager[sa.Connection]:
        """A reader sees one state throughout. Writers take turns from their first read."""

    def lock(self, name: str, wait: bool, shared: bool) -> AbstractContextManager[None]:
        """It belongs to the calling thread, and is freed if the process dies."""

    def why_unfit(self, connection: sa.Connection) -> str | None:
        """What is wrong with the database as it was made."""

    def lock_check(self) -> Check:
        """For the locks that the calling thread holds now."""

    def location(self, connection: sa.Connection) -> Location: ...

    def skip_to(self, connection: sa.Connection, column: sa.Column[int], number: int) -> None:
        """New rows get higher numbers than this, and than any that was given before."""

    def close(self) -> None: ...

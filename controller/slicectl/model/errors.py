"""Errors that are shown to people as one message, with the exit code of each."""

from collections.abc import Iterable
from datetime import datetime
from difflib import get_close_matches


class SlicectlError(Exception):
    exit_code = 1

    def document(self) -> dict[str, str]:
        return {"error": str(self)}

    def for_callers(self) -> str:
        """What may be said over the network."""
        return str(self)


class Failure(SlicectlError):
    """A host, the solver or the store let us down."""


class StoreFailure(Failure):
    """The database cannot be reached, read or written."""

    def for_callers(self) -> str:
        is_full = "disk is full" in str(self) or "No space left" in str(self)
        cause = "its disk is full" if is_full else "its database cannot be reached or used"
        return f"The store failed: {cause}. Nothing is half done, and the server's log says more."


class NoHosts(Failure):
    """The inventory was imported without a hosts file."""


class TimedOut(Failure):
    """A solve was stopped at its deadline."""


class Abandoned(SlicectlError):
    """A solve was stopped because its caller had gone."""

    def __str__(self) -> str:
        return "The connection closed, so the request was not solved."


class Busy(SlicectlError):
    """The caller is past their share of a server. Nothing was done."""

    def __init__(self, message: str, retry_after: int = 1) -> None:
        super().__init__(message)
        self.retry_after = retry_after  # seconds


class BadInput(SlicectlError):
    """A file or an argument is wrong."""

    exit_code = 2


class Unknown(BadInput):
    """There is nothing of that name, or nothing that the caller may see."""


class Forbidden(BadInput):
    """The caller's role does not allow it."""


class TooLarge(BadInput):
    """An input is past its limit."""


class CannotRenew(SlicectlError):
    exit_code = 3

    def __init__(self, message: str, latest: datetime) -> None:
        super().__init__(message)
        self.latest = latest  # the end that can be granted

    def document(self) -> dict[str, str]:
        return super().document() | {"latest": self.latest.strftime("%Y-%m-%dT%H:%M:%SZ")}


class Conflict(SlicectlError):
    """The state has changed."""

    exit_code = 4


class NameTaken(Conflict):
    """A slice holds it."""


def bad_place(source: str, line: int | None, cause: str) -> BadInput:
    return BadInput(f"{source}, line {line}: {cause}" if line else f"{source}: {cause}")


def did_you_mean(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """A sentence to append to a message, or nothing when no known word is near."""
    by_lower_case = {name.lower(): name for name in sorted(known)}
    nearest = get_close_matches(word.lower()[:200], by_lower_case, 1, likeness)
    return f' Did you mean "{by_lower_case[nearest[0]]}"?' if nearest else ""


def some(words: Iterable[str], most: int = 6) -> str:
    """A list in prose, cut short where it is long."""
    listed = list(words)
    if len(listed) > most:
        listed[most - 1 :] = [f"{len(listed) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def quoted(names: Iterable[str]) -> str:
    return some(f'"{name}"' for name in dict.fromkeys(names))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def with_reason(what: object, reason: str) -> str:
    return f"{what}: {reason}" if reason else str(what)

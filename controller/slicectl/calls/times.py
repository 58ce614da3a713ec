"""Lengths and times, read from users' text."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import TypeVar, overload

from slicectl.lazy import deferred
from slicectl.model.errors import BadInput
from slicectl.model.slice import Lease
from slicectl.model.units import format_moment, parse_duration

T = TypeVar("T")
EARLIEST = "earliest"
_JUST_NOW = timedelta(minutes=2)  # a start so lately past was meant to be now
_local_zone: Callable[[], tzinfo] = deferred("dateutil.tz:tzlocal")
_parse_moment: Callable[[str, datetime, tzinfo], datetime] = deferred("slicectl.model.moments:parse_moment")


@dataclass(frozen=True)
class When:
    start: datetime | None = None
    length: timedelta | None = None
    until: datetime | None = None
    earliest: bool = False  # at the first time that fits

    @property
    def is_open(self) -> bool:
        """It names no date, so its length can count from its deployment."""
        return not (self.start or self.until or self.earliest)

    @property
    def start_text(self) -> str | None:
        """For a call, which may be read in another zone."""
        return EARLIEST if self.earliest else self.start.isoformat() if self.start else None

    @property
    def until_text(self) -> str | None:
        return self.until.isoformat() if self.until else None

    def lease(self, now: datetime, usual: timedelta) -> Lease:
        if self.start and self.start < now - _JUST_NOW:
            raise BadInput(f"The start, {format_moment(self.start)}, has passed.")
        starts = max(now, self.start or now)
        if self.until and self.until <= starts:
            raise BadInput(f"The end, {format_moment(self.until)}, must be after {format_moment(starts)}.")
        return Lease(starts, self.until or starts + (self.length or usual))


def read_when(start: str | None, length: str | None, until: str | None, zone: tzinfo | None = None) -> When:
    """Times that name no zone are in this one, or else in this machine's."""

    def moment(text: str) -> datetime:
        return _parse_moment(text, datetime.now(UTC), zone or _local_zone())

    earliest = (start or "").strip().lower() == EARLIEST
    if until is not None and (length is not None or earliest):
        raise BadInput(f"--until goes with neither --for nor --start {EARLIEST}.")
    begin = _read("--start", None if earliest else start, moment)
    return When(begin, read_duration("--for", length), _read("--until", until, moment), earliest)


@overload
def read_duration(flag: str, text: str) -> timedelta: ...
@overload
def read_duration(flag: str, text: None) -> None: ...
def read_duration(flag: str, text: str | None) -> timedelta | None:
    return _read(flag, text, parse_duration)


def _read(flag: str, text: str | None, parse: Callable[[str], T]) -> T | None:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise BadInput(f"{flag}: {error}.") from None

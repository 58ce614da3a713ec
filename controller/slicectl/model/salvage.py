"""The files of a guest that ended without being deleted."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Salvage:
    host: str
    folder: str  # its name there, which is never used twice
    serial: int
    slice: str
    node: str
    owner: str
    vm: bool
    mib: int
    since: datetime
    until: datetime
    is_kept: bool = True  # otherwise it is erased whenever its host is seen to have it
    number: int = 0  # the store gives it; later ones have higher numbers

"""A slice's way out."""

from dataclasses import dataclass

NO_EGRESS = "egress is off, so start-up commands cannot download anything. An operator can turn it on."


@dataclass(frozen=True)
class Egress:
    kbps: int  # for each guest, each way
    allowed: tuple[str, ...] = ()  # private ranges that it may reach after all
    denied: tuple[str, ...] = ()

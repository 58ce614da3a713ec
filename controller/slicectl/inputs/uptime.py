"""How long this machine has been up, which no setting of its clock changes."""

from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def boot() -> str:
    """With the first process's start, since a container may count its uptime from that."""
    parts = []
    with suppress(OSError, IndexError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
        parts.append(Path("/proc/1/stat").read_text().rpartition(")")[2].split()[19])
    return " ".join(parts)


def uptime() -> float | None:
    """In seconds, sleep included. None where the system does not say."""
    with suppress(OSError):
        return float(Path("/proc/uptime").read_text().split()[0])
    return None

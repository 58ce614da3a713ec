"""The catalogue of images, and how a request's name for one is looked up in it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from slicectl.model.substrate import short_name

REGISTRY = "docker://"

_SYSTEM = re.compile(r"(ubuntu|debian|centos|rocky|alma|fedora|fbsd|freebsd)[a-z]*[-_:]?([0-9]{1,2})?")
_KIN = {"rocky": "centos", "alma": "centos", "fbsd": "freebsd"}


@dataclass(frozen=True)
class Blob:
    """A file in the state folder, by its SHA-256."""

    digest: str
    bytes: int
    source: str


@dataclass(frozen=True)
class CatalogueImage:
    name: str
    added: datetime
    root: Blob | None = None  # for containers
    disk: Blob | None = None  # for VMs
    aliases: tuple[str, ...] = ()
    owner: str = ""  # of one that was saved from a guest. No one else may use it
    is_default: bool = False

    @property
    def blobs(self) -> list[Blob]:
        return [blob for blob in (self.root, self.disk) if blob]

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, *self.aliases


def is_remote(source: str) -> bool:
    return source.startswith((REGISTRY, "http://", "https://"))


def spelling(name: str) -> str:
    """One for project//name, project:name and project:name:VERSION, under any authority."""
    if name.startswith(REGISTRY):
        return name
    short = short_name(name).lower().replace("//", ":")
    return re.sub(r"^([^:]+:[^:]+):[0-9]+$", r"\1", short)


def called(name: str, known: Iterable[str]) -> str | None:
    """A known name without a project stands for that name in any."""
    by_spelling, wanted = {spelling(each): each for each in known}, spelling(name)
    if name in by_spelling.values():
        return name
    return by_spelling.get(wanted) or (None if name.startswith(REGISTRY) else by_spelling.get(wanted.partition(":")[2]))


def closest(name: str, known: Iterable[str]) -> str | None:
    """The same system in the nearest release. Of two as near, the later."""
    if (wanted := _system(name)) is None:
        return None
    alike = [(found[1], each) for each in known if (found := _system(each)) and found[0] == wanted[0]]
    nearest = min(alike, key=lambda pair: (abs(pair[0] - (wanted[1] or 100)), -pair[0]), default=None)
    return nearest[1] if nearest else None


def _system(name: str) -> tuple[str, int] | None:
    found = _SYSTEM.search(spelling(name))
    return (_KIN.get(found[1], found[1]), int(found[2] or 0)) if found else None


def registry_reference(text: str) -> str | None:
    """In full, as Docker reads it: ubuntu is docker.io/library/ubuntu:latest. None for what is no reference."""
    part = r"[a-z0-9]+(?:[._-]+[a-z0-9]+)*"
    pattern = (
        rf"(?:([A-Za-z0-9][A-Za-z0-9.-]*(?::[0-9]+)?)/)?({part}(?:/{part})*)(:\w[\w.-]*)?(@sha256:[0-9a-f]{{64}})?"
    )
    if len(text) > 400 or not (found := re.fullmatch(pattern, text.removeprefix(REGISTRY), re.ASCII)):
        return None
    host, path, tag, digest = found.groups()
    if host and host != "localhost" and not re.search("[.:]", host):
        host, path = None, f"{host}/{path}"
    if host in (None, "docker.io") and "/" not in path:
        path = f"library/{path}"
    return f"{REGISTRY}{host or 'docker.io'}/{path}{digest or tag or ':latest'}"

"""How hosts are reached, and what they are given to run. The hosts file is read into these values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from slicectl.model.substrate import short_name


@dataclass(frozen=True)
class Login:
    address: str
    port: int = 22
    user: str = "root"
    key: str | None = None  # the path of a private key; without one, the SSH agent is asked
    host_key: str | None = None
    known_hosts: str | None = None
    proxy_command: tuple[str, ...] = ()
    jump: "Login | None" = None


@dataclass(frozen=True)
class Managed:
    login: Login
    devices: Mapping[str, str]  # the network interface of each cable
    sudo: bool = False
    data_dir: str = "/var/lib/slicectl"
    public_address: str | None = None  # where experimenters reach it, if not at the controller's address for it
    fence: tuple[str, ...] = ()  # a command, run on the controller, that switches it off


@dataclass(frozen=True)
class Entrance:
    """Where an experimenter logs in to a guest."""

    address: str
    port: int
    user: str
    command: str


@dataclass(frozen=True)
class Published:
    """Where anyone reaches a TCP port of a guest."""

    port: int
    address: str
    host_port: int


@dataclass(frozen=True)
class Image:
    """Paths on the hosts."""

    root: str | None = None  # for containers; None lends them the host's own programs
    disk: str | None = None  # for VMs
    kernel: str | None = None  # for a disk that has no boot loader
    initrd: str | None = None
    arguments: str = "root=/dev/vda console=ttyS0"


@dataclass(frozen=True)
class Access:
    hosts: Mapping[str, Managed]  # a switch that is left out is passive
    images: Mapping[str, Image] = field(default_factory=dict)
    default_image: str | None = None
    vms: Mapping[str, bool] = field(default_factory=dict)  # whether a VM serves each sliver type, or "default"
    downloads: tuple[str, ...] = ()  # URLs at or below which install services may be fetched
    libvirt: bool = False  # the servers have it, though no image here has a disk

    @property
    def has_vms(self) -> bool:
        return self.libvirt or any(image.disk for image in self.images.values())

    def image(self, name: str | None, for_vm: bool) -> Image:
        images = (self.images.get(each or "", Image()) for each in (name, self.default_image))
        return next((image for image in images if (image.disk if for_vm else image.root)), Image())

    def may_fetch(self, url: str) -> bool:
        parts = url_parts(url)
        return bool(parts) and any(parts[: len(allowed)] == allowed for allowed in map(url_parts, self.downloads))


def url_parts(url: str) -> tuple[str, ...]:
    """Scheme, host, port and path segments. Empty for a URL that a server might read as another place."""
    try:
        parts = urlsplit(url)
        port = parts.port or {"http": 80, "https": 443}[parts.scheme]
    except (ValueError, KeyError):
        return ()
    path = unquote(parts.path)
    is_plain = re.fullmatch(r"[!-\[\]-~]+", url) and "@" not in parts.netloc and not re.search(r"\.\.|[\\%]", path)
    if not (is_plain and parts.hostname and parts.scheme in ("http", "https")):
        return ()
    return parts.scheme, parts.hostname, str(port), *filter(None, path.split("/"))


DEVICE_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}")


def advertised_device(port: str) -> str | None:
    """The eth1 of "pc3:eth1", if Linux could call an interface that."""
    name = short_name(port).rpartition(":")[2]
    return name if DEVICE_NAME.fullmatch(name) else None

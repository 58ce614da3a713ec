"""What an experimenter asks for: nodes, and links between their interfaces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from slicectl.model.substrate import Kind
from slicectl.model.units import COUNTED, STORAGE, TENANCY, WHOLE_HOST

SOFT_SHARE = 0.5  # unless a request gives its own
_SHARE_STEPS = 10**9


@dataclass(frozen=True)
class Service:
    """An install (a URL and a folder) or execute (a command and a shell) element."""

    action: str
    what: str
    where: str


@dataclass(frozen=True)
class Blockstore:
    name: str
    mount_point: str
    mib: int  # 0 shares the guest's own disk


@dataclass(frozen=True)
class Node:
    id: str
    kind: Kind = Kind.SERVER
    size: Mapping[str, int] = field(default_factory=dict)
    needs: Mapping[str, str] = field(default_factory=dict)  # functional attributes that its host must offer
    exclusive: bool = False
    host: str | None = None  # bound to this host
    manager: str | None = None
    site: str | None = None
    image: str | None = None
    services: tuple[Service, ...] = ()
    vm: bool = False  # otherwise its guest is a container
    image_digest: str | None = None  # of an image from the catalogue
    blockstores: tuple[Blockstore, ...] = ()
    inside: str | None = None  # the node on whose whole machine it is instantiated
    holds_key: bool = True  # its root has the private half of the slice's key pair
    accepts_key: bool = True  # and lets in whoever has it
    published: tuple[int, ...] = ()  # TCP ports

    @property
    def demand(self) -> Mapping[str, int]:
        """Its size, with its blockstores."""
        stored = sum(each.mib for each in self.blockstores)
        return {**self.size, STORAGE: self.size.get(STORAGE, 0) + stored} if stored else self.size

    def urls(self) -> list[str]:
        return list(dict.fromkeys(service.what for service in self.services if service.action == "install"))


@dataclass(frozen=True)
class Member:
    """One node's interface on a link."""

    node: str
    interface: str = ""
    addresses: tuple[str, ...] = ()  # each with its prefix length
    port: str | None = None  # bound to this interface of its host
    device: str | None = None  # its name in the guest. Tailoring fills in this and the next
    mac: str | None = None


@dataclass(frozen=True)
class Link:
    id: str
    members: tuple[Member, ...]
    kbps: int | None = None  # None until the default is applied
    latency_us: int | None = None  # an upper bound

    @property
    def is_lan(self) -> bool:
        return len(self.members) > 2

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(member.node for member in self.members)


@dataclass(frozen=True)
class Tie:
    """What only another testbed could give, such as a shared VLAN."""

    element: str  # node, link or rspec
    subject: str
    what: str


class Routing(StrEnum):
    STATIC = "static"  # a node with several links forwards, and all get routes
    NONE = "none"
    ROUTERS = "routers"  # IPv4 routes through routers alone, which slices of the first release keep


@dataclass(frozen=True)
class Request:
    nodes: tuple[Node, ...]
    links: tuple[Link, ...] = ()
    share: float = 1.0  # of a server's size that is reserved: 1 is hard QoS, less is soft
    split: bool = True
    max_paths: int | None = None
    colocate: bool = False
    restartable: bool = False  # its guests may be started afresh on other hosts
    routing: Routing = Routing.ROUTERS
    parameters: Mapping[str, str] = field(default_factory=dict)  # of the profile that it came from
    passwords: tuple[str, ...] = ()  # the names of secrets to be made

    @cached_property
    def node(self) -> Mapping[str, Node]:
        return {node.id: node for node in self.nodes}

    def share_of(self, node: Node) -> float:
        return self.share if node.kind is Kind.SERVER and not (node.exclusive or node.inside) else 1.0

    def reserved(self, node: Node) -> dict[str, int]:
        """What a node books on its host."""
        share = self.share_of(node)
        amounts = {
            # In whole numbers, or 10 x 0.3 would come out above 3 and book 4.
            name: amount if name in COUNTED else -(-amount * round(share * _SHARE_STEPS) // _SHARE_STEPS)
            for name, amount in node.demand.items()
        }
        return amounts | {TENANCY: WHOLE_HOST if node.exclusive else 0 if node.inside else 1}

    def part(self, nodes: Sequence[Node]) -> "Request":
        """These nodes, and the links among them."""
        ids = {node.id for node in nodes}
        return replace(self, nodes=tuple(nodes), links=tuple(link for link in self.links if ids.issuperset(link.nodes)))

    def path_limit(self) -> int | None:
        return self.max_paths if self.split else 1

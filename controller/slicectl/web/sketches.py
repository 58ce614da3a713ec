"""What the editor draws. Amounts stay as they were typed until they are read here."""

from collections import Counter
from collections.abc import Callable, Mapping
from ipaddress import ip_interface
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, Field

from slicectl.model import units
from slicectl.model.errors import BadInput
from slicectl.model.request import Blockstore, Routing

T = TypeVar("T")
MOST_DRAWN = 300  # nodes


class Flaw(BadInput):
    def __init__(self, subject: str, message: str) -> None:
        super().__init__(message)
        self.subject = subject


class End(BaseModel):
    node: str
    interface: str = ""
    addresses: list[Annotated[str, AfterValidator(lambda text: str(ip_interface(text)))]] = []
    port: str | None = None
    device: str | None = None
    mac: str | None = None


class Task(BaseModel):
    action: Literal["install", "execute"]
    what: str
    where: str


class Vertex(BaseModel):
    id: str
    kind: Literal["server", "whole", "router", "switch"] = "server"
    x: float = 0
    y: float = 0
    amounts: dict[Literal["cores", "memory", "storage", "vms", "interfaces", "routers"], str] = {}
    host: str = ""
    position: str = ""  # latitude, longitude
    # What an RSpec brought, and the editor only carries along.
    needs: dict[str, str] = {}
    offers: dict[str, tuple[str, ...]] = {}
    origin: tuple[str, str] | None = None  # the name that it was shown under, and the id that it keeps until renamed
    available: bool = True
    whole: bool = True
    manager: str | None = None
    site: str | None = None
    image: str | None = None
    services: list[Task] = []
    blockstores: tuple[Blockstore, ...] = ()
    inside: str | None = None
    holds_key: bool = True
    accepts_key: bool = True
    published: tuple[int, ...] = ()


class Wire(BaseModel):
    id: str
    ends: list[End]
    is_lan: bool = False
    x: float = 0
    y: float = 0
    bandwidth: str = ""
    latency: str = ""
    origin: tuple[str, str] | None = None


class Sketch(BaseModel):
    nodes: list[Vertex] = Field(default=[], max_length=MOST_DRAWN)
    links: list[Wire] = Field(default=[], max_length=10 * MOST_DRAWN)
    share: str = "100%"
    split: bool = True
    max_paths: int | None = None
    colocate: bool = False
    restartable: bool = False
    routing: Routing = Routing.STATIC
    parameters: dict[str, str] = {}
    passwords: tuple[str, ...] = ()
    domain: str = "testbed.example"
    first_domain: str = ""  # that it was read with


def read_field(subject: str, what: str, text: str, parse: Callable[[str], T]) -> T | None:
    try:
        return parse(text) if text.strip() else None
    except ValueError as error:
        raise Flaw(subject, f"The {what}{f' of {subject}' if subject else ''}: {error}.") from None


def read_amounts(vertex: Vertex) -> dict[str, int]:
    readers = ((word, text, *units.CAPACITY_WORDS[word]) for word, text in vertex.amounts.items())
    found = {resource: read_field(vertex.id, word, text, parse) for word, text, resource, parse in readers}
    return {resource: amount for resource, amount in found.items() if amount is not None}


def amount_texts(amounts: Mapping[str, int]) -> dict[str, str]:
    def text(resource: str) -> str:
        said = units.format_amount(resource, amounts[resource])
        return said if resource in (units.MEMORY, units.STORAGE) else said.split()[0]

    return {word: text(resource) for word, (resource, _) in units.CAPACITY_WORDS.items() if resource in amounts}


def read_rates(wire: Wire) -> tuple[int | None, int | None]:
    return read_field(wire.id, "bandwidth", wire.bandwidth, units.parse_kbps), read_field(
        wire.id, "latency", wire.latency, units.parse_latency
    )


def rate_texts(kbps: int | None, latency_us: int | None) -> dict[str, str]:
    return {
        "bandwidth": units.format_amount(units.BANDWIDTH, kbps) if kbps is not None else "",
        "latency": f"{latency_us / 1000:.12g} ms" if latency_us else "",
    }


def require_sound(sketch: Sketch) -> None:
    for parts, kind in ((sketch.nodes, "node"), (sketch.links, "link")):
        for name, uses in Counter(part.id for part in parts).items():
            if uses > 1 or not name or name != name.strip():
                raise Flaw(
                    name, f'Each {kind} needs a name of its own, with no space around it, and "{name}" is not one.'
                )
    names = {vertex.id for vertex in sketch.nodes}
    for wire in sketch.links:
        if not wire.ends or any(end.node not in names for end in wire.ends):
            raise Flaw(wire.id, f'"{wire.id}" joins nothing yet. Link nodes to it.')


def as_xml(write: Callable[[], str]) -> str:
    try:
        return write()
    except ValueError:
        raise Flaw("", "A name holds a character that XML cannot.") from None

"""Our extension, for the capacities and qualities that GENI has no words for. See docs/rspecs.md."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal

from slicectl.model import units
from slicectl.model.errors import did_you_mean
from slicectl.model.request import SOFT_SHARE, Request
from slicectl.model.substrate import Kind
from slicectl.rspec.document import Document, Element, attribute, elements, local, namespace, parse_flag

SLICECTL = "urn:slicectl:rspec:1"
DEVICE = f"{{{SLICECTL}}}device"  # an attribute of an interface

_KNOWN: dict[str, Collection[str]] = {
    "capacity": [*units.CAPACITY_WORDS, "kind"],
    "size": ["cores", "memory", "storage"],
    "attribute": ["name", "value"],
    "slice": ["qos", "share", "split", "max_paths", "colocate", "restartable"],
    "publish": ["port", "address", "host_port"],
    "path": ["kbps"],
    "hop": ["host", "link"],
}
_PARENTS = {"slice": {"rspec"}, "path": {"link"}, "hop": {"path"}, "size": {"node", "sliver_type"}}


def check_spelling(document: Document) -> None:
    """A slip in our own vocabulary would otherwise change the meaning in silence."""
    for element in document.root.iter(f"{{{SLICECTL}}}*"):
        name, parent = local(element), element.getparent()
        if name not in _KNOWN:
            raise document.error(element, f"slicectl has no element <{name}>.{did_you_mean(name, _KNOWN)}")
        parents = _PARENTS.get(name, {"node"})
        if parent is None or local(parent) not in parents:
            raise document.error(element, f"<{name}> belongs inside <{min(parents)}>.")
        for key in map(str, element.attrib):
            if key.lower() not in _KNOWN[name]:
                advice = did_you_mean(key, _KNOWN[name]) or f" It has: {', '.join(_KNOWN[name])}."
                raise document.error(element, f'<{name}> has no attribute "{key}".{advice}')


def ours(parent: Element, name: str) -> list[Element]:
    return [child for child in elements(parent) if namespace(child) == SLICECTL and local(child) == name]


def amounts(document: Document, parent: Element, name: str) -> dict[str, int]:
    """The resources in a capacity or size element."""
    return {
        resource: amount
        for element in ours(parent, name)
        for word, (resource, parse) in units.CAPACITY_WORDS.items()
        if (amount := document.value(element, word, parse)) is not None
    }


def amount_attributes(given: Mapping[str, int]) -> dict[str, str]:
    """The reverse of `amounts`."""
    written = {}
    for word, (resource, _) in units.CAPACITY_WORDS.items():
        if resource in given:
            number = Decimal(given[resource]) / (1000 if resource == units.CPU else 1)
            written[word] = f"{number}{'MiB' if resource in (units.MEMORY, units.STORAGE) else ''}"
    return written


def kind(document: Document, node: Element) -> Kind | None:
    def parse(text: str) -> Kind:
        if text.lower() not in tuple(Kind):
            raise ValueError(f'"{text[:40]}" is not server, router or switch')
        return Kind(text.lower())

    return document.value(next(iter(ours(node, "capacity")), None), "kind", parse)


def attributes(document: Document, node: Element) -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for element in ours(node, "attribute"):
        name, value = attribute(element, "name"), attribute(element, "value")
        if not name or not value:
            raise document.error(element, "<attribute> needs a name and a value.")
        found[name.lower()] = (*found.get(name.lower(), ()), value)
    return found


def with_slice_options(document: Document, request: Request) -> Request:
    for element in ours(document.root, "slice"):
        share = document.value(element, "share", units.parse_share)
        qos = (attribute(element, "qos") or ("soft" if share else "hard")).lower()
        if qos not in ("hard", "soft"):
            raise document.error(element, f'qos is "hard" or "soft", not "{qos}".')
        if qos == "hard" and share not in (None, 1):
            raise document.error(element, 'a share needs qos="soft": hard QoS reserves everything.')
        max_paths = document.value(element, "max_paths", units.parse_count)
        if max_paths == 0:
            raise document.error(element, "max_paths must be at least 1.")
        request = replace(
            request,
            share=(share or SOFT_SHARE) if qos == "soft" else 1.0,
            split=document.value(element, "split", parse_flag) is not False,
            max_paths=max_paths,
            colocate=bool(document.value(element, "colocate", parse_flag)),
            restartable=bool(document.value(element, "restartable", parse_flag)),
        )
    return request

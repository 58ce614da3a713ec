"""Tells what kind of file it has, and hands it to the right reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from slicectl.inputs.text import Source, decode
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput
from slicectl.rspec import extension, sfa
from slicectl.rspec.document import MAX_TAGS, Document, attribute, local
from slicectl.rspec.read_advertisement import read_advertisement
from slicectl.rspec.read_request import element_id, read_request
from slicectl.rspec.results import Advertisement, RequestReading

MAX_HOSTS, MAX_CABLES = 50_000, 200_000

_NODE, _LINK = (re.compile(rf"<(?:\w{{1,20}}:)?(?:{name})[\s/>]") for name in ("node", "link|edge"))
_read_gml: Callable[..., Advertisement] = deferred("slicectl.rspec.topology:read_gml")
_read_graphml: Callable[..., Advertisement] = deferred("slicectl.rspec.topology:read_graphml")
_KINDS = ("advertisement", "request", "manifest")
_GML = re.compile(r"(?:\s++|#.*+|(?:Creator|Version)\b.*+)*+graph\s*\[", re.IGNORECASE)


def read_rspec(source: Source, wanted: str | None = None) -> Advertisement | RequestReading:
    """`wanted` settles a file that could be of either kind."""
    _require_few_enough(source.name, text := decode(source))
    if _GML.match(text):
        return _read_gml(source)
    document = Document(source)
    if local(document.root) == "graphml":
        return _read_graphml(document)
    if local(document.root) != "rspec":
        raise document.error(document.root, f"not an RSpec: its root is <{local(document.root)}>.")
    extension.check_spelling(document)
    if sfa.is_sfa(document):
        return _read_sfa(document, wanted)
    kind = _kind(document)
    return read_advertisement(document) if kind == "advertisement" else read_request(document, kind)


def expect_advertisement(source: Source) -> Advertisement:
    reading = read_rspec(source, "advertisement")
    if not isinstance(reading, Advertisement):
        raise BadInput(f"{source.name}: this is a {reading.kind}, where a testbed's advertisement is needed.")
    return reading


def expect_request(source: Source) -> RequestReading:
    reading = read_rspec(source)
    if not isinstance(reading, RequestReading):
        raise BadInput(f"{source.name}: this is an advertisement, where a request is needed.")
    if reading.faults:
        raise BadInput(reading.faults[0])
    return reading


def _require_few_enough(name: str, text: str) -> None:
    """Counts in the text, so that a file past the limits is not parsed first."""
    if not MAX_HOSTS < text.count("<") <= MAX_TAGS:  # the parser has its own words for the second
        return
    for tag, limit in ((_NODE, MAX_HOSTS), (_LINK, MAX_CABLES)):
        if next(islice(tag.finditer(text), limit, None), None):
            raise BadInput(f"{name}: past the limit of {MAX_HOSTS:,} nodes and {MAX_CABLES:,} links.")


def _read_sfa(document: Document, wanted: str | None) -> Advertisement | RequestReading:
    kind = sfa.sfa_kind(document)
    if wanted == "advertisement" or kind == "advertisement":
        advertisement = sfa.read_sfa_advertisement(document)
        if kind == "advertisement" or advertisement.substrate.hosts:
            return advertisement
    ignored = sfa.rewrite_as_geni(document)
    reading = read_request(document, kind)
    return replace(reading, ignored=(*ignored, *reading.ignored))


def _kind(document: Document) -> str:
    """The type attribute is often missing and sometimes wrong, so the content has the last word."""
    declared = (attribute(document.root, "type") or "").lower()
    parts = document.children(document.root, "node") + document.children(document.root, "link")
    if not parts:
        only_stitching = any(local(part) == "aggregate" for part in document.root.iterfind("*/*"))
        return declared if declared in _KINDS else "advertisement" if only_stitching else "request"
    if any(map(element_id, parts)):
        kind = "manifest" if declared == "manifest" else "request"
    elif declared in _KINDS and not any(document.children(part, "available") for part in parts):
        kind = declared
    else:
        kind = "advertisement"
    if kind != declared:
        said = f'says that its type is "{declared}"' if declared else "does not give its type"
        document.warn(f"The file {said}; by its content it is read as {kind}.")
    return kind

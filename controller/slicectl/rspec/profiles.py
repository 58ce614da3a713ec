"""What CloudLab's profiles ask of a node beyond its size: blockstores, keys, parameters and the like."""

import posixpath
import re
from dataclasses import replace

from slicectl.model import units
from slicectl.model.image import registry_reference
from slicectl.model.remarks import Remarks
from slicectl.model.request import Blockstore, Node, Request
from slicectl.rspec import extension
from slicectl.rspec.document import Document, Element, attribute, elements, local, named, parse_flag

PARAMETERS = "http://www.protogeni.net/resources/rspec/ext/profile-parameters/1"
PARAMETER_PREFIX = "emulab.net.parameter."
WEB_PORTS = (80, 443)

_MOST_PARAMETER_BYTES = 64 * 2**10  # each guest gets them
_MOST_OF_A_KIND = 16  # blockstores or ports of a node, and passwords
_NO_MOUNT_POINT = re.compile(r"/|/(proc|sys|\.slicectl|\.downloads)(/.*)?|/(dev|run|etc|usr|bin|sbin|lib|lib64|var)")


def with_node_options(document: Document, element: Element, node: Node, remarks: Remarks) -> Node:
    keys = next(iter(named(element, "rootkey")), None)
    relations = (each for each in document.children(element, "relation") if is_instantiation(each))
    return replace(
        node,
        image=node.image or _docker_image(document, element),
        blockstores=_blockstores(document, element, node.id, remarks),
        inside=attribute(next(relations, None), "client_id"),
        holds_key=document.value(keys, "private", parse_flag) is not False,
        accepts_key=document.value(keys, "public", parse_flag) is not False,
        published=_published(document, element, node.id, remarks),
    )


def is_instantiation(element: Element) -> bool:
    return local(element) == "relation" and (attribute(element, "type") or "").lower() == "instantiate_on"


def _docker_image(document: Document, node: Element) -> str | None:
    sliver = document.child(node, "sliver_type")
    docker = next(iter(named(sliver, "docker")), None) if sliver is not None else None
    text, server = attribute(docker, "extimage"), attribute(docker, "extserver")
    text = f"{server}/{text}" if text and server else text
    return text and (registry_reference(text) or text)


def _blockstores(document: Document, node: Element, id_: str, remarks: Remarks) -> tuple[Blockstore, ...]:
    found: dict[str, Blockstore] = {}
    for number, element in enumerate(named(node, "blockstore"), 1):
        name, given = attribute(element, "name") or f"bs{number}", attribute(element, "mountpoint")
        place = posixpath.normpath("/" + (given or f"/mnt/store{number}").lstrip("/"))
        if (dataset := attribute(element, "dataset")) or (attribute(element, "class") or "").lower() == "remote":
            lack = f"its files will be missing from {given}" if given else "its files will be missing"
            remarks.warn(id_, f'this testbed has no datasets, and so not "{dataset or name}": {lack}.')
        elif _NO_MOUNT_POINT.fullmatch(place) or place in found or len(place) > 200 or not place.isprintable():
            remarks.warn(id_, f'blockstore "{name}" is not made, since it cannot be mounted at {given}.')
        elif len(found) == _MOST_OF_A_KIND:
            remarks.warn(id_, f"only the first {_MOST_OF_A_KIND} blockstores are made.")
        else:
            found[place] = Blockstore(name, place, document.value(element, "size", units.parse_storage) or 0)
            if not given:
                remarks.warn(id_, f'blockstore "{name}" is no bare device here: it is mounted at {place}.')
    return tuple(found[place] for place in sorted(found))  # so that one within another is mounted after it


def _parse_port(text: str) -> int:
    if not 1 <= (port := units.parse_count(text)) <= 65535:
        raise ValueError(f"{port} is not a TCP port")
    return port


def _published(document: Document, node: Element, id_: str, remarks: Remarks) -> tuple[int, ...]:
    ports: dict[int, None] = {}
    for element in extension.ours(node, "publish"):
        if (port := document.value(element, "port", _parse_port)) is None:
            raise document.error(element, "<publish> needs a port.")
        ports[port] = None
        if len(ports) > _MOST_OF_A_KIND:
            raise document.error(element, f"a node can publish at most {_MOST_OF_A_KIND} ports.")
    if named(node, "routable_control_ip"):
        which = "the ports that it publishes" if ports else "its ports 80 and 443"
        remarks.warn(id_, f"it gets no public address of its own: {which} are reached at other ports of its host.")
        return tuple(ports) or WEB_PORTS
    return tuple(ports)


def with_request_options(document: Document, request: Request) -> Request:
    passwords = dict.fromkeys(filter(None, (attribute(each, "name") for each in named(document.root, "password"))))
    if len(passwords) > _MOST_OF_A_KIND:
        document.warn(f"Only the first {_MOST_OF_A_KIND} passwords are made.")
    return replace(request, passwords=tuple(passwords)[:_MOST_OF_A_KIND], parameters=_parameters(document))


def _parameters(document: Document) -> dict[str, str]:
    """A list's values are on lines of their own."""
    found = {}
    for item in (item for data_set in named(document.root, "data_set") for item in elements(data_set)):
        if name := (attribute(item, "name") or "").removeprefix(PARAMETER_PREFIX):
            values = (each.text or "" for each in item.iter("{*}data_item", "{*}data_member_item"))
            found[name] = "\n".join(values)
    for old in (each for given in named(document.root, "profile_parameters") for each in named(given, "parameter")):
        name, _, value = (old.text or "").strip().partition("=")
        found.setdefault(name, value.removeprefix('"').removesuffix('"'))
    if sum(len(name) + len(value) for name, value in found.items()) > _MOST_PARAMETER_BYTES:
        document.warn(
            f"The parameters pass {_MOST_PARAMETER_BYTES // 2**10} KiB, so geni-get has them only in the manifest."
        )
        return {}
    return found

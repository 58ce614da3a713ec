"""The conventions of Emulab, InstaGENI and CloudLab, most of which ExoGENI shares."""

from slicectl.model import units
from slicectl.model.request import Routing
from slicectl.rspec.document import Document, Element, attribute, named

EMULAB = "http://www.protogeni.net/resources/rspec/ext/emulab/1"

# Types that every PC lists, and that say nothing of its hardware.
_ROLES = ("lan", "delay")


def is_hardware(hardware_type: str) -> bool:
    return hardware_type.lower().split("-")[0] not in _ROLES


def _parse_slots(text: str) -> int:
    # Emulab counts down from a limit that an operator may have overshot.
    return 0 if text.startswith("-") else units.parse_count(text)


def capacity(document: Document, node: Element) -> dict[str, int]:
    found: dict[str, int] = {}
    slots = {
        (attribute(hardware, "name") or "").lower(): document.value(node_type, "type_slots", _parse_slots)
        for hardware in document.children(node, "hardware_type")
        for node_type in named(hardware, "node_type")
    }
    # The other *-vm types repeat the pool that pcvm gives.
    pools: list[str] = [name for name in ("pcvm", "orca-vm-cloud") if name in slots]
    pools += [name for name in slots if name.endswith("-vm")]
    if pools and (count := slots[pools[0]]) is not None:
        found[units.VMS] = count
    for feature in named(node, "fd"):
        # The "cpu" feature is a clock rate, not a number of cores.
        if (attribute(feature, "name") or "").lower() == "ram":
            spent = (attribute(feature, "weight") or "").startswith("-")
            memory = 0 if spent else document.value(feature, "weight", units.parse_memory)
            if memory is not None:
                found[units.MEMORY] = memory
    return found


def size(document: Document, sliver_type: Element) -> dict[str, int]:
    words = {
        "cores": (units.CPU, units.parse_cores),
        "ram": (units.MEMORY, units.parse_memory),
        "disk": (units.STORAGE, units.parse_storage),
    }
    return {
        resource: amount
        for xen in (*named(sliver_type, "xen"), *named(sliver_type, "docker"))
        for word, (resource, parse) in words.items()
        if (amount := document.value(xen, word, parse))  # 0 asks for the default
    }


def routing(document: Document) -> Routing:
    element = next(iter(named(document.root, "routing_style")), None)
    style = (attribute(element, "style") or Routing.STATIC).lower()
    if style not in (Routing.STATIC, Routing.NONE):
        document.warn(f'routing_style "{style[:40]}" is not static or none, so the nodes get static routes.')
    return Routing.NONE if style == Routing.NONE else Routing.STATIC

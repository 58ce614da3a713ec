"""What a request holds besides what we place: ties to another testbed, and things that have no effect here."""

from collections.abc import Iterator

from slicectl.model.errors import did_you_mean
from slicectl.model.remarks import Remarks
from slicectl.model.request import Tie
from slicectl.rspec.document import Document, Element, attribute, elements, local, namespace
from slicectl.rspec.extension import SLICECTL
from slicectl.rspec.profiles import is_instantiation

# The attributes and children of each element that the readers take, or that only a manifest fills in.
_KNOWN = {
    "rspec": ("type expires generated generated_by valid_until", "node link"),
    "node": (
        "client_id virtual_id component_id component_name component_manager_id exclusive sliver_id",
        "sliver_type hardware_type interface services site host vnode available",
    ),
    "sliver_type": ("name", "disk_image xen docker compute_capacity"),
    "docker": ("extimage extserver cores ram disk", ""),
    "disk_image": ("name url os version description", ""),
    "xen": ("cores ram disk", ""),
    "compute_capacity": ("numcpucores ramsize disksize", ""),
    "hardware_type": ("name", "node_type"),
    "interface": ("client_id virtual_id component_id sliver_id mac_address device", "ip host"),
    "ip": ("address netmask mask type", ""),
    "services": ("", "install execute"),
    "link": ("client_id virtual_id sliver_id vlantag", "interface_ref property component_manager link_type site"),
    "interface_ref": ("client_id virtual_id component_id sliver_id", ""),
    "property": ("source_id dest_id capacity latency packet_loss", ""),
}
_FROM_EXTENSIONS = ("xen", "docker", "compute_capacity", "site", "vnode", "node_type")
_HONOURED = {
    "link": "vlan_tagging link_multiplexing trivial_ok",  # links are tunnels, so these hold already
    "node": "blockstore rootkey routable_control_ip",
    "rspec": "routing_style password data_set profile_parameters",
}
_TIES = {"link_shared_vlan": "shared VLAN", "openflow_controller": "OpenFlow controller"}
_EFFECTS = {
    "routable_pool": ": this testbed has no public addresses to lend, so the pool will be empty",
    "component_hop": ": the path is chosen here",
    "stitching": ": paths are chosen here, and end at this testbed",
    "login": ": logins come from the keys given with --key",
    "slicelogin": ": logins come from the keys given with --key",
    "location": ": it does not steer the choice of host",
}
# What editors keep for their own drawing.
_EDITORS = ("/ext/jacks/", "/ext/flack/", "/ext/client/", "/ext/history/", "/ext/apt-tour/", "jfed.iminds.be", "/xhtml")
_LAYER_2 = ("lan", "vlan", "ethernet", "l2")


def tie_in(element: Element) -> str | None:
    is_controller = local(element) == "controller" and "openflow" in namespace(element)
    return _TIES.get("openflow_controller" if is_controller else local(element))


class Extras:
    def __init__(self, document: Document) -> None:
        self.document, self.remarks = document, Remarks()
        self.ties: list[Tie] = []

    def look_into(self, element: Element, owner: str, subject: str) -> None:
        """`owner` is node, link or rspec, and `subject` its id."""
        known = _KNOWN[local(element)][1].split()
        for note in _notes(self.document, element):
            self.remarks.warn(subject, note)
        for child in elements(element):
            name, space, is_core = local(child), namespace(child), self.document.is_core(child)
            if what := tie_in(child):
                value = attribute(child, "name") or attribute(child, "url") or ""
                self.ties.append(Tie(owner, subject, f'{what} "{value}"'))
            elif name in known and (is_core or name in _FROM_EXTENSIONS):
                if name in _KNOWN and owner != "rspec":
                    self.look_into(child, owner, subject)
            elif name in _HONOURED.get(local(element), "").split() or is_instantiation(child):
                continue
            elif space != SLICECTL and not any(editor in space for editor in _EDITORS):
                advice = did_you_mean(name, known) if is_core and name not in _EFFECTS else ""
                key = f' "{attribute(child, "key")}"' if attribute(child, "key") else ""
                self.remarks.warn(subject, f"<{name}>{key} has no effect{_EFFECTS.get(name, '')}.{advice}")


def _notes(document: Document, element: Element) -> Iterator[str]:
    known = _KNOWN[local(element)][0].split()
    for key in map(str, element.attrib):
        name = key.rpartition("}")[2]
        if name.lower() not in known and name != "schemaLocation" and not any(editor in key for editor in _EDITORS):
            yield f"{name} of <{local(element)}> has no effect.{did_you_mean(name, known, 0.75)}"
    for name in ("sliver_type", "hardware_type", "disk_image"):
        if len(document.children(element, name)) > 1:
            yield f"only the first <{name}> counts."
    for kind in document.names(element, "link_type"):
        if kind.lower() not in _LAYER_2:
            yield f'link type "{kind}" becomes a layer-2 link.'
    if (attribute(element, "packet_loss") or "").strip("0.,%"):
        yield "packet_loss has no effect: no loss is added."

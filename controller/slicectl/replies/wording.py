"""Words for parts of documents, the same in the terminal and in the console."""

from collections.abc import Mapping

from slicectl.model.errors import counted, some
from slicectl.model.units import BANDWIDTH, CPU, MEMORY, ROUTERS, STORAGE, VMS, format_amount
from slicectl.replies.placements import AllocationDocument, FlowDocument, NodeDocument
from slicectl.replies.slices import SliceDocument
from slicectl.replies.testbed import HostDocument, InventoryDocument

OUTLOOKS = {
    "never": "it cannot fit on this testbed, even with nothing else booked.",
    "not_now": "it does not fit now.",
    "not_found": "no allocation was found in time, though one may exist.",
    "policy": "the operator's policy forbids it.",
}
_SOLVERS = {"cplex": "CPLEX", "highs": "HiGHS"}


def solver_name(solver: str) -> str:
    return _SOLVERS.get(solver, solver)


def rate(kbps: int | None, otherwise: str = "") -> str:
    return otherwise if kbps is None else format_amount(BANDWIDTH, kbps)


def amounts(given: Mapping[str, int]) -> str:
    labels = {CPU: "", MEMORY: " memory", STORAGE: " disk", VMS: "", ROUTERS: ""}
    return ", ".join(format_amount(name, given[name]) + label for name, label in labels.items() if name in given)


def size(node: NodeDocument, placed: AllocationDocument | None = None) -> str:
    is_vm = isinstance(placed, SliceDocument) and placed.guests[node.id].kind == "vm"
    sized = amounts({name: amount for name, amount in node.size.items() if name in (CPU, MEMORY, STORAGE)})
    kinds = {"VM": is_vm, "whole host": node.exclusive, "router": ROUTERS in node.size, sized: bool(sized)}
    return ", ".join(words for words, applies in kinds.items() if applies)


def path(flow: FlowDocument, names: Mapping[str, str]) -> str:
    return " - ".join(names[host] for host in flow.path)


def route(flows: list[FlowDocument], names: Mapping[str, str]) -> str:
    return "; ".join(f"{path(flow, names)} ({rate(flow.kbps)})" for flow in flows)


def method(placed: AllocationDocument) -> str:
    solver = f", solved by {solver_name(placed.solver)}" if placed.solver else ""
    qos = "hard QoS" if placed.share == 1 else f"soft QoS ({placed.share:.0%} reserved)"
    gap = "" if placed.gap is None else f", proven within {placed.gap:.2%} of the optimum"
    return f"Placed by {placed.algorithm}{solver}; {qos}; cost {placed.cost:.4g}{gap}"


def summary(inventory: InventoryDocument) -> str:
    names, takers = inventory.domains, sum(h.available and h.kind != "switch" for h in inventory.hosts)
    hosts, links = counted(len(inventory.hosts), "host"), counted(len(inventory.links), "link")
    domains = f", in {'domains' if len(names) > 1 else 'domain'} {some(names, 50)}" if names else ""
    return f"{hosts} ({takers:,} can take guests) and {links}{domains}"


def load(host: HostDocument) -> str:
    if host.booked_whole:
        return "whole host"
    limited = ((name, limit) for name, limit in host.capacity.items() if limit and host.booked.get(name))
    return ", ".join(f"{name} {host.booked[name] / limit:.0%}" for name, limit in limited)

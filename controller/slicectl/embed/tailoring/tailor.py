"""Keeps what is ours of a request, resolves its names, and fills in what it leaves unsaid."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from slicectl.embed.tailoring.addresses import address_warnings, with_addresses
from slicectl.embed.tailoring.devices import with_devices
from slicectl.embed.tailoring.images import Images
from slicectl.embed.tailoring.lodgers import with_checked_lodgers
from slicectl.embed.tailoring.names import Names
from slicectl.embed.tailoring.unbinding import unbound
from slicectl.model.allocation import Reason
from slicectl.model.errors import did_you_mean, some
from slicectl.model.remarks import Remarks
from slicectl.model.request import Node, Request, Tie
from slicectl.model.substrate import Kind, Substrate, authority
from slicectl.model.units import CPU, MEMORY, STORAGE


@dataclass(frozen=True)
class Defaults:
    """For what a request leaves unsaid."""

    cpu: int = 1000
    memory: int = 512
    storage: int = 2048
    kbps: int = 10_000

    def sized(self, node: Node) -> Node:
        if node.kind is Kind.ROUTER or node.exclusive:
            return node
        return replace(node, size={CPU: self.cpu, MEMORY: self.memory, STORAGE: self.storage, **node.size})


@dataclass(frozen=True)
class Tailored:
    request: Request
    warnings: tuple[str, ...]
    reasons: tuple[Reason, ...]  # why it cannot run on this testbed as it is written


def tailor(
    request: Request,
    ties: Collection[Tie],
    substrate: Substrate,
    defaults: Defaults,
    images: Images | None,
    unbind: bool,
) -> Tailored:
    """`images` is None where nothing is pushed."""
    remarks = Remarks()
    if not request.nodes:
        remarks.refuse("no_nodes", "", "The request has no node that could be placed.")
    elif why := substrate.why_no_guests():
        remarks.refuse("no_usable_host", request.nodes[0].id, f"No host of the testbed can take a guest: {why}.")
    # Before other managers' nodes go, so that their addresses are not given out again.
    request = with_addresses(request)
    request = unbound(request, images, remarks) if unbind else _our_part(request, substrate, remarks)
    _cut_ties(request, ties, unbind, remarks)
    request, names = with_checked_lodgers(request, remarks), Names(substrate, images, remarks)
    nodes = {node.id: defaults.sized(names.node(node, unbind)) for node in request.nodes}
    links = [names.link(link, nodes) for link in request.links]
    links = [replace(link, kbps=defaults.kbps) if link.kbps is None else link for link in links]
    sites = dict.fromkeys(node.site for node in nodes.values() if node.site)
    if len(sites) > len({host.domain for host in substrate.hosts}) > 0:
        remarks.warn("", f"it has more sites ({some(sites)}) than the testbed has domains, so some will share one.")
    request = with_devices(replace(request, nodes=tuple(nodes.values()), links=tuple(links)), remarks)
    return Tailored(request, (*remarks.warnings(), *address_warnings(request)), tuple(remarks.reasons))


def _our_part(request: Request, substrate: Substrate, remarks: Remarks) -> Request:
    """By GENI's rule, an aggregate leaves other aggregates' nodes alone."""
    domains = {host.domain for host in substrate.hosts}
    others = {
        node.id: node.manager for node in request.nodes if node.manager and authority(node.manager) not in domains
    }
    if not others or remarks.reasons:
        return request
    advice = {manager: did_you_mean(authority(manager), domains, 0.85) for manager in set(others.values())}
    if len(others) == len(request.nodes):
        managers = dict.fromkeys(others.values())
        message = f"Nothing in the request is for this testbed: its nodes belong to {some(managers)}."
        remarks.refuse("unknown_manager", request.nodes[0].id, message + max(advice.values()))
    for node, manager in others.items() if len(others) < len(request.nodes) else ():
        remarks.warn(node, f"left to manager {manager}, and copied to the manifest untouched.{advice[manager]}")
    links = []
    for link in request.links:
        members = tuple(member for member in link.members if member.node not in others)
        if members and members != link.members:
            remarks.warn(link.id, "it is not joined to its nodes at other managers.")
        links += [replace(link, members=members)] if members else []
    return replace(request, nodes=tuple(node for node in request.nodes if node.id not in others), links=tuple(links))


def _cut_ties(request: Request, ties: Collection[Tie], unbind: bool, remarks: Remarks) -> None:
    ours = {
        ("rspec", ""),
        *(("node", node.id) for node in request.nodes),
        *(("link", link.id) for link in request.links),
    }
    for tie in (tie for tie in ties if (tie.element, tie.subject) in ours):
        if unbind:
            remarks.warn(tie.subject, f"{tie.what} is dropped.")
        else:
            who = f'{tie.element.capitalize()} "{tie.subject}"' if tie.subject else "The request"
            remarks.refuse("unsupported", tie.subject, f"{who} asks for {tie.what}, which this testbed cannot give.")

"""Nodes that are instantiated on another's whole machine. They are placed as part of it, and then stay with it."""

from collections import Counter
from dataclasses import replace

from slicectl.model.allocation import Allocation
from slicectl.model.remarks import Remarks
from slicectl.model.request import Node, Request
from slicectl.model.substrate import Kind


def with_checked_lodgers(request: Request, remarks: Remarks) -> Request:
    def checked(node: Node) -> Node:
        if not node.inside:
            return node
        landlord = request.node.get(node.inside)
        if landlord and landlord.exclusive and not landlord.inside and node.kind is landlord.kind is Kind.SERVER:
            return replace(node, exclusive=False, host=None, manager=None, site=None)
        remarks.warn(node.id, f'it is placed by itself, since "{node.inside}" is no whole machine of the request.')
        return replace(node, inside=None)

    return replace(request, nodes=tuple(map(checked, request.nodes)))


def folded(request: Request) -> Request:
    """Each lodger's size and interfaces become those of the node that it is on."""
    if not (landlords := {node.id: node.inside for node in request.nodes if node.inside}):
        return request
    sizes = {node.id: Counter(node.size) for node in request.nodes if not node.inside}
    for lodger, landlord in landlords.items():
        sizes[landlord].update(request.node[lodger].demand)
    nodes = (replace(node, size=dict(sizes[node.id])) for node in request.nodes if not node.inside)
    links = (
        replace(link, members=tuple(replace(each, node=landlords.get(each.node, each.node)) for each in link.members))
        for link in request.links
    )
    return replace(request, nodes=tuple(nodes), links=tuple(links))


def unfolded(request: Request, allocation: Allocation) -> tuple[Request, Allocation]:
    """From an allocation of the folded request. Both ends are bound to their host, so that no move parts them."""
    if not (together := {name for node in request.nodes if node.inside for name in (node.id, node.inside)}):
        return request, allocation
    hosts = {node.id: allocation.hosts[node.inside or node.id] for node in request.nodes}
    nodes = (
        replace(node, host=hosts[node.id], needs={} if node.inside else node.needs) if node.id in together else node
        for node in request.nodes
    )
    return replace(request, nodes=tuple(nodes)), replace(allocation, hosts=hosts)

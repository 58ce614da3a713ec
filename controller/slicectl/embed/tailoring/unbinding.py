"""Drops a request's ties to the testbed that it was written for."""

from dataclasses import replace

from slicectl.embed.tailoring.images import Images
from slicectl.model.remarks import Remarks
from slicectl.model.request import Node, Request
from slicectl.model.substrate import HARDWARE_TYPE


def unbound(request: Request, images: Images | None, remarks: Remarks) -> Request:
    """An image of the operator's own catalogue is no such tie."""
    for member in (member for link in request.links for member in link.members if member.port):
        remarks.warn(member.node, f'interface "{member.port}" is dropped.')
    links = (replace(link, members=tuple(replace(m, port=None) for m in link.members)) for link in request.links)
    return replace(request, nodes=tuple(_node(node, images, remarks) for node in request.nodes), links=tuple(links))


def _node(node: Node, images: Images | None, remarks: Remarks) -> Node:
    needs = dict(node.needs)
    ties = {
        "host": node.host,
        "manager": node.manager,
        "site": node.site,
        HARDWARE_TYPE: needs.pop(HARDWARE_TYPE, None),
    }
    for what, value in ties.items():
        if value:
            remarks.warn(node.id, f'{what} "{value}" is dropped.')
    image = node.image
    if image and not (images and images.find(image)):
        image = images.closest(image) if images else None
        instead = f'"{image}", the closest here,' if image else "the default image"
        remarks.warn(node.id, f'image "{node.image}" is dropped; {instead} is used.')
    return replace(node, host=None, manager=None, site=None, image=image, needs=needs)

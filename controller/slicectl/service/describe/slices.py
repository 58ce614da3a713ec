"""Slices, and what is set aside of them, as documents."""

import shlex
from typing import Literal

from slicectl.model.access import Entrance
from slicectl.model.errors import some
from slicectl.model.inventory import Inventory
from slicectl.model.request import Node
from slicectl.model.salvage import Salvage
from slicectl.model.slice import HOLDING, ON_PAPER, RUNNING, Slice
from slicectl.model.units import format_moment
from slicectl.replies.slices import (
    AnySlice,
    GuestDocument,
    RefusedSlice,
    SalvageDocument,
    ServiceDocument,
    SliceDocument,
    Submission,
)
from slicectl.service.describe.placements import describe_allocation, describe_refusal


def describe_slice(slice_: Slice, inventory: Inventory) -> AnySlice:
    if slice_.refusal is None:
        return describe_placed(slice_, inventory)
    return RefusedSlice(**vars(_submission(slice_)), **vars(describe_refusal(slice_.refusal, slice_.warnings)))


def describe_placed(slice_: Slice, inventory: Inventory) -> SliceDocument:
    assert slice_.allocation is not None
    warnings = slice_.warnings + slice_.host_warnings
    if slice_.state in RUNNING and slice_.warned_of == slice_.ends:
        warnings += (f"Its lease ends at {format_moment(slice_.ends)}. Unless it is renewed, its guests then stop.",)
    if slice_.state in ON_PAPER and (unseen := slice_.allocation.touched_hosts().intersection(inventory.unseen)):
        warnings += (
            f"The controller has never logged in to {some(map(inventory.substrate.name, sorted(unseen)))}, so it may "
            "not start. An operator prepares hosts with the playbook, and checks them with `slicectl inventory probe`.",
        )
    placed, logins = (
        describe_allocation(inventory.substrate, slice_.request, slice_.allocation, warnings),
        entrances(slice_, inventory),
    )
    guests = {node.id: _guest(slice_, node, logins.get(node.id)) for node in slice_.request.nodes}
    return SliceDocument(state=slice_.state, guests=guests, **vars(_submission(slice_)), **vars(placed))


def _submission(slice_: Slice) -> Submission:
    return Submission(
        name=slice_.name,
        reason=slice_.reason or ("it is being moved" if slice_.leaving else ""),
        owner=slice_.owner or None,
        starts=slice_.starts,
        ends=slice_.ends,
        pinned=slice_.pinned,
        priority=slice_.priority,
    )


def _guest(slice_: Slice, node: Node, login: Entrance | None) -> GuestDocument:
    services = [
        ServiceDocument(action=service.action, what=service.what, **vars(report))
        for service, report in zip(node.services, slice_.reports_of(node), strict=True)
    ]
    kind: Literal["vm", "container"] = "vm" if node.vm else "container"
    return GuestDocument(kind=kind, stopped=node.id in slice_.stopped, login=login, services=services)


def entrances(slice_: Slice, inventory: Inventory) -> dict[str, Entrance]:
    """By node."""
    if not (slice_.allocation and inventory.access and slice_.state in HOLDING):
        return {}
    found = {}
    for node, port in slice_.logins.ports.items():
        if managed := inventory.access.hosts.get(slice_.allocation.hosts[node]):
            address = managed.public_address or managed.login.address
            proxy = ["-o", f"ProxyCommand={shlex.join(managed.login.proxy_command)}"] if inventory.is_lab else []
            found[node] = Entrance(
                address, port, "root", shlex.join(["ssh", *proxy, "-p", str(port), f"root@{address}"])
            )
    return found


def describe_salvage(entry: Salvage) -> SalvageDocument:
    return SalvageDocument.model_validate(
        vars(entry) | {"owner": entry.owner or None, "kind": "vm" if entry.vm else "container"}
    )

"""Slices, and what is set aside of them, as documents."""

import shlex
from collections.abc import Sequence
from typing import Literal

from slicectl.inputs.files import unpacked
from slicectl.model.access import Entrance, Published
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
    Startup,
    Submission,
)
from slicectl.rspec.manifest import write_manifest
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
    ports, setup = _published(slice_, inventory), slice_.setup
    guests = {
        node.id: _guest(slice_, node, logins.get(node.id), ports.get(node.id, [])) for node in slice_.request.nodes
    }
    return SliceDocument(
        state=slice_.state,
        guests=guests,
        startup=_startup(slice_, [guest.startup for guest in guests.values()]),
        account=setup.account if setup else None,
        passwords={name: each.plain for name, each in setup.passwords.items()} if setup else {},
        **vars(_submission(slice_)),
        **vars(placed),
    )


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


def _guest(slice_: Slice, node: Node, login: Entrance | None, published: list[Published]) -> GuestDocument:
    services = [
        ServiceDocument(action=service.action, what=service.what, **vars(report))
        for service, report in zip(node.services, slice_.reports_of(node), strict=True)
    ]
    kind: Literal["vm", "container"] = "vm" if node.vm else "container"
    stopped = node.id in slice_.stopped
    states = ["running" if each.state == "waiting" else each.state for each in services]
    startup: Startup = "waiting" if stopped else _startup(slice_, states)
    return GuestDocument(
        kind=kind,
        stopped=stopped,
        login=login,
        services=services,
        startup=startup,
        published=published,
        image=node.image,
    )


def _startup(slice_: Slice, parts: Sequence[str]) -> Startup:
    if slice_.state not in RUNNING or (parts and set(parts) == {"waiting"}):
        return "waiting"
    return "running" if "running" in parts else "failed" if "failed" in parts else "finished"


def manifest_of(slice_: Slice, rspec: bytes, inventory: Inventory) -> str:
    assert slice_.allocation is not None
    passwords = {name: each.encrypted for name, each in slice_.setup.passwords.items()} if slice_.setup else {}
    return write_manifest(
        unpacked(f'the request of "{slice_.name}"', rspec),
        slice_.request,
        slice_.allocation,
        inventory.substrate,
        slice_.serial,
        slice_.ends,
        entrances(slice_, inventory),
        _published(slice_, inventory),
        passwords,
    )


def _published(slice_: Slice, inventory: Inventory) -> dict[str, list[Published]]:
    """By node."""
    if not (slice_.allocation and inventory.access and slice_.state in HOLDING):
        return {}
    return {
        node: [Published(port, host.public_address or host.login.address, hosts) for port, hosts in ports.items()]
        for node, ports in slice_.logins.published.items()
        if (host := inventory.access.hosts.get(slice_.allocation.hosts[node]))
    }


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

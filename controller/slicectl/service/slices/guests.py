"""Reaching into a slice: commands in its guests, and the commands that build it."""

import time
from collections.abc import Iterable
from dataclasses import replace
from multiprocessing.pool import ThreadPool

from slicectl.calls.slices import Exec
from slicectl.deploy import facts, scripts
from slicectl.deploy.guests.shell import Whereabouts, reaching
from slicectl.deploy.steps import steps_between
from slicectl.deploy.wanted import wanted_state
from slicectl.model.errors import BadInput, Conflict, Failure, NoHosts, did_you_mean, some
from slicectl.model.slice import HOLDING, RUNNING, Slice, State
from slicectl.replies.slices import SliceDocument
from slicectl.service.controller import Controller, current_inventory, inventory_of, slice_named
from slicectl.service.describe.slices import describe_placed

_AT_ONCE = 16


def require_nodes(slice_: Slice, nodes: Iterable[str]) -> None:
    known = slice_.request.node
    for node in (node for node in nodes if node not in known):
        advice = did_you_mean(node, known)
        raise BadInput(f'Slice "{slice_.name}" has no node "{node}".{advice} It has: {some(known, 30)}.')
    if slice_.state not in RUNNING:
        raise Conflict(f'Slice "{slice_.name}" is {slice_.state}, so its guests are not running.')


def whereabouts(controller: Controller, slice_: Slice, node: str) -> Whereabouts:
    with controller.store.reading() as books:
        access, mark = inventory_of(books).access, books.mark()
    assert access is not None
    assert slice_.allocation is not None
    guest = facts.guest_name(list(slice_.request.node).index(node))
    key = slice_.logins.own_key if slice_.request.node[node].vm else None
    return Whereabouts(
        mark, slice_.serial, guest, access.hosts[slice_.homes.get(node) or slice_.allocation.hosts[node]], key
    )


def run_in_guest(controller: Controller, call: Exec) -> int:
    name, node, streams = call.name, call.node, call.streams
    with controller.store.reading() as books:
        slice_, substrate = slice_named(controller, books, name), inventory_of(books).substrate
    require_nodes(slice_, [node])
    if node in slice_.stopped:
        raise Conflict(f'Guest "{node}" is stopped. Run `slicectl start {name}`.')
    assert slice_.allocation is not None
    try:
        with reaching(whereabouts(controller, slice_, node), call.command) as (connection, line):
            streams.connected(connection.close)
            return connection.stream(line, streams)
    except Failure as failure:
        raise Failure(
            f"{substrate.name(slice_.homes.get(node) or slice_.allocation.hosts[node])}: {failure}."
        ) from None


def once_booted(controller: Controller, slice_: Slice) -> SliceDocument:
    """Waits until the slice's VMs can be entered, with no lock held. It warns of each that cannot."""
    patience = controller.config.logins.boot_within.total_seconds()
    troubles = unreachable_vms(controller, slice_, patience) if slice_.state is State.ACTIVE else {}
    warnings = (f'VM "{node}" runs, and cannot be entered yet: {why}.' for node, why in troubles.items())
    return describe_placed(slice_, current_inventory(controller)).warned(*warnings)


def unreachable_vms(controller: Controller, slice_: Slice, patience: float = 0) -> dict[str, str]:
    """By node, why."""
    vms = [node.id for node in slice_.request.nodes if node.vm and node.id not in slice_.stopped]
    deadline = time.monotonic() + patience

    def wait(where: Whereabouts) -> str:
        while True:
            try:
                with reaching(where, ["true"]):
                    return ""
            except Failure as failure:
                if time.monotonic() > deadline:
                    return str(failure)
            time.sleep(1)

    if not vms:
        return {}
    with ThreadPool(min(_AT_ONCE, len(vms))) as pool:
        troubles = pool.map(wait, [whereabouts(controller, slice_, vm) for vm in vms], 1)
    return {node: why for node, why in zip(vms, troubles, strict=True) if why}


def build_commands(controller: Controller, name: str) -> dict[str, str]:
    """By host, what would be pushed if it held nothing of the slice."""
    with controller.store.reading() as books:
        slice_, inventory, mark = slice_named(controller, books, name), inventory_of(books), books.mark()
    if slice_.state not in HOLDING or not slice_.allocation:
        raise Conflict(f'Slice "{name}" is {slice_.state}, so nothing would be pushed.')
    if (access := inventory.access) is None:
        raise NoHosts("There is nowhere to push: the inventory was imported without a hosts file.")
    allowed = {url: "" for node in slice_.request.nodes for url in node.urls() if access.may_fetch(url)}
    slice_, egress = replace(slice_, downloads={**allowed, **slice_.downloads}), controller.config.egress
    goal = wanted_state(mark, slice_, access, inventory.substrate, egress.granted(slice_, inventory.substrate))
    return {
        host: scripts.commands(sorted(steps_between(None, wanted), key=lambda step: step.phase))
        for host, wanted in goal.items()
    }

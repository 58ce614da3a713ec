"""Placing a slice again before it is deployed, away from what has failed or what its reviewer would spare."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from slicectl.calls.requests import PlaceAway
from slicectl.embed.sites import embed_at_sites
from slicectl.model.allocation import Allocation
from slicectl.model.errors import Conflict, Unknown, quoted, some
from slicectl.model.slice import Slice, State
from slicectl.model.verifier import verify
from slicectl.replies.slices import SliceDocument
from slicectl.service.controller import Controller, current_inventory, inventory_of, out_of_service
from slicectl.service.describe.slices import describe_placed
from slicectl.service.slices.leases import snapshot
from slicectl.service.slices.look_up import one_slice


def place_away_from(controller: Controller, call: PlaceAway) -> SliceDocument:
    """And from those named before, or two hosts would take turns. If it fits nowhere else, it stays."""
    name, host, inventory = call.name, call.host, current_inventory(controller)
    seen = one_slice(controller, name)
    if seen.state is not State.PENDING:
        raise Conflict(f'Slice "{name}" is {seen.state}, not pending.')
    if host not in inventory.substrate.host:
        raise Unknown(f'There is no host "{host}".')
    shunned = tuple(dict.fromkeys([*seen.shunned, host]))
    return describe_placed(place_anew(controller, seen, shunned, shunned=shunned), inventory)


def place_anew(controller: Controller, seen: Slice, avoided: Collection[str], shunned: tuple[str, ...] = ()) -> Slice:
    """For a slice that is not on the hosts."""
    testbed = snapshot(controller, seen.lease)
    spared, others = some(map(testbed.inventory.substrate.name, avoided)), Counter(testbed.used) - seen.holds()
    found = embed_at_sites(testbed.usable.without(avoided), seen.request, others, controller.config.settings())
    if not isinstance(found, Allocation):
        bound = [node.id for node in seen.request.nodes if node.host in avoided]
        why = f"the request binds {quoted(bound)} there" if bound else "no room was found elsewhere"
        raise Conflict(f'"{seen.name}" cannot do without {spared}: {why}. It stays as it was.')
    with controller.store.writing() as books:
        usable = inventory_of(books).substrate.without(out_of_service(controller, books))
        others = books.used(controller.now(), seen.lease) - seen.holds()
        if books.slice(seen.serial) != seen or verify(usable, seen.request, found, others):
            raise Conflict("The testbed changed meanwhile. Try again.")
        controller.record(books, seen.name, "placed again", f"away from {spared}")
        return books.save(replace(seen, allocation=found, shunned=shunned))

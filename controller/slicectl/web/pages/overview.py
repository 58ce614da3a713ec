"""What needs attention, and the map."""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from slicectl.calls.reconfiguration import ReviewPlans
from slicectl.calls.testbed import ShowInventory
from slicectl.draw.testbed import MOST_HOSTS, host_share, link_share, testbed_map
from slicectl.model.slice import HOLDING, State
from slicectl.replies.slices import SliceDocument
from slicectl.replies.testbed import InventoryDocument
from slicectl.replies.wording import load, rate
from slicectl.service.controller import current_inventory
from slicectl.service.describe.slices import describe_placed
from slicectl.service.local import LocalService
from slicectl.service.slices.counts import counts_by_state, first_in_queue, queue_length
from slicectl.service.slices.look_up import slices_in
from slicectl.store.rows import Rows
from slicectl.web.authentication import Visitor
from slicectl.web.rendering import page

router = APIRouter()

_FULLEST, _PENDING_SHOWN = 10, 8


def inventory_of(service: LocalService) -> InventoryDocument:
    """Empty where there is no testbed yet."""
    has_hosts = current_inventory(service.controller).substrate.hosts
    return service.call(ShowInventory()) if has_hosts else InventoryDocument(domains=[], hosts=[], links=[])


def _pending(service: LocalService, counts: Mapping[State, int]) -> tuple[list[SliceDocument], int]:
    """The first few, and how many there are."""
    if (controller := service.controller).is_operator:
        found, length = first_in_queue(controller, _PENDING_SHOWN), queue_length(controller)
    else:
        found, length = slices_in(controller, [State.PENDING], Rows(most=_PENDING_SHOWN)), counts.get(State.PENDING, 0)
    inventory = current_inventory(controller)
    return [describe_placed(each, inventory) for each in found], length


@router.get("/")
def overview(request: Request, service: Visitor) -> Response:
    inventory, counts = inventory_of(service), counts_by_state(service.controller)
    pending, waiting = _pending(service, counts)
    approved = slices_in(service.controller, HOLDING - {State.PENDING})
    policy, hosts, links = service.controller.config.reconfigure.planning(), inventory.hosts, inventory.links
    loads = [(host_share(host), policy.host_threshold, host.name, load(host)) for host in hosts]
    loads += [(link_share(k), policy.link_threshold, k.name, f"{rate(k.booked)} of {rate(k.kbps)}") for k in links]
    is_drawn = 0 < len(hosts) <= MOST_HOSTS
    return page(
        request,
        "overview",
        inventory=inventory,
        counts=counts,
        pending=pending,
        queue_length=waiting,
        plans=service.call(ReviewPlans()) if service.controller.is_operator else [],
        ailing=[each for each in approved if each.state is State.DEGRADED or "waiting to" in each.reason],
        out=[host for host in hosts if host.out_of_service] + [link for link in links if link.out_of_service],
        fullest=sorted((each for each in loads if each[0]), key=lambda each: -each[0])[:_FULLEST],
        hot=sum(share > threshold for share, threshold, *_ in loads),
        policy=policy,
        map=testbed_map(inventory, policy.host_threshold, policy.link_threshold) if is_drawn else None,
    )

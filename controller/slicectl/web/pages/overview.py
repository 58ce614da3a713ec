"""What needs attention, and the map."""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from slicectl.desk.desk import Desk
from slicectl.desk.wording import load, rate
from slicectl.draw.testbed import MOST_HOSTS, host_share, link_share, testbed_map
from slicectl.model.slice import HOLDING, State
from slicectl.service import queries
from slicectl.service.controller import Controller
from slicectl.service.documents import Document, of_slice
from slicectl.store.rows import Page
from slicectl.web.rendering import page
from slicectl.web.visitors import Visitor

router = APIRouter()

_FULLEST, _PENDING_SHOWN = 10, 8


def inventory_of(desk: Desk) -> Document:
    """Empty where there is no testbed yet."""
    return desk.inventory() if queries.substrate(desk.controller).hosts else {"domains": [], "hosts": [], "links": []}


def _pending(controller: Controller, counts: Mapping[State, int]) -> tuple[list[Document], int]:
    """The first few, and how many there are."""
    first, inventory = Page(most=_PENDING_SHOWN), queries.inventory(controller)
    if controller.is_operator:
        found, length = queries.awaiting_review(controller, first), queries.queue_length(controller)
    else:
        found, length = queries.slices(controller, [State.PENDING], first), counts.get(State.PENDING, 0)
    return [of_slice(each, inventory) for each in found], length


@router.get("/")
def overview(request: Request, desk: Visitor) -> Response:
    inventory, counts = inventory_of(desk), queries.counts(desk.controller)
    pending, queue_length = _pending(desk.controller, counts)
    approved = queries.slices(desk.controller, HOLDING - {State.PENDING})
    policy, hosts, links = desk.controller.config.reconfigure.planning(), inventory["hosts"], inventory["links"]
    loads = [(host_share(host), policy.host_threshold, host["name"], load(host)) for host in hosts]
    loads += [
        (link_share(k), policy.link_threshold, k["name"], f"{rate(k['booked'])} of {rate(k['kbps'])}") for k in links
    ]
    is_drawn = 0 < len(hosts) <= MOST_HOSTS
    return page(
        request,
        "overview",
        inventory=inventory,
        counts=counts,
        pending=pending,
        queue_length=queue_length,
        plans=desk.proposed_plans() if desk.controller.is_operator else [],
        ailing=[each for each in approved if each.state is State.DEGRADED or "waiting to" in each.reason],
        out=[part for part in hosts + links if part["out_of_service"]],
        fullest=sorted((each for each in loads if each[0]), key=lambda each: -each[0])[:_FULLEST],
        hot=sum(share > threshold for share, threshold, *_ in loads),
        policy=policy,
        map=testbed_map(inventory, policy.host_threshold, policy.link_threshold) if is_drawn else None,
    )

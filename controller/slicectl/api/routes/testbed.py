"""Routes about the inventory and the hosts. Experimenters may only read."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from slicectl.api import shapes
from slicectl.api.callers import XML_BODY, Caller, Pusher
from slicectl.api.replies import gives, reply
from slicectl.api.routes.slices import Xml
from slicectl.inputs.files import unpacked

router = APIRouter(tags=["The testbed"])


@router.get("/inventory", responses=gives(shapes.Inventory))
def inventory(desk: Caller) -> Response:
    return reply(desk.inventory())


@router.get("/inventory/advertisement", responses={200: {"content": {"application/xml": {}}}})
def advertisement(desk: Caller) -> Response:
    """What is free now, as a GENI v3 RSpec."""
    return Xml(desk.advertisement())


@router.post("/inventory", responses=gives(shapes.Inventory), openapi_extra=XML_BODY)
async def import_inventory(
    request: Request,
    desk: Pusher,
    cores: str | None = None,
    memory: str | None = None,
    storage: str | None = None,
    vms: str | None = None,
    bandwidth: str | None = None,
    replace: bool = False,
    force: bool = False,
    dry_run: bool = False,
) -> Response:
    """For operators. The domain keeps its hosts file, which can be given only in the controller's shell."""
    desk.controller.require_operator()  # before so large a body is read
    source = await run_in_threadpool(unpacked, "the advertisement", await request.body())
    capacities = {"cores": cores, "memory": memory, "storage": storage, "vms": vms, "bandwidth": bandwidth}
    return reply(await run_in_threadpool(desk.import_inventory, [source], None, capacities, replace, force, dry_run))


@router.delete("/inventory/domains/{name}", responses=gives(shapes.Inventory))
def remove_domain(desk: Pusher, name: str, force: bool = False, dry_run: bool = False) -> Response:
    """For operators."""
    return reply(desk.remove_domain(name, force, dry_run))


@router.post("/inventory/probe", responses=gives(shapes.Differences))
def probe(desk: Pusher) -> Response:
    """For operators: checks the hosts against the inventory."""
    return reply(desk.probe())


@router.post("/verify", responses=gives(shapes.Differences))
def verify(desk: Pusher, repair: bool = False) -> Response:
    """For operators: checks the books, and the hosts against them."""
    return reply(desk.verify(repair))


@router.post("/clock", responses=gives(shapes.Clock))
def clock(desk: Caller, accept: bool = False, shift: bool = False) -> Response:
    """For operators: whether the controller's clock has jumped, and going on from there."""
    return reply(desk.clock(accept, shift))

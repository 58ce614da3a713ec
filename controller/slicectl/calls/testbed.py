"""Calls about the inventory, the hosts and the controller."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from slicectl.calls.base import Call, NotSent, Right, Route, Uploaded, Waits
from slicectl.inputs.text import Source
from slicectl.replies.testbed import AuditDocument, ClockDocument, InventoryDocument, InventoryUpdate, ProbeDocument

_HOSTS_FILE = NotSent("A hosts file names keys and commands on the controller, so give it in the shell there.")


class ShowInventory(Call[InventoryDocument]):
    use_case = "testbed.offer:inventory"
    right = Right.USER
    route = Route("GET", "inventory")


class Advertise(Call[str]):
    """What is free now, as a GENI v3 RSpec."""

    use_case = "testbed.offer:advertisement"
    right = Right.USER
    route = Route("GET", "inventory/advertisement")


class ImportInventory(Call[InventoryUpdate]):
    """The domain keeps its hosts file, which can be given only in the controller's shell."""

    use_case = "testbed.inventory:import_inventory"
    right = Right.OPERATOR
    route = Route("POST", "inventory", Waits.HOSTS)

    source: Uploaded
    more: Annotated[list[Source], NotSent("Through a server, import one advertisement at a time.")] = Field(default=[])
    hosts_file: Annotated[Path | None, _HOSTS_FILE] = None
    cores: str | None = None
    memory: str | None = None
    storage: str | None = None
    vms: str | None = None
    bandwidth: str | None = None
    replace: bool = False
    force: bool = False
    dry_run: bool = False


class RemoveDomain(Call[InventoryUpdate]):
    use_case = "testbed.inventory:remove_domain"
    right = Right.OPERATOR
    route = Route("DELETE", "inventory/domains/{name}", Waits.HOSTS)

    name: str
    force: bool = False
    dry_run: bool = False


class Probe(Call[ProbeDocument]):
    """Checks the hosts against the inventory."""

    use_case = "testbed.probe:probe"
    right = Right.OPERATOR
    route = Route("POST", "inventory/probe", Waits.HOSTS)


class Verify(Call[AuditDocument]):
    """Checks the books, and the hosts against them."""

    use_case = "testbed.audit:verify"
    right = Right.OPERATOR
    route = Route("POST", "verify", Waits.HOSTS)

    repair: bool = False


class CheckClock(Call[ClockDocument]):
    """Whether the controller's clock has jumped, and going on from there."""

    use_case = "safeguards.clock:clock"
    right = Right.OPERATOR
    route = Route("POST", "clock")

    accept: bool = False
    shift: bool = False

"""What the testbed has, and what of that is free."""

from slicectl.calls.testbed import Advertise, ShowInventory
from slicectl.replies.testbed import InventoryDocument
from slicectl.rspec.write_advertisement import write_advertisement
from slicectl.service.controller import Controller
from slicectl.service.describe.testbed import describe_inventory
from slicectl.service.slices.leases import snapshot


def inventory(controller: Controller, _: ShowInventory) -> InventoryDocument:
    return describe_inventory(snapshot(controller))


def advertisement(controller: Controller, _: Advertise) -> str:
    now = snapshot(controller)
    return write_advertisement(now.usable, now.used, controller.now(), now.inventory.domains, images=now.image_names)

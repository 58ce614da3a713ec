"""A caller of the service in this process, who gets what the JSON would hold."""

from slicectl.client.service import every_page
from slicectl.replies.base import Page, as_json
from slicectl.service.controller import current_inventory
from slicectl.service.describe.slices import describe_slice
from slicectl.service.local import LocalService
from slicectl.service.requests.submit import admit


class Caller:
    def __init__(self, controller):
        self.controller = controller

    def __call__(self, call):
        service = LocalService(self.controller)
        reply = (
            every_page(service, call) if getattr(call.reply_type(), "__origin__", None) is Page else service.call(call)
        )
        return reply if isinstance(reply, str) else as_json(reply)

    def submit(self, source, order):
        """With an order, which can say more than a call can."""
        return as_json(describe_slice(admit(self.controller, source, order)[0], current_inventory(self.controller)))

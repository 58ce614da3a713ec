"""Inventories and RSpec files as people read them."""

from slicectl.cli.output import table
from slicectl.replies.testbed import CableDocument, HostDocument, InventoryDocument
from slicectl.replies.wording import amounts, load, rate


def show_inventory(inventory: InventoryDocument) -> None:
    hosts = inventory.hosts
    names, is_managed = {host.id: host.name for host in hosts}, any(host.managed for host in hosts)

    def condition(host: HostDocument) -> str:
        passive = "passive" if is_managed and not host.managed else ""
        return "unavailable" if not host.available else host.out_of_service or passive

    def share(link: CableDocument) -> str:
        return f"{link.booked / link.kbps:.0%}" if link.kbps and link.booked else rate(link.booked or None)

    table(
        ["Host", "Kind", "Capacity", "Booked", ""],
        ([host.name, host.kind, amounts(host.capacity), load(host), condition(host)] for host in hosts),
    )
    table(
        ["Link", "Between", "Capacity", "Booked", ""],
        (
            [
                link.name,
                " - ".join(names[end] for end in link.members),
                rate(link.kbps, "no limit"),
                share(link),
                link.out_of_service or "",
            ]
            for link in inventory.links
        ),
    )

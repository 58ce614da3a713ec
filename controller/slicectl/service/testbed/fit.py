"""The slices that another inventory would not carry."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from slicectl.model.inventory import Inventory
from slicectl.model.slice import HOLDING, ON_HOSTS, ON_PAPER, Slice
from slicectl.model.timeline import INSTANT, Hold, peak
from slicectl.model.verifier import check_shape, overbooked
from slicectl.store.books import Books


def stranded(books: Books, current: Inventory, proposed: Inventory, now: datetime) -> dict[str, str]:
    """By name, each with why. Where capacity shrinks, running slices stay before pending ones, then the older."""
    found: dict[str, str] = {}
    kept: list[Hold] = []
    for slice_ in sorted(books.slices(HOLDING), key=lambda each: each.state in ON_PAPER):
        if faults := obstacles(current, proposed, slice_, kept, now):
            found[slice_.name] = ", ".join(faults)
        else:
            kept.append(slice_.booking())
    return found


def obstacles(
    current: Inventory, proposed: Inventory, slice_: Slice, others: Iterable[Hold], now: datetime
) -> list[str]:
    """Why the slice cannot stay as it is, beside the others."""
    present = now.timestamp()

    def from_now(hold: Hold) -> Hold:  # one that has ended is there until it is cleaned away
        return Hold(max(hold.starts, present), max(hold.ends, present + INSTANT), hold.amounts)

    own = from_now(slice_.booking())
    used = peak(
        (from_now(each) for each in others if not own.amounts.keys().isdisjoint(each.amounts)), own.starts, own.ends
    )
    return list(dict.fromkeys(_faults(current, proposed, slice_))) or overbooked(proposed.substrate, own.amounts, used)


def _faults(current: Inventory, proposed: Inventory, slice_: Slice) -> Iterator[str]:
    for allocation in filter(None, (slice_.allocation, slice_.leaving)):
        yield from check_shape(proposed.substrate, slice_.request, allocation)
    for node in (node for node in slice_.request.nodes if node.vm):
        if not (proposed.access and proposed.access.image(node.image, for_vm=True).disk):
            yield "there is no image for its VMs"
    old, new = (each.access.hosts if each.access else {} for each in (current, proposed))
    for host in slice_.footprint if slice_.state in ON_HOSTS else ():
        name = current.substrate.name(host)
        if host not in new:
            yield f"{name} is not in the hosts file"
        elif host in old and old[host].data_dir != new[host].data_dir:
            yield f"its files on {name} are in the data_dir {old[host].data_dir}"

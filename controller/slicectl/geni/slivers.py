"""A slice as GENI sees it: a sliver for each node and link."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from slicectl.geni.trust import Urn
from slicectl.model.slice import HOLDING, ON_PAPER, RUNNING, Slice, State
from slicectl.model.substrate import Substrate
from slicectl.replies.base import instant
from slicectl.rspec.manifest import sliver_ids


def slice_name(urn: Urn) -> str:
    """No other door takes a name with @, so none can take this one."""
    return f"{urn.name}@{urn.authority}".lower()


def urn_of_slice(slice_: Slice) -> Urn | None:
    name, _, authority = slice_.name.rpartition("@")
    return Urn(authority, "slice", name) if name else None


@dataclass(frozen=True)
class Sliver:
    urn: str
    node: str | None  # None for a link


def slivers_of(slice_: Slice, substrate: Substrate) -> list[Sliver]:
    assert slice_.allocation is not None
    nodes, links = sliver_ids(slice_.serial, slice_.request, slice_.allocation, substrate)
    return [*(Sliver(urn, node) for node, urn in nodes.items()), *(Sliver(urn, None) for urn in links.values())]


def is_held(slice_: Slice) -> bool:
    return slice_.state in HOLDING - {State.RELEASING}


def status(slice_: Slice, sliver: Sliver, booting: Collection[str] = ()) -> dict[str, Any]:
    allocation = "unallocated" if not is_held(slice_) else "allocated" if slice_.provision_by else "provisioned"
    operation = _operation(slice_, sliver, booting)
    return {
        "geni_sliver_urn": sliver.urn,
        "geni_expires": instant(min(slice_.ends, slice_.provision_by or slice_.ends)),
        "geni_allocation_status": f"geni_{allocation}",
        "geni_operational_status": f"geni_{operation}",
        "geni_error": slice_.reason if operation == "failed" else "",
        "geni_resource_status": "shut down" if slice_.is_shut_down else f"{slice_.state}: {slice_.reason}".rstrip(": "),
    }


def _operation(slice_: Slice, sliver: Sliver, booting: Collection[str]) -> str:
    if {slice_.state, slice_.fate} & {State.FAILED, State.REJECTED, State.DEGRADED}:
        return "failed"
    if slice_.state in ON_PAPER | {State.DEPLOYING}:
        return "pending_allocation"
    if slice_.state not in RUNNING:
        return "notready"
    if sliver.node in slice_.restarting or sliver.node in booting:
        return "configuring"
    is_off = sliver.node in slice_.stopped if sliver.node else len(slice_.stopped) == len(slice_.request.nodes)
    return "notready" if is_off else "ready"

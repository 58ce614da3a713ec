"""Where passive switches, and not the booked paths, decide which way traffic goes."""

from collections.abc import Collection

from slicectl.model.substrate import Substrate


def loop_closers(substrate: Substrate, passive: Collection[str]) -> list[str]:
    """Cables that close a loop among these switches. A spanning tree protocol would block as many."""
    island = {switch: {switch} for switch in passive}
    closers = []
    for cable in substrate.cables:
        a, b = cable.ends
        if a not in island or b not in island:
            continue
        if b in island[a]:
            closers.append(cable.id)
        else:
            joined = island[a] | island[b]
            island |= dict.fromkeys(joined, joined)
    return closers

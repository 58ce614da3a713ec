"""An algorithm for slicectl: each node takes the first host that has room."""

from slicectl.embed.algorithms.plugins import Situation


def place(situation: Situation) -> dict[str, str] | None:
    hosts: dict[str, str] = {}
    for node in situation.request.nodes:
        unused = [host for host in situation.hosts_for(node.id) if host not in hosts.values()]
        if not unused:
            return None
        hosts[node.id] = unused[0]
    return hosts

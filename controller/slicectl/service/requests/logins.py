"""The keys and ports by which a slice's guests are logged in to."""

from collections.abc import Sequence
from dataclasses import replace

from slicectl.deploy.ssh.keys import new_key_pair
from slicectl.model.errors import Conflict
from slicectl.model.request import Request
from slicectl.model.slice import Logins
from slicectl.store.books import Books

_PORTS_PER_SERIAL = 10


def new_logins(books: Books, serial: int, request: Request, keys: Sequence[str], ports: range) -> Logins:
    logins = Logins(tuple(dict.fromkeys(keys)))
    if any(node.vm for node in request.nodes):
        private, public = new_key_pair()
        logins = replace(logins, own_key=private, own_public_key=public)
    if not (needed := sum(len(node.published) + bool(keys) for node in request.nodes)):
        return logins
    taken = books.taken_ports()
    # A port that came round again soon would make SSH warn its user of a changed host key.
    start = (serial - 1) * _PORTS_PER_SERIAL % len(ports)
    free = [port for port in (*ports[start:], *ports[:start]) if port not in taken]
    if len(free) < needed:
        raise Conflict(
            f"The slice needs {needed} ports for logins, and {len(free)} are free. "
            "Submit it without a key, or widen the range under `logins` in config.yaml."
        )
    spare = iter(free)
    ports_for_logins = {node: next(spare) for node in request.node if keys}
    published = {node.id: {port: next(spare) for port in node.published} for node in request.nodes if node.published}
    return replace(logins, ports=ports_for_logins, published=published)

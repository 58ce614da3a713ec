"""Opens the service, here or on a server."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from slicectl.calls.base import Call
from slicectl.cli import session
from slicectl.cli.output import working
from slicectl.client.service import Service
from slicectl.lazy import deferred

Reply = TypeVar("Reply")

_remote: Callable[[str, str], Service] = deferred("slicectl.client.remote:RemoteService")
_local: Callable[[], Service] = deferred("slicectl.cli.local:open_local")


def open_service() -> Service:
    if url := session.server():
        return _remote(url, session.flags.token or os.environ.get("SLICECTL_TOKEN", ""))
    return _local()


def ask(call: Call[Reply], doing: str = "") -> Reply:
    """`doing` is shown meanwhile."""
    with working(doing) if doing else nullcontext():
        return open_service().call(call)

"""Opens the service, here or on a server."""

import os
from collections.abc import Callable
from pathlib import Path

from slicectl.cli import session
from slicectl.client.service import Service
from slicectl.lazy import deferred

_remote: Callable[[str, str], Service] = deferred("slicectl.client.remote:RemoteService")
_local: Callable[[Path | None], Service] = deferred("slicectl.cli.local:open_local")


def open_service(state: Path | None) -> Service:
    if url := session.server():
        return _remote(url, session.given.get("token") or os.environ.get("SLICECTL_TOKEN", ""))
    return _local(state)

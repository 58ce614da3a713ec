"""The keys by which a host is recognised."""

import base64
import contextlib
from pathlib import Path

import paramiko
from paramiko.hostkeys import HostKeyEntry, InvalidHostKey

from slicectl.model.access import Login
from slicectl.model.errors import Failure


def trusted_keys(login: Login) -> set[tuple[str, bytes]]:
    if login.host_key:
        kind, encoded = login.host_key.split()[:2]
        with contextlib.suppress(ValueError):
            return {(kind, base64.b64decode(encoded))}
        raise Failure(f"the host_key given for {login.address} is not a public key")
    path = Path(login.known_hosts or Path.home() / ".ssh/known_hosts")
    name = login.address if login.port == 22 else f"[{login.address}]:{login.port}"
    trusted: set[tuple[str, bytes]] = set()
    revoked: set[tuple[str, bytes]] = set()
    # Paramiko's own loader gives up at a line with a marker.
    for line in path.read_text(errors="replace").splitlines() if path.exists() else ():
        words = line.split()
        marker = words.pop(0) if words and words[0].startswith(("@", "#")) else ""
        with contextlib.suppress(InvalidHostKey, ValueError, AssertionError, paramiko.SSHException):
            if marker == "@revoked" or (not marker and words and _lists(words[0], name)):
                entry = HostKeyEntry.from_line(" ".join(words))
                if entry and entry.key:
                    (revoked if marker else trusted).add((entry.key.get_name(), entry.key.asbytes()))
    if not trusted - revoked:
        raise Failure(f"no host key is known for {name}. Add it to {path}, or as host_key in the hosts file")
    return trusted - revoked


def _lists(names: str, name: str) -> bool:
    if names.startswith("|1|"):
        return paramiko.HostKeys.hash_host(name.lower(), names) == names
    return name.lower() in names.lower().split(",")

"""Commands inside a guest: a container is entered from its host, and a VM through its own SSH server."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass

from slicectl.deploy import scripts
from slicectl.deploy.ssh.connection import Connection, GuestConnection
from slicectl.deploy.ssh.fleet import as_root
from slicectl.model.access import Managed

# A command without a terminal outlives its connection, and OpenSSH sends no signal to one of root's. So this watches
# the SSH server's process. It also turns a death by signal into an exit status.
_TIED_TO_CONNECTION = """
    { while kill -0 "$SERVER"; do sleep 1; done; kill -HUP 0; } </dev/null >/dev/null 2>&1 &
    (unset SERVER; exec "$@")
    status=$?
    kill $!
    exit $status"""


@dataclass(frozen=True)
class Whereabouts:
    mark: str
    serial: int
    guest: str
    host: Managed
    vm_key: str | None  # the controller's private key for it, or None for a container


@contextmanager
def reaching(where: Whereabouts, command: Sequence[str]) -> Iterator[tuple[Connection, str]]:
    """A connection, and the line that runs the command over it."""

    def on_host(*words: str) -> str:
        return scripts.calling(where.mark, where.host, where.serial, words)

    def tied(line: str) -> str:
        return f'env "SERVER=$PPID" sh -c {shlex.quote(_TIED_TO_CONNECTION)} sh {line}'

    with closing(Connection(where.host.login)) as host:
        if where.vm_key is None:
            yield host, as_root(where.host, tied(on_host("enter_container", where.guest, *command)))
        else:
            relay = as_root(where.host, on_host("relay_to_guest", where.guest))
            with closing(GuestConnection(host, relay, where.vm_key)) as guest:
                yield guest, tied(shlex.join(command))

"""Switches off a host that does not answer, with the operator's own command."""

import subprocess
from collections.abc import Mapping
from multiprocessing.pool import ThreadPool

from slicectl.deploy.ssh.connection import Connection, Life, NoLogin
from slicectl.model.access import Managed
from slicectl.model.errors import Failure, with_reason

_SECONDS = 120
_AT_ONCE = 32


def sign_of_life(host: Managed) -> Life:
    try:
        Connection(host.login).close()
    except NoLogin as failure:
        return failure.life
    return Life.LOGIN


def signs_of_life(hosts: Mapping[str, Managed]) -> dict[str, Life]:
    with ThreadPool(_AT_ONCE) as pool:
        return dict(zip(hosts, pool.map(sign_of_life, hosts.values(), 1), strict=True))


def fence(host: Managed) -> None:
    if not host.fence:
        raise Failure("the hosts file gives it no fence")
    try:
        ran = subprocess.run(host.fence, capture_output=True, stdin=subprocess.DEVNULL, timeout=_SECONDS)
    except OSError as error:
        raise Failure(f"cannot run {host.fence[0]}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise Failure(f"{host.fence[0]} did not end within {_SECONDS} s") from None
    if ran.returncode:
        said = " ".join(ran.stderr.decode(errors="replace").split())[-300:]
        raise Failure(with_reason(f"{host.fence[0]} ended with status {ran.returncode}", said))

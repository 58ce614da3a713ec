"""Logging in to a lab's machines, as their administrator."""

import shlex
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from slicectl.deploy.ansible import ssh_options
from slicectl.deploy.ssh.connection import Connection
from slicectl.lab import tools
from slicectl.lab.machines.first_boot import ADMIN
from slicectl.model.access import Login
from slicectl.model.errors import Failure


def await_boot(name: str, login: Login, folder: Path, deadline: float) -> None:
    """`folder` is the machine's own, and the deadline is on the monotonic clock."""
    while True:
        try:
            with closing(Connection(replace(login, user=ADMIN))) as connection:
                connection.run("systemctl is-system-running --wait", "", deadline - time.monotonic())
                return
        except Failure as failure:
            if (folder / "off").exists() or time.monotonic() > deadline:
                logs = (folder / log for log in ("console.log", "qemu.log"))
                said = " ".join(
                    word for log in logs if log.exists() for word in log.read_text(errors="replace").split()
                )
                raise Failure(f"Machine {name} did not boot: {failure}. Its last words: {said[-500:]}") from None
        time.sleep(2)


def as_root(login: Login, command: Sequence[str], has_terminal: bool) -> list[str]:
    """The command that runs another on the machine."""
    ssh = [tools.path_of("ssh"), "-F", "/dev/null", "-o", "UserKnownHostsFile=/dev/null", "-o", "LogLevel=ERROR"]
    ssh += [*ssh_options(login), "-o", "IdentitiesOnly=yes", "-i", login.key or "", "-t" if has_terminal else "-T"]
    return [*ssh, f"{ADMIN}@{login.address}", shlex.join(["sudo", "--", *command])]

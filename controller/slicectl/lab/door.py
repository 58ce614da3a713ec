"""The way into a running lab, which has no port or device on the machine itself.

    door.py FOLDER connect ADDRESS PORT    joins standard input and output to a lab host's port
    door.py FOLDER run HOST COMMAND...     runs a command as that host

It starts once for each SSH connection, so it runs as a script and imports little.
"""

import _socket as socket  # the usual module takes longer to import than all the rest
import ctypes
import os
import select
import sys

_PR_CAP_AMBIENT, _PR_CAP_AMBIENT_RAISE = 47, 2
_CAPABILITY_VERSION = 0x20080522


def running_process(folder: str) -> int | None:
    """The id of the lab's first process. Its start time tells it from a later one with the same id."""
    try:
        with open(f"{folder}/process") as file:
            recorded = file.read()
        pid = int(recorded.split()[0])
        with open(f"/proc/{pid}/stat") as file:
            fields = file.read().rpartition(")")[2].split()
        same = fields[19] == recorded.rpartition(")")[2].split()[19]
    except (OSError, ValueError, IndexError):
        return None
    return pid if same and fields[0] not in "ZX" else None


def _enter(pid: int, kinds: list[str]) -> None:
    libc = ctypes.CDLL(None, use_errno=True)
    rootless = os.stat(f"/proc/{pid}/ns/user").st_ino != os.stat("/proc/self/ns/user").st_ino
    handles = [os.open(f"/proc/{pid}/ns/{kind}", os.O_RDONLY) for kind in (["user"] if rootless else []) + kinds]
    for handle in handles:
        if libc.setns(handle, 0):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    if rootless:
        # Capabilities within the lab would end with the next exec, unless they are made ambient.
        header, sets = (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION, 0), (ctypes.c_uint32 * 6)()
        libc.capget(header, sets)
        sets[2], sets[5] = sets[1], sets[4]
        libc.capset(header, sets)
        for capability in range(64):
            libc.prctl(_PR_CAP_AMBIENT, _PR_CAP_AMBIENT_RAISE, capability, 0, 0)


def _connect(pid: int, address: str, port: int) -> None:
    _enter(pid, ["net"])
    remote = socket.socket()
    remote.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    remote.connect((address, port))
    while True:
        for source in select.select([0, remote.fileno()], [], [])[0]:
            data = os.read(source, 65536)
            if not data:
                return
            while data:
                data = data[os.write(1 if source else remote.fileno(), data) :]


def _run(pid: int, folder: str, host: str, command: list[str]) -> int:
    with open(f"{folder}/hosts/{host}/process") as file:
        keeper = int(file.read())
    _enter(pid, ["pid", "mnt"])
    words = [
        "nsenter",
        f"--target={keeper}",
        f"--pid=/proc/{keeper}/ns/pid_for_children",
        "-m",
        "-n",
        "-u",
        "-i",
        "--",
    ]
    os.environ["PATH"] = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
    status = os.spawnvp(os.P_WAIT, "nsenter", words + command)
    return status if status >= 0 else 128 - status


def main(folder: str, action: str, target: str, *rest: str) -> int:
    pid = running_process(folder)
    if pid is None:
        raise OSError("the lab is not running")
    if action == "run":
        return _run(pid, folder, target, list(rest))
    _connect(pid, target, int(rest[0]))
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except OSError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)

"""Starts and ends the lab of one state folder."""

import contextlib
import os
import platform
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from importlib.resources import files
from pathlib import Path

from slicectl.lab import cables, cgroups, door, tools
from slicectl.lab.design import Design
from slicectl.lab.images import choice
from slicectl.lab.machines import playbook
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput, Failure, counted
from slicectl.model.substrate import Substrate

_lab_files: Callable[..., dict[str, str]] = deferred("slicectl.lab.blueprint:lab_files")
_host_folder: Callable[[int], str] = deferred("slicectl.lab.blueprint:host_folder")

MAX_HOSTS = 2000
_START_SECONDS = 120
_STOP_SECONDS = 60
_PLAIN = Design()


def _unshare() -> list[str]:
    # Mapping the user to root would make sshd try to switch users, so the user keeps their id and gains capabilities.
    as_user = ["--user", "--map-current-user", "--keep-caps"] if os.geteuid() else []
    return ["unshare", *as_user, "--mount", "--net", "--pid", "--fork"]


def why_unsuited(design: Design) -> str | None:
    """What no fetching can give."""
    if sys.platform != "linux":
        return "a lab is made of Linux namespaces, and this machine does not run Linux"
    if (design.vms or design.machines) and (os.geteuid() or platform.machine() != "x86_64"):
        return "a lab with VMs or machines needs root, for their tap devices, and an x86-64 machine"
    if design.has_way_out and os.geteuid():
        return "a lab with a way out needs root, for the tap devices of egress"
    if design.machines and not playbook.program():
        return "its machines are prepared with ansible-playbook, which `pipx install ansible-core` installs"
    return None


def why_impossible(design: Design = _PLAIN) -> str | None:
    if why := why_unsuited(design):
        return why
    if absent := tools.missing(tools.NEEDED):
        return f"this machine lacks {', '.join(absent)}. `slicectl lab tools` fetches them without installing anything"
    if tools.missing(choice.programs(design)) or not choice.is_built(design):
        return "this machine lacks a program or an image. `slicectl lab tools`, with the same flags, fetches them"
    trial = subprocess.run([*_unshare(), "mount", "-t", "proc", "proc", "/proc"], capture_output=True, text=True)
    if trial.returncode:
        return f"this user may not make namespaces ({trial.stderr.strip()}). Run it as root, or allow user namespaces"
    return None


class Lab:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.hosts_file = folder / "hosts.yaml"
        self._door = [sys.executable, "-I", "-S", door.__file__, str(folder)]

    def is_running(self) -> bool:
        return door.running_process(str(self.folder)) is not None

    def exists(self) -> bool:
        """A folder that merely has the same name is not ours to remove."""
        return (self.folder / "lab.sh").exists()

    def has_machines(self) -> bool:
        return any(self.folder.glob("hosts/*/power_on"))

    def folder_of(self, host_index: int) -> Path:
        return self.folder / "hosts" / _host_folder(host_index)

    def start(self, substrate: Substrate, design: Design) -> None:
        """Machines are switched on, and not waited for."""
        if len(substrate.hosts) > MAX_HOSTS:
            raise BadInput(f"A lab holds at most {counted(MAX_HOSTS, 'host')}.")
        if why := why_impossible(design):
            raise Failure(f"No lab can be built: {why}.")
        if self.folder.exists() and any(self.folder.iterdir()):
            raise BadInput(f"{self.folder} is in the way of the lab. Move it, or choose another state folder.")
        contents = {name: files("slicectl.lab").joinpath(name).read_text() for name in ("lab.sh", "host.sh")}
        contents |= _lab_files(substrate, design, self._door)
        contents["cgroups"] = "".join(f"{hierarchy} {place}\n" for hierarchy, place in cgroups.places().items())
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)
            for name, text in contents.items():
                path = self.folder / name
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch(mode=0o600)
                path.write_text(text)
            self._launch(design.online)
        except BaseException:
            self.remove()
            raise

    def _launch(self, is_online: bool) -> None:
        extra = tools.tools_folder()
        command = [*_unshare(), "sh", "lab.sh", str(extra) if (extra / "usr").is_dir() else ""]
        log = self.folder / "log"
        with log.open("w") as output, Path("/proc/self/ns/net" if is_online else os.devnull).open() as network:
            process = subprocess.Popen(
                command,
                cwd=self.folder,
                stdin=network,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        deadline = time.monotonic() + _START_SECONDS
        while not (self.folder / "ready").exists():
            if process.poll() is not None or time.monotonic() > deadline:
                logs = [log, *self.folder.glob("hosts/*/sshd.log")]
                said = dict.fromkeys(line for path in logs for line in path.read_text().splitlines())
                raise Failure(f"The lab did not start: {' '.join(said)[:600] or 'it took too long'}")
            time.sleep(0.02)

    def remove(self) -> None:
        if pid := door.running_process(str(self.folder)):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)  # the kernel then ends every process in the lab
        deadline = time.monotonic() + _STOP_SECONDS
        while self.is_running():
            if time.monotonic() > deadline:
                raise Failure(f"The lab's first process, {pid}, does not end.")
            time.sleep(0.01)
        if self.exists():
            with contextlib.suppress(FileNotFoundError):
                cgroups.remove((self.folder / "cgroups").read_text())
            shutil.rmtree(self.folder)

    def set_rates(self, substrate: Substrate) -> None:
        """Brings the cables to their capacities. A lab that has stopped, or whose cables have no rates, is left."""
        for index, host in enumerate(substrate.hosts if self.is_running() else ()):
            own = self.folder_of(index)
            is_passive = not any((own / name).exists() for name in ("sshd_config", "power_on"))
            rates = cables.rates(substrate, cables.devices_of(substrate, host.id), is_passive)
            if (own / "rates").exists() and (own / "rates").read_text() != rates:
                command = [*self._door, "run", own.name, "tc", "-force", "-batch", "-"]
                done = subprocess.run(command, input=rates, capture_output=True, text=True)
                if done.returncode:
                    said = " ".join(done.stderr.split())[:300]
                    raise Failure(f"The cables of lab host {substrate.name(host.id)} keep their old rates: {said}")
                (own / "rates").write_text(rates)

    def run(self, host_index: int, command: Sequence[str]) -> int:
        return subprocess.run([*self._door, "run", _host_folder(host_index), *command]).returncode

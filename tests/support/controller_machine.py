"""A stock Debian for the controller, and an operator's own machine, both on a lab's management network.

The controller boots in systemd-nspawn, since installing it under emulation would take half an hour.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tomllib
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pexpect

from slicectl.deploy.ssh.keys import new_key_pair
from slicectl.lab import door, tools
from slicectl.lab.images.debian import DebianImage
from slicectl.lab.machines import first_boot
from tests.support.command import eventually
from tests.support.files import ROOT

PASSWORD = "an admin's own"
CONTROLLER = "controller.example.org"
# The default hash takes an emulated machine seconds, at each of a playbook's tasks.
ASK_FOR_PASSWORD = f"echo {shlex.quote(f'admin:{PASSWORD}')} | chpasswd -c SHA512; rm -f /etc/sudoers.d/admin"
_PYTHONS = {12: "3.11", 13: "3.13"}
_PACKAGES = ("gcc", "libc6-dev", "python3-dev", "python3-venv", "postgresql", "skopeo")


def gather_wheels(folder, debian, commit):
    """All that pip would fetch for this commit."""

    def committed(name):
        return subprocess.check_output(["git", "-C", ROOT, "show", f"{commit}:{name}"], text=True)

    settings, lock = tomllib.loads(committed("pyproject.toml")), folder / "constraints.txt"
    extras = settings["project"]["optional-dependencies"]
    wanted = [*settings["project"]["dependencies"], *extras["geni"], *extras["postgresql"]]
    folder.mkdir(parents=True, exist_ok=True)
    lock.write_text(committed("requirements.lock"))
    pip, wanted = [sys.executable, "-m", "pip", "-q"], [*wanted, *settings["build-system"]["requires"]]
    subprocess.run([*pip, "wheel", "-w", folder, "-c", lock, *wanted], check=True, capture_output=True)
    if _PYTHONS[debian] != "{}.{}".format(*sys.version_info):
        lock.write_text("".join(line for line in lock.read_text().splitlines(True) if " ; " not in line))
        for_theirs = ["--python-version", _PYTHONS[debian], "--only-binary", ":all:", "--find-links", folder]
        subprocess.run([*pip, "download", "-d", folder, "-c", lock, *for_theirs, *wanted], check=True)


class Shell:
    """A terminal at which someone types commands, and their password when they are asked for it."""

    def __init__(self, command, **options):
        self._terminal = pexpect.spawn(command[0], list(map(str, command[1:])), encoding="utf-8", **options)
        self._terminal.setwinsize(50, 400)
        self("PS1= PS2=; stty -echo; bind 'set enable-bracketed-paste off'; export NO_COLOR=1 PAGER=cat")

    def __call__(self, line, status=0):
        self._terminal.sendline(f"{{ {line}\n}}; echo ended=$?.")
        said = ""
        while self._terminal.expect([r"ended=(\d+)\.", r"(?i)(password for \S+|become password): ?"], timeout=900):
            said += self._terminal.before
            self._terminal.sendline(PASSWORD)
        said = re.sub(r"\x1b\[[?\d;]*[a-zA-Z]|\r", "", said + self._terminal.before)
        assert status in (None, int(self._terminal.match[1])), f"{line}\n{said[-5000:]}"
        return said.strip()

    def close(self):
        self._terminal.close(force=True)


class Site:
    """The controller takes the place of the lab's passive switch, which has an address and nothing else."""

    def __init__(self, lab, debian, switch, names):
        self._lab, self._debian, self._folder = lab, debian, lab.folder
        self._process = door.running_process(lab.state / "lab")
        self._network = f"/proc/{self._process}/root/run/netns/host{switch}"
        self._names = {CONTROLLER: f"10.255.0.{2 * switch + 1}", **names}
        self.root, self.clone, self._home = (lab.folder / name for name in ("controller", "clone", "operator"))
        self._closing = ExitStack()

    def __enter__(self):
        with ExitStack() as closing:
            closing.callback(shutil.rmtree, self.root, ignore_errors=True)
            host_key = self._install()
            closing.enter_context(self._booted())
            subprocess.run(["git", "clone", "-q", ROOT, self.clone], check=True)
            self.operator = self._operators_shell(host_key)
            closing.callback(self.operator.close)
            eventually(lambda: "running" in self.operator(f"ssh admin@{CONTROLLER} systemctl is-system-running", None))
            self.controller = self._shell(f"ssh -t admin@{CONTROLLER}")
            closing.callback(self.controller.close)
            self._closing = closing.pop_all()
        return self

    def __exit__(self, *_):
        self._closing.close()

    def _hosts(self):
        return "127.0.0.1 localhost controller\n" + "".join(f"{to} {name}\n" for name, to in self._names.items())

    def _install(self):
        script = f"useradd --create-home --shell /bin/bash --groups sudo {first_boot.ADMIN}; {ASK_FOR_PASSWORD}"
        DebianImage(self._debian, 0, ("python3-apt",), _PACKAGES, script).install(self.root)
        host_keys = new_key_pair()
        files = {
            "etc/hostname": "controller\n",
            "etc/hosts": self._hosts(),
            "etc/pip.conf": "[global]\nno-index = yes\nfind-links = /var/local/wheels\n",
            "etc/ssh/ssh_host_ed25519_key": host_keys[0],
            "home/admin/.ssh/authorized_keys": (self._lab.state / "lab/key.pub").read_text(),
        }
        for name, text in files.items():
            (self.root / name).parent.mkdir(exist_ok=True)
            (self.root / name).write_text(text)
        (self.root / "etc/ssh/ssh_host_ed25519_key").chmod(0o600)
        subprocess.run(
            ["chroot", self.root, "sh", "-c", "chown -R admin: /home/admin; chmod 700 /home/admin"], check=True
        )
        self.offer_wheels("HEAD")
        return host_keys[1]

    def offer_wheels(self, commit):
        gather_wheels(self.root / "var/local/wheels", self._debian, commit)

    @contextmanager
    def _booted(self):
        with tools.unpacked(["systemd-container"]) as unpacked, _own_cgroup() as cgroups:
            libraries = ":".join(str(path.parent) for path in unpacked.glob("**/lib*.so*"))
            nspawn = [
                unpacked / "usr/bin/systemd-nspawn",
                "--boot",
                "--register=no",
                "--keep-unit",
                "--console=passive",
            ]
            nspawn += ["--directory", self.root, "--network-namespace-path", self._network, "--resolv-conf=off"]
            nspawn += ["--link-journal=no", "--timezone=off"]
            joining = "".join(f"echo 0 >{each}/cgroup.procs; " for each in cgroups)
            script = f'{joining} mount -t tmpfs tmpfs /run; exec "$@"'
            settings = {"LD_LIBRARY_PATH": libraries, "SYSTEMD_NSPAWN_UNIFIED_HIERARCHY": "1"}
            with subprocess.Popen(
                ["unshare", "--mount", "sh", "-ec", script, "sh", *nspawn],
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
            ) as process:
                try:
                    yield
                finally:
                    with suppress(FileNotFoundError):
                        for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
                            os.kill(int(child), signal.SIGKILL)
                    process.terminate()

    def _operators_shell(self, host_key):
        """Their account is the tests' own, so ssh is given other files than those of its home."""
        (ssh := self._home / ".ssh").mkdir(parents=True)
        for name in ("", ".pub"):
            shutil.copy(self._lab.state / f"lab/key{name}", ssh / f"id_ed25519{name}")
        (ssh / "known_hosts").write_text(f"{CONTROLLER} {host_key}\n")
        (ssh / "config").write_text(f"IdentityFile {ssh}/id_ed25519\nUserKnownHostsFile {ssh}/known_hosts\n")
        (self._home / "hosts").write_text(self._hosts())
        (self._home / "bin").mkdir()
        for program in ("ssh", "scp", "sftp"):
            (path := self._home / "bin" / program).write_text(
                f'#!/bin/sh\nexec {tools.path_of(program)} -F {ssh}/config "$@"\n'
            )
            path.chmod(0o755)
        return self._shell("bash --norc")

    def _shell(self, command):
        settings = {
            "HOME": str(self._home),
            "PATH": f"{self._home}/bin:{Path(sys.executable).parent}:/usr/sbin:/usr/bin",
            "LC_ALL": "C.UTF-8",
            "TERM": "dumb",
            "ANSIBLE_SSH_CONTROL_PATH_DIR": "/run/ansible",
        }
        script = f"mount --bind {self._home}/hosts /etc/hosts; mount -t tmpfs tmpfs /run; exec {command}"
        apart = ["nsenter", f"--net=/proc/{self._process}/ns/net", "unshare", "--mount", "--pid", "--kill-child"]
        return Shell([*apart, "--mount-proc", "sh", "-ec", script], env=settings, cwd=self.clone)


@contextmanager
def _own_cgroup():
    """nspawn makes its groups beneath the one that it is started in."""
    roots = [Path("/sys/fs/cgroup", name) for name in ("", "unified", "systemd")]
    made = [root / f"slicectl-lab-nspawn-{os.getpid()}" for root in roots if (root / "cgroup.procs").exists()]
    for each in made:
        each.mkdir()
    try:
        yield made
    finally:
        for each in made:
            eventually(lambda each=each: not subprocess.call(["find", each, "-type", "d", "-delete"]))

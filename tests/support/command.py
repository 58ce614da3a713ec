"""Runs slicectl as a user would, within this process for speed."""

import json
import os
import shlex
import subprocess
import sys
import tarfile
import time
from dataclasses import dataclass

import pytest
import yaml

from slicectl.cli.main import main
from slicectl.deploy.ssh.keys import new_key_pair
from slicectl.lab import tools

# On a host: the processes that are the first of a PID namespace within its own.
COUNT_CONTAINERS = r"grep -slP '^NSpid:\t\d+\t1$' /proc/[0-9]*/status | xargs -r grep -sL '^State:.Z' | wc -l"


@dataclass
class Ran:
    status: int
    out: str
    err: str


class Command:
    def __init__(self, folder, capture, monkeypatch):
        self.folder, self.state = folder, folder / "state"
        self._capture, self._monkeypatch = capture, monkeypatch

    def __call__(self, *words, status=0):
        self._capture.readouterr()
        self._monkeypatch.setattr(sys, "argv", ["slicectl", *map(str, words)])
        try:
            main()
        except SystemExit as exit_:
            ran = Ran(exit_.code or 0, *self._capture.readouterr())
        assert status in (None, ran.status), ran
        return ran

    def json(self, *words, status=0):
        return json.loads(self(*words, "--json", status=status).out)

    def spawn(self, *words, talking=False):
        command = [sys.executable, "-m", "slicectl", *map(str, words)]
        stdin = subprocess.PIPE if talking else subprocess.DEVNULL
        return subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def file(self, text, name="file.xml"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def configure(self, text):
        self.file(text, "state/config.yaml")

    def submit(self, name, request, *flags, status=0):
        path = self.file(request, f"{name}.xml") if isinstance(request, str) else request
        return self.json("submit", path, "--name", name, *flags, status=status)

    def deploy(self, name, request, *flags):
        self.submit(name, request, *flags)
        return self.json("approve", name)

    def guest(self, name, node, script, status=0):
        return self("exec", name, node, "--", "sh", "-c", script, status=status)

    def key(self, name="id"):
        """The public file of a new key pair."""
        private, public = new_key_pair()
        self.file(private, name).chmod(0o600)
        return self.file(f"{public} someone@laptop\n", f"{name}.pub")

    def ssh(self, line, key, *words, stdin=""):
        """OpenSSH's own client, with no key or settings but these."""
        program, *rest = shlex.split(line)
        options = ["BatchMode=yes", "IdentitiesOnly=yes", "StrictHostKeyChecking=no", "UserKnownHostsFile=/dev/null"]
        command = [tools.find(program), "-F/dev/null", "-i", key.with_suffix(""), *(f"-o{each}" for each in options)]
        return subprocess.run([*command, *rest, *words], input=stdin, capture_output=True, text=True, timeout=60)

    def host(self, name, script):
        return self("lab", "exec", name, "--", "sh", "-c", script).out

    def give_fence(self, advertisement, host, script):
        """The script, run on the lab host, stands for cutting its power."""
        path = self.state / "lab/hosts.yaml"
        file = yaml.safe_load(path.read_text())
        command = [sys.executable, "-m", "slicectl", "lab", "exec", host, "--", "sh", "-c", script]
        next(entry for id_, entry in file["hosts"].items() if id_.endswith(f"+{host}"))["fence"] = shlex.join(command)
        path.write_text(yaml.safe_dump(file))
        self("inventory", "import", self.file(advertisement), "--hosts", path)

    def reconnect(self, host):
        """After its management interface was set down, which took its route."""
        own = "$(dirname $(grep -lx $(hostname) /run/lab/hosts/*/hostname))"
        self.host(host, f"ip link set dev mgmt0 up; grep '^route add' {own}/network | ip -batch -")

    def pings(self, name, node, address):
        return self.guest(name, node, f"ping -c 1 -W 2 -s 1472 -M do {address}", status=None).status == 0

    def finished(self, name, node):
        """The state, status and output of each service, once all have ended."""

        def reports():
            found = self.json("show", name)["guests"][node]["services"]
            return all(each["state"] not in ("waiting", "running") for each in found) and found

        return [(each["state"], each["status"], each["output"]) for each in eventually(reports)]

    def salvaged(self, name, node, *flags):
        """The text of each plain file that is set aside, by path."""
        self("salvage", "get", name, node, "--out", file := self.folder / "salvaged.tar", *flags)
        with tarfile.open(file) as archive:
            return {each.name: archive.extractfile(each).read().decode() for each in archive if each.isfile()}

    def user(self, name, *flags):
        return self.json("user", "add", name, *flags)["token"]

    def actions(self, name):
        return [event["action"] for event in self.json("events", name)]

    def booked(self):
        inventory = self.json("inventory", "show")
        return {
            part["id"].rpartition("+")[2]: part["booked"]
            for part in inventory["hosts"] + inventory["links"]
            if part["booked"]
        }

    def counters(self, host, unit="bytes"):
        devices = json.loads(self.host(host, "ip -j -s link"))
        return {
            device["ifname"]: device["stats64"]["tx"][unit] for device in devices if device["ifname"].startswith("eth")
        }

    def picture(self, host):
        """Everything on a host that a slice could leave behind."""
        return self.host(
            host,
            "ip -d address; ip route show table all; ip rule; tc qdisc; ip netns; find /run/disk /run/slicectl;"
            " find /sys/fs/cgroup -type d; ss -Hltn;"
            " cat /proc/sys/net/ipv4/ip_forward; cut -d' ' -f2 /proc/mounts;"
            f" {COUNT_CONTAINERS}",
        )


def require(why_not):
    """For what only root can do. CI must be able to."""
    if why_not:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(why_not)


def settles(observe, expected):
    """The kernel clears a deleted namespace a moment later."""
    deadline = time.monotonic() + 10
    while (seen := observe()) != expected and time.monotonic() < deadline:
        time.sleep(0.1)
    assert seen == expected


def short(ids):
    return [id_.rpartition("+")[2] for id_ in ids]


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result

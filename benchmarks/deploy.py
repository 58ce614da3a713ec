"""From `approve` to a running slice in a lab, against the number of hosts, and against Ansible."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import yaml

from benchmarks.running import SLICECTL, heading, row
from slicectl.calls.slices import Approve
from slicectl.deploy.ssh.connection import Connection
from slicectl.deploy.ssh.fleet import Fleet
from slicectl.lab.machines import playbook
from slicectl.service.controller import Controller
from slicectl.service.local import LocalService
from tests.support.files import advertisement, request
from tests.support.server import Server

RUNS = 5


class Ring:
    """A ring of hosts, and a request for a container on each, linked to its neighbours."""

    def __init__(self, folder: Path, size: int) -> None:
        self.folder = folder
        pairs = [(index, (index + 1) % size) for index in range(size)]
        (folder / "ad.xml").write_text(advertisement([(f"h{a}", f"h{b}", 100_000) for a, b in pairs]))
        nodes = {f"n{index}": f"h{index}" for index in range(size)}
        (folder / "request.xml").write_text(request(nodes, [(f"n{a}", f"n{b}", 10_000) for a, b in pairs]))

    def run(self, *words: object) -> str:
        return subprocess.check_output([SLICECTL, "--state", self.folder, *map(str, words)], text=True)

    def submit(self) -> None:
        time.sleep(1)  # the kernel is still clearing the last one's namespaces
        self.run("submit", self.folder / "request.xml", "--name", "s")

    def approval_seconds(self) -> float:
        self.submit()
        start = time.perf_counter()
        self.run("approve", "s")
        seconds = time.perf_counter() - start
        self.run("exec", "s", "n0", "--", "ping", "-c", "1", "-w", "3", "n1")
        self.run("delete", "s")
        return seconds

    def served_seconds(self) -> list[float]:
        """Of the call alone, as the console makes it."""
        token, times = json.loads(self.run("user", "add", "ops", "--role", "operator", "--json"))["token"], []
        with patch.dict(os.environ, SLICECTL_STATE=str(self.folder)), Server(self.folder) as server:
            for _ in range(RUNS):
                self.submit()
                start = time.perf_counter()
                assert server.call(token, "POST", "slices/s/approve").json()["state"] == "active"
                times.append(time.perf_counter() - start)
                self.run("exec", "s", "n0", "--", "ping", "-c", "1", "-w", "3", "n1")
                self.run("delete", "s")
        return times

    def traffic(self) -> tuple[list[dict[str, str]], int]:
        """Each round's script for each host, and the most connections that any host got."""
        rounds, connections, run, connect = [], Counter(), Fleet.run, Connection.__init__

        def recorded(fleet, jobs):
            rounds.extend([{host: job.stdin for host, job in jobs.items()}] if jobs else [])
            return run(fleet, jobs)

        def counted(connection, login):
            connections[login.address] += 1
            connect(connection, login)

        self.submit()
        with patch.object(Fleet, "run", recorded), patch.object(Connection, "__init__", counted):
            LocalService(Controller(self.folder, "benchmark")).call(Approve(name="s"))
        self.run("delete", "s")
        return rounds, max(connections.values())

    def ansible_seconds(self, tasks: list[dict[str, str]]) -> float:
        """Each task has a script for each host. Ansible gets pipelining, kept connections, and a fork for each."""
        inventory = json.loads(self.run("inventory", "ansible", "--json"))
        for number, task in enumerate(tasks):
            for host, script in task.items():
                inventory["slicectl_hosts"]["hosts"][host.rpartition("+")[2]][f"script{number}"] = script
        steps = [
            {"command": {"cmd": "sh -s", "stdin": f"{{{{ script{n} }}}}"}, "when": f"script{n} is defined"}
            for n in range(len(tasks))
        ]
        (self.folder / "inventory.yaml").write_text(yaml.dump(inventory, Dumper=Untemplated))
        (self.folder / "play.yaml").write_text(yaml.dump([{"hosts": "all", "gather_facts": False, "tasks": steps}]))
        tuned = {"ANSIBLE_PIPELINING": "1", "ANSIBLE_FORKS": "32", "ANSIBLE_PYTHON_INTERPRETER": "/usr/bin/python3"}
        environment = playbook.environment(self.folder) | tuned
        command = [playbook.program(), "-i", "inventory.yaml", "play.yaml"]
        start = time.perf_counter()
        subprocess.run(command, cwd=self.folder, env=environment, input=b"", capture_output=True, check=True)
        seconds = time.perf_counter() - start
        self.run("lab", "exec", "h0", "--", "sh", "-c", "test -e /run/slicectl/*/g0/process")
        self.run("verify", "--repair")  # what Ansible built is an orphan
        return seconds


class Untemplated(yaml.SafeDumper):
    def represent_str(self, text):
        return self.represent_scalar("!unsafe", text) if "\n" in text else super().represent_str(text)


Untemplated.add_representer(str, Untemplated.represent_str)


@contextmanager
def ring_of(size: int):
    with tempfile.TemporaryDirectory() as folder:
        ring = Ring(Path(folder), size)
        ring.run("lab", "up", ring.folder / "ad.xml")
        try:
            yield ring
        finally:
            ring.run("lab", "down")


def one_command_each(script: str) -> list[str]:
    """The script of a change, as one script for each command in it. A batch for `ip` or `tc` counts as one."""
    head, _, rest = script.partition("change() { :\n")
    body, _, tail = rest.rpartition("\n}\nchange_slice")
    commands, lines = [], iter(body.splitlines())
    for line in lines:
        own = [line, *iter(lines.__next__, "END"), "END"] if line.endswith("<<'END'") else [line]
        while subprocess.run(["sh", "-n"], input="\n".join(own), text=True, capture_output=True).returncode:
            own.append(next(lines))  # a quoted word goes on
        commands.append("\n".join(own))
    return [f"{head}change() {{\n{command}\n}}\nchange_slice{tail}" for command in commands] if rest else [script]


def main() -> None:
    heading("Hosts and containers", "Pushed by", "Time", "Connections to a host", "Round trips")
    for size in (3, 10, 100):
        with ring_of(size) as ring:
            rounds, connections = ring.traffic()
            seconds = statistics.median(ring.approval_seconds() for _ in range(RUNS if size <= 10 else 3))
            row(size, "`slicectl approve`", f"{seconds:.2f} s", connections, len(rounds))
            if size <= 10:
                seconds = statistics.median(ring.served_seconds())
                row(size, "A running `serve`", f"{seconds:.2f} s", "Kept", len(rounds))
            if size != 10:
                continue
            split = [{host: one_command_each(script) for host, script in each.items()} for each in rounds]
            tasks = [
                {host: own[number] for host, own in each.items() if number < len(own)}
                for each in split
                for number in range(max(map(len, each.values())))
            ]
            for name, work in (("a task for each command", tasks), ("given our finished scripts", rounds)):
                row(size, f"Ansible, {name}", f"{ring.ansible_seconds(work):.2f} s", 1, len(work))

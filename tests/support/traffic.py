"""Traffic among the guests of a lab, and the kernel's count of what each slice puts on each cable."""

import json
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count, pairwise
from pathlib import Path
from subprocess import PIPE

from slicectl.lab import door
from slicectl.lab.blueprint import host_folder
from tests.support.command import short
from tests.support.files import request

FLOODS = ("large", "small", "broadcast")
_AGENT = Path(__file__).with_name("traffic_agent.py")
_HEADER = 14  # of Ethernet, which counters at the ingress leave out
_FRAME = 1564
_LEAD, _WARM_UP, _MEASURED, _DRAIN = 0.1, 0.5, 1.5, 0.2  # seconds
_STREAMS = 16  # so that each path of a split link gets some
_LIST_PORTS = "for each in $(ls /run/netns); do echo $each $(ip -n $each -j link show type macvlan); done"
_READ_COUNTERS = "while read -r _; do echo $(tc -j -s actions list action mirred); done"


@dataclass
class Tenant:
    """A slice of one link, with a guest on each of these hosts."""

    name: str
    hosts: tuple[str, ...]
    kbps: int
    flows: tuple = ()

    def deploy(self, cli):
        nodes = {f"n{index}": host for index, host in enumerate(self.hosts)}
        self.flows = cli.deploy(self.name, request(nodes, [(*nodes, self.kbps or None)]))["routes"]["link0"]

    def booked(self):
        """By the two ends of a cable, in both orders."""
        amounts = Counter()
        for flow in self.flows:
            for ends in pairwise(short(flow["path"])):
                amounts.update({ends: flow["kbps"], ends[::-1]: flow["kbps"]})
        return amounts


@dataclass
class Crossing:
    """What one slice sent over one cable, from the first end to the second."""

    tenant: Tenant
    ends: tuple[str, str]
    sent: int  # bytes
    seconds: float

    @property
    def kbps(self):
        return self.sent / self.seconds / 125

    @property
    def booked(self):
        return self.tenant.booked()[self.ends]

    def is_excess(self):
        """A shaper's bucket may be full when counting begins, and so may the queues of the cables before this one."""
        return self.tenant.kbps > 0 and self.sent > self.booked * 125 * (self.seconds + 0.05) + 3 * _FRAME

    def __str__(self):
        return f"{self.tenant.name} sent {self.kbps:.0f} kbit/s from {' to '.join(self.ends)}, and booked {self.booked}"


@dataclass
class Trial:
    carried: float | None  # kbit/s of TCP data, on the link that was measured
    crossings: list[Crossing]

    def excesses(self):
        return [str(crossing) for crossing in self.crossings if crossing.is_excess()]


class Traffic(ExitStack):
    """For tenants that were deployed in this order, on a lab of these cables that has held no other slice."""

    def __init__(self, lab_folder, cables, tenants, counting=True):
        super().__init__()
        self._door = [sys.executable, "-I", "-S", door.__file__, str(lab_folder), "run"]
        self._tenants, self._ports, self._counting = tenants, count(5000), counting
        self._neighbours = {}  # in the order of each host's interfaces
        for a, b, _ in cables:
            self._neighbours.setdefault(a, []).append(b)
            self._neighbours.setdefault(b, []).append(a)

    def __enter__(self):
        with ExitStack() as undo:
            undo.push(self)
            self._agents = {
                (tenant.name, index): self._start_agent(host, serial, index)
                for serial, tenant in enumerate(self._tenants, 1)
                for index, host in enumerate(tenant.hosts)
            }
            self._counted = self._count_by_source() if self._counting else {}
            self._readers = [self._start(host, _READ_COUNTERS) for host in self._neighbours]
            assert all(agent.stdout.readline() for agent in self._agents.values())
            self._read_counters()  # waits for the readers
            undo.pop_all()
        return self

    def trial(self, measured=None, floods=()):
        """TCP runs from the first guest of `measured` to its last. A flood is a tenant, a kind and kbit/s a guest."""
        orders = {}
        if measured:
            size, port = len(measured.hosts), next(self._ports)
            streams = _STREAMS if size == 2 and len(measured.flows) > 1 else 1
            orders[measured.name, size - 1] = {"do": "receive", "port": port}
            orders[measured.name, 0] = {"do": "stream", "port": port, "to": f"10.10.1.{size}", "streams": streams}
        for tenant, kind, kbps in floods:
            size = len(tenant.hosts)
            for index in range(size):
                # They converge on the last guest, and that one floods the first.
                peer = 255 if kind == "broadcast" else 1 if index == size - 1 else size
                orders[tenant.name, index] = {"do": "flood", "kind": kind, "kbps": kbps, "to": f"10.10.1.{peer}"}
        begin = time.monotonic() + _LEAD
        times = {"begin": begin, "measure": begin + _WARM_UP, "end": begin + _WARM_UP + _MEASURED}
        for guest, order in orders.items():
            print(json.dumps(order | times), file=self._agents[guest].stdin, flush=True)
        before, after = self._read_counters(times["measure"]), self._read_counters(times["end"] - _DRAIN)
        answers = [json.loads(self._agents[guest].stdout.readline()) for guest in orders]
        time.sleep(_DRAIN)
        crossings = []
        for tenant, ends in before:
            (asked, first, _), (_, last, answered) = before[tenant, ends], after[tenant, ends]
            crossings.append(Crossing(self._tenants[tenant], ends, last - first, answered - asked))
        return Trial(answers[0] if measured else None, crossings)

    def _start(self, host, script, *words):
        """It ends when its input is closed."""
        folder = host_folder(list(self._neighbours).index(host))
        command = [*self._door, folder, "sh", "-ec", script, "sh", *words]
        return self.enter_context(subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True))

    def _run(self, host, script, stdin=""):
        process = self._start(host, script)
        out = process.communicate(stdin)[0]
        assert process.returncode == 0
        return out

    def _start_agent(self, host, serial, index):
        """With this Python, which a guest's own files need not have."""
        script = f'exec nsenter -n -t "$(cut -d" " -f1 /run/slicectl/*-{serial}/g{index}/process)" "$@"'
        return self._start(host, script, sys.executable, "-IS", "-c", _AGENT.read_text())

    def _count_by_source(self):
        """Counts frames by their source address as they come off each cable, before its queue can drop them."""
        owners, counted = {}, {}
        for host in self._neighbours:
            for namespace, _, ports in (line.partition(" ") for line in self._run(host, _LIST_PORTS).splitlines()):
                serial = int(namespace.rpartition("-")[2])
                owners |= {port["address"]: serial - 1 for port in json.loads(ports) if port}
        for host, senders in self._neighbours.items():
            lines = []
            for number, sender in enumerate(senders, 1):
                lines.append(f"qdisc replace dev eth{number} ingress\n")
                for address, tenant in owners.items():
                    counted[index := 1000 + len(counted)] = tenant, (sender, host)
                    match = f"priority 1 u32 match ether src {address}"
                    action = f"mirred egress mirror dev tally continue index {index}"
                    lines.append(f"filter add dev eth{number} ingress {match} action {action}\n")
            self._run(host, "ip link add name tally up type ifb; tc -batch -", "".join(lines))
        return counted

    def _read_counters(self, moment=0):
        """By tenant and ends: a time before the reading, the bytes so far, and a time after it."""
        time.sleep(max(0, moment - time.monotonic()))
        readings = {}
        for reader in self._readers:
            asked = time.monotonic()
            print(file=reader.stdin, flush=True)
            listing, answered, sent = reader.stdout.readline(), time.monotonic(), Counter()
            for action in (action for part in json.loads(listing) for action in part.get("actions", ())):
                if key := self._counted.get(action["index"]):
                    sent[key] += action["stats"]["bytes"] + _HEADER * action["stats"]["packets"]
            readings |= {key: (asked, total, answered) for key, total in sent.items()}
        return readings

"""What must hold after every step, checked from the store's file and from the hosts themselves."""

import json
import re
import tarfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from benchmarks.burn_in.rig import CORES, HOSTS, KBPS, MIB, Rig

_LIMITS = {"cpu": CORES * 1000, "storage": MIB, "bandwidth": KBPS}
# Files are in a running guest, on its disk, or, in a lab without root, in a plain folder. Looking mounts nothing.
_LOOK = """
work() { grep -sH '' "$@" | sed 's/^/file /'; }
grep -sE '^([^ ]+ ){4}/.slicectl ' /proc/[0-9]*/mountinfo | while IFS=' :' read -r file _ _ _ _ shared _; do
    space=$(readlink "${file%/*}/ns/pid") && echo "runs ${shared%/*} $space"
    work "${file%/*}"/root/root/work-*
done
copies=$(mktemp -d -p /run)
for home in /run/disk/slicectl-*/g* /run/disk/slicectl-*; do
    debugfs -c -R "rdump /root/root $(mktemp -d -p "$copies")" "$home/root.ext4" >/dev/null
    work "$home"/root/root/work-*
done
work "$copies"/*/root/work-*
rm -rf "$copies"
"""


class Broken(Exception):
    pass


@dataclass
class Work:
    """A file that was written in a guest, with its name as its text."""

    name: str
    slice: str
    node: str
    excuse: str = ""  # why it need no longer be there


class Promises:
    def __init__(self, rig: Rig) -> None:
        self._rig, self._seen = rig, set()
        self.work: list[Work] = []
        self.events: Counter[str] = Counter()

    def fates(self) -> Counter[str]:
        return Counter(each.excuse or "still to be had" for each in self.work)

    def excuse(self, slice_: str, node: str | None, why: str) -> None:
        for each in self.work:
            if each.slice == slice_ and node in (None, each.node):
                each.excuse = each.excuse or why

    def check(self) -> None:
        self._read_events()
        self._check_bookings(self._rig.slices())
        running, files = self._look()
        if twice := [f"{guest} on {sorted(places)}" for guest, places in running.items() if len(places) > 1]:
            raise Broken(f"a guest runs twice: {twice}")
        if self._missing(files) and (lost := self._missing(files | self._look()[1])):  # it may be being renamed
            raise Broken(f"files are gone: {lost}")

    def _missing(self, files: set[str]) -> list[Work]:
        return [each for each in self.work if not each.excuse and each.name not in files]

    def _read_events(self) -> None:
        """A restore may take them back, so they are remembered here."""
        for event in self._rig.query("SELECT time, slice, action, detail FROM events ORDER BY id DESC LIMIT 400"):
            if event in self._seen:
                continue
            self._seen.add(event)
            _, slice_, action, detail = event
            self.events[action] += 1
            if action == "releasing" and detail.startswith("deleted by"):
                self.excuse(slice_, None, "deleted")
            if action == "salvage erased" and (found := re.search(r'"(.*)": their (time|room) ran out', detail)):
                self.excuse(slice_, found[1], f"out of {found[2]} in salvage")

    def _check_bookings(self, slices: list[dict[str, Any]]) -> None:
        """What is on the hosts counts from now to its end, and at least for now."""
        now, leases = self._rig.now() - self._rig.ahead, []
        for each in slices:
            starts, ends = (datetime.fromisoformat(each[edge]) for edge in ("starts", "ends"))
            is_on_hosts = each["state"] not in ("pending", "approved")
            leases.append((min(starts, now) if is_on_hosts else starts, ends, _amounts(each)))
        for moment in {max(starts, now) for starts, _, _ in leases}:
            _require_room(sum((held for starts, ends, held in leases if starts <= moment < ends), Counter()), moment)
        on_hosts = (_amounts(each) for each in slices if each["state"] not in ("pending", "approved"))
        _require_room(sum(on_hosts, Counter()), "on the hosts")

    def _look(self) -> tuple[dict[str, set[tuple[str, str]]], set[str]]:
        """Where each guest runs, and the files that are whole in a guest's folder or set aside."""
        running, files = defaultdict(set), set()
        for host in HOSTS:
            for kind, *words in map(str.split, self._rig.on_host(host, _LOOK).splitlines()):
                if kind == "runs":
                    running[words[0].partition("/slicectl-")[2]].add((host, words[1]))
                elif (parts := words[0].rpartition("/")[2].split(":"))[0] == parts[1]:
                    files.add(parts[0])
        return running, files

    def check_at_rest(self) -> None:
        """With every fault mended: only what is booked runs, and each file can be had with the product's commands."""
        self.check()
        rig, slices = self._rig, [each for each in self._rig.slices() if each["state"] == "active"]
        booked = {
            (f"{each['serial']}/g{index}", each["allocation"]["hosts"][node["id"]][-1])
            for each in slices
            for index, node in enumerate(each["request"]["nodes"])
        }
        running = {(guest.partition("-")[2], host) for guest, places in self._look()[0].items() for host, _ in places}
        if running != booked:
            raise Broken(f"these run and are not booked, or the reverse: {running ^ booked}")
        wanted = defaultdict(set)
        for each in (each for each in self.work if not each.excuse):
            wanted[each.slice, each.node].add(each.name)
        entries = json.loads(rig.run("salvage", "list", "--json").out)
        for (slice_, node), names in wanted.items():
            if any(each["name"] == slice_ for each in slices):
                names -= set(rig.run("exec", slice_, node, "--", "sh", "-c", "cat /root/work-*").out.split())
            for entry in (each for each in entries if names and (each["slice"], each["node"]) == (slice_, node)):
                rig.run("salvage", "get", slice_, node, "--number", entry["number"], "--out", rig.folder / "got.tar")
                with tarfile.open(rig.folder / "got.tar") as archive:
                    names -= {path.removeprefix("root/") for path in archive.getnames()}
            if names:
                raise Broken(f'{sorted(names)} of "{slice_}" {node} are on a disk, but no command gives them')


def _amounts(slice_: dict[str, Any]) -> Counter[tuple[str, str]]:
    amounts: Counter[tuple[str, str]] = Counter()
    for node in slice_["request"]["nodes"]:
        for resource in ("cpu", "storage"):
            amounts[slice_["allocation"]["hosts"][node["id"]], resource] += node["size"][resource]
    for flow in (flow for route in slice_["allocation"]["routes"].values() for flow in route):
        amounts.update({(cable, "bandwidth"): flow["kbps"] for cable in flow["cables"]})
    return amounts


def _require_room(amounts: Counter[tuple[str, str]], when: object) -> None:
    if over := {resource: amount for resource, amount in amounts.items() if amount > _LIMITS[resource[1]]}:
        raise Broken(f"overbooked ({when}): {over}")

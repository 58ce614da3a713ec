"""What users do, and what goes wrong."""

import shutil
from collections import Counter, defaultdict
from datetime import timedelta
from itertools import count
from pathlib import Path
from random import Random

from benchmarks.burn_in.promises import Broken, Promises, Work
from benchmarks.burn_in.rig import CONFIG, HOSTS, Ran, Rig
from tests.support.files import request

_WEIGHTS = {
    "submit": 12,
    "approve": 18,
    "write": 4,
    "renew": 6,
    "restart": 4,
    "reconfigure": 5,
    "drain": 16,
    "delete": 6,
    "repair": 14,
    "wait": 4,
    "cut_link": 1.5,
    "lose_host": 1.5,
    "reboot_host": 1,
    "declare_dead": 6,
    "back_up": 2,
    "restore": 1,
    "roll_back_file": 0.5,
    "use_copy": 1.5,
    "jump_clock": 1,
    "mend": 14,
}
_KILLED = 0.8  # of the commands that change something; one that ends before its kill does not count
_OWN = "/run/lab/hosts/host{}"
_POWER_OFF = """flock /run/slicectl sh -c '
    for file in /run/slicectl/*/g*/process; do kill -9 $(cut -d" " -f1 $file); done
    while grep -qs " /.slicectl " /proc/[0-9]*/mountinfo; do sleep 0.02; done
    ip -all netns del; rm -rf /run/slicectl/*'"""


class Steps:
    def __init__(self, rig: Rig, promises: Promises, draw: Random) -> None:
        self._rig, self._promises, self._draw = rig, promises, draw
        self._numbers, self._backups, self._files = count(1), [], []
        self._cut, self._lost, self._furnished = set(), set(), set()
        self._needs_take_over = False
        self._seconds = defaultdict(lambda: [0.5])  # that each command has taken
        self.taken = Counter()

    def take_one(self) -> None:
        """A step says False if there is nothing for it to work on."""
        while True:
            (name,) = self._draw.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
            if getattr(self, name)() is not False:
                self.taken[name.replace("_", " ")] += 1
                self._write_in_new_guests()
                return

    def _run(self, *words: object, state: Path | None = None, may_die: bool = True) -> Ran:
        times = self._seconds[words[0]]
        delay = self._draw.random() * self._draw.choice(times[-8:]) + 0.001
        ran = self._rig.run(
            *words, state=state, kill_after=delay if may_die and self._draw.random() < _KILLED else None
        )
        if ran.status not in (None, 0, 1, 2, 3, 4) or "Traceback" in ran.err:
            raise Broken(f"a command hung or crashed: {ran.err}")
        if ran.status in (0, 1, 3):
            times.append(ran.seconds)
        self._needs_take_over |= state is None and "do not lead" in ran.err + ran.out
        return ran

    def _some_slice(self, *states: str) -> dict | None:
        found = [each for each in self._rig.slices() if each["state"] in states]
        return self._draw.choice(found) if found else None

    def _on_slice(self, states: str, command: str, *flags: object) -> Ran | bool:
        slice_ = self._some_slice(*states.split())
        return self._run(command, slice_["name"], *flags) if slice_ else False

    def submit(self) -> None:
        draw, nodes = self._draw, "xyz"[: self._draw.randint(1, 3)]
        links = [(*nodes, draw.choice([1000, 4000, 7000]))] if len(nodes) > 1 else []
        sizes = {node: f'<s:size cores="{draw.choice([0.5, 1, 2])}" storage="8MiB"/>' for node in nodes}
        (file := self._rig.folder / "request.xml").write_text(request(nodes, links, sizes, restartable="true"))
        start = self._rig.now() + timedelta(minutes=draw.randint(10, 200))
        when = ["--start", f"{start:%Y-%m-%dT%H:%M:%SZ}"] if draw.random() < 0.2 else []
        name, length = f"s{next(self._numbers)}", f"{draw.randint(1, 8)}h"
        self._run("submit", file, "--name", name, "--for", length, *when, may_die=draw.random() < 0.2)

    def approve(self) -> object:
        return self._on_slice("pending deploying", "approve")

    def write(self) -> bool:
        if slice_ := self._some_slice("active", "degraded"):
            self._write_in(slice_["name"], self._draw.choice(slice_["request"]["nodes"])["id"])
        return bool(slice_)

    def _write_in(self, slice_: str, node: str) -> None:
        name = f"work-{next(self._numbers)}"
        if self._run("exec", slice_, node, "--", "sh", "-c", f"echo {name} >/root/{name}", may_die=False).status == 0:
            self._promises.work.append(Work(name, slice_, node))

    def _write_in_new_guests(self) -> None:
        """So that every guest has something to lose."""
        for slice_ in self._rig.slices():
            if slice_["state"] == "active" and slice_["name"] not in self._furnished:
                self._furnished.add(slice_["name"])
                for node in slice_["request"]["nodes"]:
                    self._write_in(slice_["name"], node["id"])

    def renew(self) -> object:
        return self._on_slice("active degraded approved", "renew", "--for", f"{self._draw.randint(1, 12)}h")

    def restart(self) -> object:
        return self._on_slice("active degraded", "restart")

    def delete(self) -> object:
        return self._on_slice("pending approved deploying active degraded", "delete")

    def reconfigure(self) -> None:
        self._run("reconfigure", "--apply")

    def drain(self) -> bool:
        if not (slice_ := self._some_slice("active")):
            return False
        self._undrain()
        self._run("drain", self._draw.choice(sorted(slice_["allocation"]["hosts"].values())), "--apply")
        return True

    def _undrain(self) -> None:
        for (component,) in self._rig.query("SELECT component FROM outages WHERE trouble = 'drained'"):
            self._run("undrain", component, may_die=False)

    def repair(self) -> None:
        self._run("verify", "--repair")

    def wait(self) -> None:
        self._rig.waited += timedelta(minutes=self._draw.randint(5, 240))
        self._rig.note(f"time passes, to {self._rig.now():%d %H:%M}")

    def _on_host(self, host: str, what: str, script: str) -> None:
        self._rig.note(f"{host}: {what}")
        self._rig.on_host(host, script.replace("OWN", _OWN.format(HOSTS.index(host))))

    def cut_link(self) -> None:
        self._cut.add(port := (self._draw.choice(HOSTS), self._draw.choice(["eth1", "eth2"])))
        self._on_host(port[0], f"{port[1]} goes down", f"ip link set dev {port[1]} down")

    def lose_host(self) -> bool:
        if (host := self._draw.choice(HOSTS)) in self._lost:
            return False
        self._lost.add(host)
        self._on_host(host, "its SSH server ends", "kill $(cat OWN/sshd.pid)")
        return True

    def reboot_host(self) -> None:
        self._on_host(self._draw.choice(HOSTS), "it reboots", _POWER_OFF)

    def declare_dead(self) -> bool:
        """Its disk is still sound, so its files are held to the promise all the same."""
        if not self._lost:
            return False
        self._on_host(host := self._draw.choice(sorted(self._lost)), "it is switched off", _POWER_OFF)
        self._run("drain", host, "--dead", "--apply")
        return True

    def back_up(self) -> None:
        number = next(self._numbers)
        if self._run("backup", file := self._rig.folder / f"backup-{number}", may_die=False).status == 0:
            self._backups.append(file)
        self._files.append(shutil.copy(self._rig.state / "slicectl.db", self._rig.folder / f"file-{number}"))

    def restore(self) -> bool:
        if self._backups:
            self._run("restore", self._draw.choice(self._backups[-3:]), "--force", may_die=self._draw.random() < 0.3)
        return bool(self._backups)

    def roll_back_file(self) -> bool:
        """As a snapshot of the controller's disk would, with no word to slicectl."""
        if self._files:
            self._rig.note(f"the store's file is replaced by {(file := self._draw.choice(self._files[-2:])).name}")
            shutil.copyfile(file, self._rig.state / "slicectl.db")
        return bool(self._files)

    def use_copy(self) -> bool:
        """A drill, which tries its worst. At times the copy then takes over, and the original tries the same."""
        if not self._backups:
            return False
        rig = self._rig
        (copy := rig.folder / f"copy-{next(self._numbers)}").mkdir()
        (copy / "config.yaml").write_text(CONFIG)
        if self._draw.random() < 0.5:
            self._run("restore", self._draw.choice(self._backups[-3:]), state=copy, may_die=False)
        else:
            shutil.copy(rig.state / "slicectl.db", copy)
        if self._draw.random() < 0.3 and self._run("take-over", "--apply", state=copy, may_die=False).status == 0:
            rig.state, copy, self._files = copy, rig.state, []
        self._run("verify", "--repair", state=copy, may_die=False)
        for slice_ in rig.slices()[:2]:
            self._run("delete", slice_["name"], state=copy, may_die=False)
        return True

    def jump_clock(self) -> None:
        rig = self._rig
        rig.ahead += timedelta(hours=self._draw.choice([-72, -3, 3, 30, 9000]))
        rig.note(f"the clock jumps, and is {rig.ahead} ahead")

    def mend(self) -> bool:
        """One thing that is wrong."""
        ways = {
            self._mend_link: self._cut,
            self._mend_host: self._lost,
            self._mend_clock: self._rig.ahead,
            self._take_over: self._needs_take_over,
        }
        if needed := [way for way, is_needed in ways.items() if is_needed]:
            self._draw.choice(needed)()
        return bool(needed)

    def _mend_link(self) -> None:
        self._cut.remove(port := min(self._cut))
        self._on_host(port[0], f"{port[1]} comes up", f"ip link set dev {port[1]} up")

    def _mend_host(self) -> None:
        self._lost.remove(host := min(self._lost))
        self._on_host(host, "it is back", "/usr/sbin/sshd -f OWN/sshd_config; until ss -ltn | grep -q :22; do :; done")

    def _mend_clock(self) -> None:
        rig = self._rig
        if self._draw.random() < 0.4:
            self._run("clock", "--accept", *self._draw.choice([[], ["--shift"]]), may_die=False)
            rig.accepted += rig.ahead
        rig.ahead = timedelta()
        rig.note("the clock is right")

    def _take_over(self, may_die: bool = True) -> None:
        self._needs_take_over = self._run("take-over", "--apply", may_die=may_die).status != 0

    def settle(self) -> None:
        """Mends everything, and lets the controller catch up."""
        for faults, mend in ((self._cut, self._mend_link), (self._lost, self._mend_host)):
            while faults:
                mend()
        if self._rig.ahead:
            self._mend_clock()
        self._undrain()
        for _ in range(5):
            if (ran := self._run("verify", "--repair", may_die=False)).status == 0:
                return
            if "has jumped" in ran.out:  # by books from before a jump that was accepted
                self._run("clock", "--accept", may_die=False)
            if "do not lead" in ran.out:
                self._take_over(may_die=False)
            self._rig.waited += timedelta(minutes=6)
            self._promises.check()
        raise Broken(f"repairs do not come to rest: {ran.out}{self._rig.run('events').out[-8000:]}")

"""How fast containers come up beside those of the first release, and what an idle guest takes of its host."""

import json
import statistics
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

from benchmarks.running import heading, row
from tests.support.files import ROOT, advertisement, request
from tests.support.images import debian
from tests.support.released import Released

RUNS, SIZE = 7, 10
_IDLE_SECONDS = 30
_MEMORY = "cat $(grep -lE '^NSpid:\\s+\\S+\\s' /proc/[0-9]*/status | sed s/status/smaps_rollup/) | grep ^Pss:"


class Checkout(Released):
    """This version, run just as a release is."""

    source = ROOT / "controller"


@contextmanager
def lab_of(version: type[Released], cables: list[tuple[str, str, int]]):
    with tempfile.TemporaryDirectory() as folder:
        program = version(SimpleNamespace(folder=Path(folder), state=Path(folder, "state")))
        program("lab", "up", program.file(advertisement(cables, cores=16, memory="16GiB", storage="64GiB")))
        try:
            yield program
        finally:
            program("lab", "down")


def approval_seconds(lab: Released, text: str, name: str = "s") -> float:
    time.sleep(1)  # the kernel is still clearing the last one's namespaces
    lab.submit(name, text, "--colocate")
    start = time.perf_counter()
    assert lab.json("approve", name)["state"] == "active"
    return time.perf_counter() - start


def side_by_side() -> None:
    pairs = [(index, (index + 1) % SIZE) for index in range(SIZE)]
    cables, links = [(f"h{a}", f"h{b}", 100_000) for a, b in pairs], [(f"n{a}", f"n{b}", 10_000) for a, b in pairs]
    heading("Ten containers", "First release", "This one", "Ratio")
    with ExitStack() as stack:
        labs = [stack.enter_context(lab_of(version, cables)) for version in (Released, Checkout)]
        for where, hosts in (("On ten hosts", range(SIZE)), ("On one host", [0] * SIZE)):
            text, times = request({f"n{index}": f"h{host}" for index, host in enumerate(hosts)}, links), ([], [])
            for lab, own in list(zip(labs, times, strict=True)) * RUNS:
                own.append(approval_seconds(lab, text))
                lab("delete", "s")
            old, new = map(statistics.median, times)
            row(where, f"{old:.2f} s", f"{new:.2f} s", f"{new / old:.2f}")


def idle_guests() -> None:
    heading("An idle container", "First one up", "Next one up", "Images sent", "Memory", "Disk")
    with lab_of(Checkout, [("a", "b", 1000)]) as lab:
        lab("image", "add", "debian", debian() / "root.tar")
        for kind, image in (("With no image", ""), ("Debian 12, with systemd", '<disk_image name="debian"/>')):

            def guests(names: str, image: str = image) -> str:
                inside = f'<sliver_type name="default-vm">{image}</sliver_type>'
                return request(dict.fromkeys(names, "a"), inside=dict.fromkeys(names, inside))

            first, second = (approval_seconds(lab, guests("x"), name) for name in "st")
            approval_seconds(lab, guests("abcdefgh"), "u")
            time.sleep(_IDLE_SECONDS)
            memory = sum(int(line.split()[1]) for line in lab.host("a", _MEMORY).splitlines())
            disk = sum(int(line.split()[0]) for line in lab.host("a", "sync; du -sk /run/disk/*/g[0-9]").splitlines())
            sent = json.dumps(lab.json("events")).count("sending image")
            sizes = (f"{kib / 1024 / SIZE:.1f} MiB" for kib in (memory, disk))
            row(kind, f"{first:.1f} s", f"{second:.1f} s", sent, *sizes)
            for name in "stu":
                lab("delete", name)


def main() -> None:
    side_by_side()
    print()
    idle_guests()

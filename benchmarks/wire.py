"""What slices send and carry on fully booked cables of a lab, against the first release."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks.running import heading, row
from tests.support.files import ROOT, advertisement
from tests.support.full_cables import Elsewhere, turns
from tests.support.traffic import Tenant, Traffic

SEEDS = range(1, 7)  # the odd ones have passive switches
FAST = 100_000_000  # kbit/s, so that only the processor limits a link


class Checkout(Elsewhere):
    source = ROOT / "controller"


@contextmanager
def versions():
    with tempfile.TemporaryDirectory() as folder:
        ours, released = Checkout(Path(folder, "ours")), Elsewhere(Path(folder, "released"))
        try:
            yield ours, released
        finally:
            ours("lab", "down")
            released("lab", "down")


def fastest_kbps(lab: Elsewhere) -> float:
    cables, pair = [("a", "b", FAST)], Tenant("pair", ("a", "b"), FAST)
    lab("lab", "up", lab.file(advertisement(cables)))
    pair.deploy(lab)
    with Traffic(lab.state / "lab", cables, [pair], counting=False) as traffic:
        return sorted(traffic.trial(pair).carried for _ in range(3))[1]


def main() -> None:
    heading("Version", "Links", "Most sent, of the booking", "Least kept beside floods", "Median kept", "Fastest link")
    for name in ("This one", "First release"):
        taken = []
        for seed in SEEDS:
            with versions() as (ours, released):
                taken += turns(ours, seed, seed % 2 == 1, None if name == "This one" else released)
        with versions() as (ours, released):
            fastest = fastest_kbps(ours if name == "This one" else released)
        crossings = [each for turn in taken for trial in turn.tries for each in trial.crossings]
        most = max(each.kbps / each.booked for each in crossings if each.booked)
        kept = sorted(turn.kept for turn in taken)
        shares = (f"{share:.1%}" for share in (most, kept[0], kept[len(kept) // 2]))
        row(name, len(taken), *shares, f"{fastest / 1e6:.1f} Gbit/s")

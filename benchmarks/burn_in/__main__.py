"""Random work and random faults on a lab. It ends with status 1 at the first promise that is broken."""

import argparse
import random
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.burn_in.promises import Broken, Promises
from benchmarks.burn_in.rig import Rig
from benchmarks.burn_in.steps import Steps

_SETTLE_EVERY = 40


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/burn-in", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="it fixes the choices, though not where a kill lands")
    parser.add_argument("--steps", type=int, default=200)
    parser.add_argument("--verbose", action="store_true", help="print each command")
    given, began = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="slicectl-burn-in-") as folder, Rig(Path(folder), given.verbose) as rig:
        promises = Promises(rig)
        steps = Steps(rig, promises, random.Random(given.seed))
        try:
            for number in range(1, given.steps + 1):
                steps.take_one()
                promises.check()
                if number % _SETTLE_EVERY == 0 or number == given.steps:
                    steps.settle()
                    promises.check_at_rest()
                    print(f"{number:,} steps, {rig.kills:,} kills", file=sys.stderr, flush=True)
        except Broken as broken:
            sys.exit("\n".join([*rig.log[-60:], f"Broken at step {number}: {broken}"]))
    print(f"{given.steps:,} steps and {rig.kills:,} kills in {time.monotonic() - began:,.0f} s broke no promise.")
    for title, counts in (("Steps", steps.taken), ("Events", promises.events), ("Files", promises.fates())):
        print(f"{title}: {', '.join(f'{count:,} {name}' for name, count in counts.most_common())}.")


main()

"""Prints every figure in docs/benchmarks.md, or those of the parts named.

SLICECTL_REFERENCE must name the folder with the referee and the real RSpecs.
"""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

PARTS = [
    "startup",
    "ingest",
    "deploy",
    "guests",
    "wire",
    "growth",
    "speed",
    "acceptance",
    "optimality",
    "reconfiguration",
    "planning",
    "service",
    "sharing",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    if not Path(os.environ.get("SLICECTL_REFERENCE", ""), "referee").is_dir():
        sys.exit("Set SLICECTL_REFERENCE to the folder with the referee and the real RSpecs.")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for part in parts:
        print(f"\n## {part}\n", flush=True)
        import_module(f"benchmarks.{part}").main()


main()

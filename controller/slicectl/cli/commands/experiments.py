"""Sweeping many simulations."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from slicectl.cli.output import exit_if_json, progress, say, table, warn, working
from slicectl.cli.session import flags
from slicectl.experiment import report
from slicectl.experiment.folder import Experiment
from slicectl.model.errors import counted

_INTERRUPTED = 130


def experiment(
    spec: Annotated[Path, Argument(metavar="SPEC.yaml", help="What to sweep.")],
    out: Annotated[Path, Option("--out", metavar="DIR", help="For results.csv, figures and report.html.")],
    quick: Annotated[bool, Option("--quick", help="Only 3 rates, 2 seeds and 100 requests.")] = False,
    jobs: Annotated[int | None, Option("--jobs", metavar="N", min=1, help="Runs at once [default: the cores].")] = None,
    cluster: Annotated[
        str | None, Option("--cluster", metavar="ADDRESS", help="Of a Dask scheduler, to make the runs there.")
    ] = None,
) -> None:
    """Runs that DIR has already are not made again.

    Example: slicectl experiment experiments/small.yaml --out results
    """
    sweep = Experiment(spec, out, quick)
    kept = len(sweep.runs) - len(sweep.to_do)
    if sweep.has_other_runs():
        warn([f"{out} also has runs of another sweep. They are kept, and its command writes its report again at once."])
    if not flags.in_json:
        say(f"{counted(len(sweep.runs), 'run')}" + (f", of which {kept:,} are done already" if kept else "") + ".")
    try:
        with progress("Simulating", len(sweep.to_do), in_logs=True) as advance:
            results = sweep.run(jobs, cluster, advance)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None
    with working("Drawing"):
        files = sweep.write_up(results)
    exit_if_json({"runs": len(results), "reused": kept, "files": list(map(str, files))})

    table(*report.table(results))
    say()
    say(f"The report is {files[-1]}, beside results.csv and the figures.")

"""Replaying one trace."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from slicectl.calls.times import read_duration
from slicectl.cli.options import TuningFlags
from slicectl.cli.output import exit_if_json, progress, say, table, warn
from slicectl.cli.session import state_folder
from slicectl.inputs.files import read_source, require_apart
from slicectl.model.errors import counted
from slicectl.replies.wording import solver_name
from slicectl.service import simulation
from slicectl.settings.config import load_config
from slicectl.settings.embedding import Tuning
from slicectl.simulate.replay import Reconfiguring
from slicectl.simulate.trace import read_trace
from slicectl.simulate.triggers import Triggers


def simulate(
    file: Annotated[Path, Argument(metavar="TRACE", help="A trace in JSON, or - for standard input.")],
    decisions: Annotated[Path | None, Option(metavar="OUT.jsonl", help="Write the decision log.")] = None,
    *,
    given: TuningFlags,
    reconfigure: Annotated[Triggers, Option(case_sensitive=False, help="When to move slices.")] = Triggers.OFF,
    period: Annotated[
        float | None,
        Option(metavar="T", min=1e-9, help="Between runs, in the trace's time [default: a tenth of a lifetime]."),
    ] = None,
) -> None:
    """Weights and policies come from config.yaml in the state folder.

    Example: slicectl simulate traces/small.json --algorithm g-sp --decisions out.jsonl
    """
    time_limit = read_duration("--time-limit", given.time_limit)
    tuning = Tuning(given.algorithm, given.solver, given.prices, given.seed, time_limit, given.rounding)
    config = load_config(state_folder())
    settings, reconfiguring = config.settings(tuning), Reconfiguring(config.reconfigure.planning(), reconfigure, period)
    require_apart([file], [decisions])
    trace = read_trace(read_source(file))
    warn(trace.warnings)
    with progress("Deciding", len(trace.arrivals)) as advance:
        figures = simulation.simulate(trace, settings, reconfiguring, decisions, advance)
    exit_if_json(figures | {"warnings": list(trace.warnings)})
    _show(figures)


def _show(figures: dict[str, Any]) -> None:
    accepted = f"{figures['accepted']:,} of {counted(figures['requests'], 'request')}"
    say(f"{figures['algorithm']} accepted {accepted} ({figures['acceptance']:.1%}).")
    solvers = (f"{solver_name(name)} {count:,}" for name, count in figures["solvers"].items())
    rows = {
        "Revenue": f"{figures['revenue']:,.0f}",
        "Cost": f"{figures['cost']:,.0f}",
        "Revenue to cost": "" if figures["revenue_to_cost"] is None else f"{figures['revenue_to_cost']:.3f}",
        "Hops for each link": "" if figures["hops"] is None else f"{figures['hops']:.2f}",
        **({"Moves": f"{figures['moves']:,}", "Migrations": f"{figures['migrations']:,}"} if figures["moves"] else {}),
        "Median decision": f"{figures['median_seconds'] * 1000:,.1f} ms",
        "Slowest decision": f"{figures['max_seconds'] * 1000:,.1f} ms",
        "Solvers": ", ".join(solvers),
    }
    table(["Figure", "Value"], rows.items())

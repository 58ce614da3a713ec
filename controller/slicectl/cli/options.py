"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from slicectl.cli import completion
from slicectl.embed.settings import Preset, Rounding, Solver
from slicectl.model.errors import BadInput


def _svg(file: Path | None) -> Path | None:
    if file and file.suffix.lower() != ".svg":
        raise BadInput(f"{file}: a drawing's file must end in .svg.")
    return file


Keys = Annotated[
    list[Path] | None,
    typer.Option("--key", metavar="FILE", help="A public SSH key that may log in. It may be repeated."),
]
Until = Annotated[str | None, typer.Option("--until", metavar="WHEN", help="When the lease ends, in place of --for.")]
Draw = Annotated[
    Path | None,
    typer.Option("--draw", metavar="FILE.svg", callback=_svg, help="Draw the request beside its place on the testbed."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Name = Annotated[str, typer.Argument(metavar="NAME", autocompletion=completion.slices, help="The slice's name.")]
Command = Annotated[list[str], typer.Argument(metavar="-- COMMAND...", help="The command and its arguments.")]
Advertisement = Annotated[Path, typer.Argument(metavar="AD", help="An advertisement RSpec, or - for standard input.")]
Algorithm = Annotated[
    str | None,
    typer.Option(
        "--algorithm",
        metavar="NAME",
        autocompletion=completion.algorithms,
        help="ncm (the default), ncm-lp, exact, g-sp, g-mcf, or an installed one.",
    ),
]
SolverChoice = Annotated[Solver | None, typer.Option("--solver", case_sensitive=False, help="[default: auto]")]
Prices = Annotated[
    Preset | None, typer.Option("--prices", case_sensitive=False, help="paper is 1/free [default: tuned].")
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="For random choices [default: 0].")]
TimeLimit = Annotated[
    str | None, typer.Option("--time-limit", metavar="TIME", help="For the solver of exact [default: 60s].")
]
RoundingChoice = Annotated[
    Rounding | None, typer.Option("--rounding", case_sensitive=False, help="For ncm-lp [default: best].")
]

Cores = Annotated[
    str | None, typer.Option("--cores", metavar="N", help="Each server's cores, where the file gives none.")
]
Memory = Annotated[str | None, typer.Option("--memory", metavar="SIZE", help="Likewise its memory, such as 64GB.")]
Storage = Annotated[str | None, typer.Option("--storage", metavar="SIZE", help="Likewise its disk.")]
Vms = Annotated[str | None, typer.Option("--vms", metavar="N", help="Likewise its VM slots.")]
Bandwidth = Annotated[
    str | None, typer.Option("--bandwidth", metavar="RATE", help="Likewise each link's bandwidth, such as 10Gbps.")
]

"""Arguments that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from slicectl.cli import completion
from slicectl.embed.settings import Preset, Rounding, Solver
from slicectl.model.errors import BadInput


def _svg(file: Path | None) -> Path | None:
    if file and file.suffix.lower() != ".svg":
        raise BadInput(f"{file}: a drawing's file must end in .svg.")
    return file


Keys = Annotated[
    list[Path] | None,
    Option("--key", metavar="FILE", help="A public SSH key that may log in. It may be repeated."),
]
Until = Annotated[str | None, Option("--until", metavar="WHEN", help="When the lease ends, in place of --for.")]
Draw = Annotated[
    Path | None,
    Option("--draw", metavar="FILE.svg", callback=_svg, help="Draw the request beside its place on the testbed."),
]
Name = Annotated[str, Argument(metavar="NAME", autocompletion=completion.slices, help="The slice's name.")]
Node = Annotated[str, Argument(metavar="NODE", autocompletion=completion.nodes, help="The node's client_id.")]
Command = Annotated[list[str], Argument(metavar="-- COMMAND...", help="The command and its arguments.")]
Advertisement = Annotated[Path, Argument(metavar="AD", help="An advertisement RSpec, or - for standard input.")]
Algorithm = Annotated[
    str | None,
    Option(
        "--algorithm",
        metavar="NAME",
        autocompletion=completion.algorithms,
        help="ncm (the default), ncm-lp, exact, g-sp, g-mcf, or an installed one.",
    ),
]


@dataclass(frozen=True)
class TuningFlags:
    algorithm: Algorithm = None
    solver: Annotated[Solver | None, Option(case_sensitive=False, help="[default: auto]")] = None
    prices: Annotated[Preset | None, Option(case_sensitive=False, help="paper is 1/free [default: tuned].")] = None
    seed: Annotated[int | None, Option(metavar="N", help="For random choices [default: 0].")] = None
    time_limit: Annotated[str | None, Option(metavar="TIME", help="For the solver of exact [default: 60s].")] = None
    rounding: Annotated[Rounding | None, Option(case_sensitive=False, help="For ncm-lp [default: best].")] = None


@dataclass(frozen=True)
class CapacityFlags:
    cores: Annotated[str | None, Option(metavar="N", help="Each server's cores, where the file gives none.")] = None
    memory: Annotated[str | None, Option(metavar="SIZE", help="Likewise its memory, such as 64GB.")] = None
    storage: Annotated[str | None, Option(metavar="SIZE", help="Likewise its disk.")] = None
    vms: Annotated[str | None, Option(metavar="N", help="Likewise its VM slots.")] = None
    bandwidth: Annotated[str | None, Option(metavar="RATE", help="Likewise each link's bandwidth, such as 10Gbps.")] = (
        None
    )

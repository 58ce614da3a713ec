"""Commands for the files of guests that ended without being deleted."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from slicectl.calls.salvage import EraseSalvage, GetSalvage, ListSalvage
from slicectl.cli.connect import ask
from slicectl.cli.output import exit_if_json, say, suggest, table, warn, working
from slicectl.cli.session import flags
from slicectl.cli.views.slices import moment
from slicectl.inputs.files import replacing
from slicectl.model.errors import BadInput, counted
from slicectl.model.substrate import short_name
from slicectl.model.units import STORAGE, format_amount

Name = Annotated[str, Argument(metavar="NAME", help="The name that the slice had.")]
Number = Annotated[
    int | None,
    Option("--number", metavar="N", min=1, max=2**31 - 1, help="One entry, where several slices had the name."),
]


def list_salvage() -> None:
    """Example: slicectl salvage list"""
    entries = ask(ListSalvage())
    exit_if_json(entries)
    if not entries:
        say("Nothing is set aside.")
    else:
        rows = (
            [
                str(each.number),
                each.slice,
                each.node,
                each.owner or "",
                short_name(each.host),
                format_amount(STORAGE, each.mib),
                moment(each.until),
            ]
            for each in entries
        )
        table(["Number", "Slice", "Node", "Owner", "Host", "Size", "Kept until"], rows)
        suggest(f"salvage get {shlex.join([entries[-1].slice, entries[-1].node])} --out FILE.tar")


def get(
    name: Name,
    node: Annotated[str, Argument(metavar="NODE", help="The node's client_id.")],
    out: Annotated[Path, Option("--out", metavar="FILE.tar", help="Where to write; - is standard output.")],
    number: Number = None,
) -> None:
    """Example: slicectl salvage get demo server --out server.tar"""
    if str(out) == "-" and flags.in_json:
        raise BadInput("--json and --out - would both write to standard output.")
    chunks = ask(GetSalvage(name=name, node=node, number=number))
    if str(out) == "-":
        sys.stdout.buffer.writelines(chunks)
        return
    with working("Fetching the files"), replacing(out) as file:
        size = sum(map(file.buffer.write, chunks))
    exit_if_json({"file": str(out), "bytes": size})
    say(f'The files of "{node}" are in {out}. They also stay set aside until their time runs out.')


def erase(name: Name, number: Number = None) -> None:
    """Example: slicectl salvage erase demo"""
    report = ask(EraseSalvage(name=name, number=number), "Erasing")
    exit_if_json(report)
    warn(report.warnings)
    say(f'The files of {counted(len(report.erased), "guest")} of "{name}" are erased.')

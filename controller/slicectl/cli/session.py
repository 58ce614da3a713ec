"""Which state folder or server a command works on."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

State = Annotated[
    Path | None,
    typer.Option("--state", metavar="FOLDER", help="The state folder [default: $SLICECTL_STATE, or your data folder]."),
]
Server = Annotated[
    str | None,
    typer.Option("--server", metavar="URL", help="Work through this `slicectl serve` [default: $SLICECTL_SERVER]."),
]
Token = Annotated[
    str | None, typer.Option("--token", metavar="TOKEN", help="For --server. $SLICECTL_TOKEN keeps it out of `ps`.")
]

given: dict[str, str] = {}  # --server and --token, which every command takes
holds: list[Callable[[], list[str]]] = []  # for each controller that it has opened, why that is holding off


def state_folder(given: Path | None) -> Path:
    if chosen := given or os.environ.get("SLICECTL_STATE"):
        return Path(chosen).expanduser()
    usual = Path.home() / ("Library/Application Support" if sys.platform == "darwin" else ".local/share")
    return Path(os.environ.get("XDG_DATA_HOME") or usual) / "slicectl"


def server() -> str | None:
    return given.get("server") or os.environ.get("SLICECTL_SERVER") or None

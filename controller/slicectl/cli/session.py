"""The flags that every command takes: which state folder or server it works on, and how it prints."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from slicectl.inputs.accounts import become_service

Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
State = Annotated[
    Path | None,
    Option("--state", metavar="FOLDER", help="The state folder [default: $SLICECTL_STATE, or your data folder]."),
]
Server = Annotated[
    str | None,
    Option("--server", metavar="URL", help="Work through this `slicectl serve` [default: $SLICECTL_SERVER]."),
]
Token = Annotated[
    str | None, Option("--token", metavar="TOKEN", help="For --server. $SLICECTL_TOKEN keeps it out of `ps`.")
]


@dataclass
class Flags:
    in_json: bool = False
    state: Path | None = None
    server: str | None = None
    token: str | None = None


flags = Flags()  # of the command that is running
holds: list[Callable[[], list[str]]] = []  # for each controller that it has opened, why that is holding off


def state_folder() -> Path:
    become_service()
    if chosen := flags.state or os.environ.get("SLICECTL_STATE"):
        return Path(chosen).expanduser()
    usual = Path.home() / ("Library/Application Support" if sys.platform == "darwin" else ".local/share")
    return Path(os.environ.get("XDG_DATA_HOME") or usual) / "slicectl"


def server() -> str | None:
    return flags.server or os.environ.get("SLICECTL_SERVER") or None

"""Commands about a slice's guests."""

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, BinaryIO

from typer import Argument, Exit

from slicectl.calls.slices import Exec, Restart, Start, Stop, Switch
from slicectl.cli import completion
from slicectl.cli.connect import ask, open_service
from slicectl.cli.options import Command, Name, Node
from slicectl.cli.output import exit_if_json, say, tell, warn, working
from slicectl.cli.terminal import lent_terminal
from slicectl.client.copying import GuestPath, copy_in, copy_out
from slicectl.model.errors import BadInput, counted, quoted
from slicectl.model.streams import Streams

Nodes = Annotated[
    list[str] | None,
    Argument(metavar="[NODE]...", autocompletion=completion.nodes, help="Only these nodes' guests."),
]


def exec_in_guest(name: Name, node: Node, command: Command) -> None:
    """Example: slicectl exec demo client -- ping -c 3 server"""

    def sink(stream: BinaryIO) -> Callable[[bytes], object]:
        return lambda data: (stream.write(data), stream.flush())

    def read() -> bytes:
        return os.read(0, 65536) if sys.stdin else b""

    out, err = sink(sys.stdout.buffer), sink(sys.stderr.buffer)
    service = open_service()
    with lent_terminal() as terminal:
        raise Exit(service.call(Exec(name=name, node=node, command=command, streams=Streams(read, out, err, terminal))))


def copy(
    source: Annotated[str, Argument(metavar="SOURCE", help="A file or a folder, here or as NAME:NODE:PATH.")],
    target: Annotated[str, Argument(metavar="TARGET", help="Its new name, or a folder to put it in.")],
) -> None:
    """Example: slicectl cp demo:server:/var/log/nginx logs"""
    origin, destination = (re.fullmatch(r"(\w[\w.-]*):([^/]+?):(.*)", each, re.DOTALL) for each in (source, target))
    with working("Copying"):
        if origin and not destination:
            copied = copy_out(open_service(), GuestPath(*origin.groups()), Path(target), tell)
        elif destination and not origin:
            copied = copy_in(open_service(), Path(source), GuestPath(*destination.groups()), tell)
        else:
            raise BadInput("One side, and only one, must be NAME:NODE:PATH. Write ./ before a file with colons.")
    exit_if_json(vars(copied))
    say(f"Copied {counted(copied.files, 'file')}, of {counted(copied.bytes, 'byte')}.")


def stop(name: Name, nodes: Nodes = None) -> None:
    """Example: slicectl stop demo server"""
    _switch(Stop(name=name, nodes=nodes or []))


def start(name: Name, nodes: Nodes = None) -> None:
    """Example: slicectl start demo"""
    _switch(Start(name=name, nodes=nodes or []))


def restart(name: Name, nodes: Nodes = None) -> None:
    """Example: slicectl restart demo server"""
    _switch(Restart(name=name, nodes=nodes or []))


def _switch(call: Switch) -> None:
    slice_ = ask(call, "Waiting for the guests")
    exit_if_json(slice_)
    warn(slice_.warnings)
    for word, stopped in (("Running", False), ("Stopped", True)):
        if listed := [node for node, guest in slice_.guests.items() if guest.stopped == stopped]:
            say(f"{word}: {quoted(listed)}.")

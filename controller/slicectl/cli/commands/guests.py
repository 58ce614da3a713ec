"""Commands about a slice's guests."""

import os
import sys
from collections.abc import Callable
from typing import Annotated, BinaryIO

import typer

from slicectl.calls.slices import Exec, Restart, Start, Stop, Switch
from slicectl.cli import completion
from slicectl.cli.connect import open_service
from slicectl.cli.options import Command, Json, Name
from slicectl.cli.output import print_json, say, warn, working
from slicectl.cli.session import State
from slicectl.cli.terminal import lent_terminal
from slicectl.documents.base import as_json
from slicectl.model.errors import quoted
from slicectl.model.streams import Streams

Node = Annotated[str, typer.Argument(metavar="NODE", autocompletion=completion.nodes, help="The node's client_id.")]
Nodes = Annotated[
    list[str] | None,
    typer.Argument(metavar="[NODE]...", autocompletion=completion.nodes, help="Only these nodes' guests."),
]


def exec_in_guest(name: Name, node: Node, command: Command, state: State = None) -> None:
    """Example: slicectl exec demo client -- ping -c 3 server"""

    def sink(stream: BinaryIO) -> Callable[[bytes], object]:
        return lambda data: (stream.write(data), stream.flush())

    def read() -> bytes:
        return os.read(0, 65536) if sys.stdin else b""

    out, err = sink(sys.stdout.buffer), sink(sys.stderr.buffer)
    service = open_service(state)
    with lent_terminal() as terminal:
        raise typer.Exit(
            service.call(Exec(name=name, node=node, command=command, streams=Streams(read, out, err, terminal)))
        )


def stop(name: Name, nodes: Nodes = None, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl stop demo server"""
    _switch(Stop(name=name, nodes=nodes or []), in_json, state)


def start(name: Name, nodes: Nodes = None, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl start demo"""
    _switch(Start(name=name, nodes=nodes or []), in_json, state)


def restart(name: Name, nodes: Nodes = None, in_json: Json = False, state: State = None) -> None:
    """Example: slicectl restart demo server"""
    _switch(Restart(name=name, nodes=nodes or []), in_json, state)


def _switch(call: Switch, in_json: bool, state: State) -> None:

    with working("Waiting for the guests"):
        slice_ = open_service(state).call(call)
    if in_json:
        print_json(as_json(slice_))
        return
    warn(slice_.warnings)
    for word, stopped in (("Running", False), ("Stopped", True)):
        if listed := [node for node, guest in slice_.guests.items() if guest.stopped == stopped]:
            say(f"{word}: {quoted(listed)}.")

"""Commands about a slice's guests."""

import os
import sys
from collections.abc import Callable
from typing import Annotated, BinaryIO

from typer import Argument, Exit

from slicectl.calls.slices import Exec, Restart, Start, Stop, Switch
from slicectl.cli import completion
from slicectl.cli.connect import ask, open_service
from slicectl.cli.options import Command, Name
from slicectl.cli.output import exit_if_json, say, warn
from slicectl.cli.terminal import lent_terminal
from slicectl.model.errors import quoted
from slicectl.model.streams import Streams

Node = Annotated[str, Argument(metavar="NODE", autocompletion=completion.nodes, help="The node's client_id.")]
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

"""A command's input and output."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Terminal:
    kind: str
    columns: int
    lines: int


@dataclass(frozen=True)
class Streams:
    read: Callable[[], bytes]  # gives nothing at the end
    out: Callable[[bytes], object]
    err: Callable[[bytes], object]
    terminal: Terminal | None = None
    connected: Callable[[Callable[[], None]], object] = lambda _: None  # is given a function that hangs up

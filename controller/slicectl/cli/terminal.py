"""Lends the user's terminal to a command in a guest."""

import os
import termios
import tty
from collections.abc import Iterator
from contextlib import contextmanager

from slicectl.model.streams import Terminal


@contextmanager
def lent_terminal() -> Iterator[Terminal | None]:
    """Keys then reach the command as they are, Ctrl-C included. In a pipe or a background job nothing is lent."""
    try:
        settings, size = termios.tcgetattr(0), os.get_terminal_size(1)
        ours = os.tcgetpgrp(0) == os.getpgrp()
    except (termios.error, OSError):
        ours = False
    if not ours:
        yield None
        return
    tty.setraw(0, termios.TCSANOW)
    try:
        yield Terminal(os.environ.get("TERM", "dumb"), size.columns, size.lines)
    finally:
        termios.tcsetattr(0, termios.TCSADRAIN, settings)

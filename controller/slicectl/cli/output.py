"""Printing, for people and for programs. Users' text is never taken for markup or terminal codes."""

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import count

from slicectl.cli.session import flags
from slicectl.lazy import deferred
from slicectl.model.printable import printable

DOES_NOT_FIT = 3

_as_json = deferred("slicectl.replies.base:as_json")
_cell_len: Callable[[str], int] = deferred("rich.cells:cell_len")
_folding_table = deferred("slicectl.cli.rich_output:table")
_bar: Callable[..., AbstractContextManager[Callable[[], None]]] = deferred("slicectl.cli.rich_output:bar")
_spinner: Callable[[str], AbstractContextManager[Callable[[str], None]]] = deferred("slicectl.cli.rich_output:spinner")
_spinners: list[Callable[[str], None]] = []


def say(text: str = "") -> None:
    text = printable(text)
    if sys.stdout.isatty() and not text.startswith("Next: "):  # a command must stay whole, to be copied
        indent = " " * (len(text) - len(text.lstrip(" -")))
        width = max(40, shutil.get_terminal_size().columns)
        text = textwrap.fill(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    print(f"{text}\n", end="", flush=True)  # in one write, so that no line of a log lands within it


def exit_if_json(reply: object, status: int = 0) -> None:
    """With --json, prints the reply and ends the command. What follows a call of this is for people."""
    if flags.in_json:
        print(json.dumps(reply, indent=2, default=_as_json))
        sys.exit(status)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr, flush=True)


def suggest(*commands: str) -> None:
    say()
    say("Next: " + "   or   ".join(f"slicectl {command}" for command in commands))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    if not (cells := [[printable(cell) for cell in row] for row in rows]):
        return
    say()
    if sys.stdout.isatty():
        _folding_table(headings, cells)
        return
    widths = [max(map(_width, column)) for column in zip(headings, *cells, strict=True)]
    for row in [headings, *cells]:  # one line a row, whatever its width, for grep and its kin
        print("  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)).rstrip())


def _width(text: str) -> int:
    return len(text) if text.isascii() else _cell_len(text)


def progress(doing: str, total: int, in_logs: bool = False) -> AbstractContextManager[Callable[[], None]]:
    """A bar on a terminal, and elsewhere with `in_logs` a line for each tenth. Call what it yields after each step."""
    steps = count(1)

    def log() -> None:
        if in_logs and (done := next(steps)) * 10 // total > (done - 1) * 10 // total:
            print(f"{doing}: {done:,} of {total:,}", file=sys.stderr, flush=True)

    return _bar(doing, total) if sys.stderr.isatty() else nullcontext(log)


@contextmanager
def working(doing: str) -> Iterator[None]:
    """A spinner, on a terminal only."""
    with _spinner(printable(doing)) if sys.stderr.isatty() else nullcontext(lambda _: None) as show:
        _spinners.append(show)
        try:
            yield
        finally:
            _spinners.pop()


def tell(progress: str) -> None:
    """Beside the spinner, if there is one."""
    for show in _spinners[-1:]:
        show(printable(progress))

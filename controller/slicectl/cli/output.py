"""Printing, for people and for programs. Users' text is never taken for markup or terminal codes."""

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from slicectl.model.printable import printable


def say(text: str = "") -> None:
    text = printable(text)
    if sys.stdout.isatty() and not text.startswith("Next: "):  # a command must stay whole, to be copied
        indent = " " * (len(text) - len(text.lstrip(" -")))
        width = max(40, shutil.get_terminal_size().columns)
        text = textwrap.fill(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    print(text, flush=True)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr, flush=True)


def suggest(*commands: str) -> None:
    say()
    say("Next: " + "   or   ".join(f"slicectl {command}" for command in commands))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in rows]
    if not cells:
        return
    say()
    if not sys.stdout.isatty():  # one line a row, whatever its width, for grep and its kin
        widths = [max(map(cell_len, column)) for column in zip(headings, *cells, strict=True)]
        for row in [headings, *cells]:
            print(
                "  ".join(
                    cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)
                ).rstrip()
            )
        return
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    grid = Table(*(Column(heading, overflow="fold") for heading in headings), box=None, pad_edge=False)
    for row in cells:
        grid.add_row(*map(Text, row))
    Console().print(grid)


@contextmanager
def progress(doing: str, total: int, in_logs: bool = False) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and elsewhere with `in_logs` a line for each tenth. Call what it yields after each step."""
    if not sys.stderr.isatty():
        steps = count(1)

        def tell() -> None:
            if in_logs and (done := next(steps)) * 10 // total > (done - 1) * 10 // total:
                print(f"{doing}: {done:,} of {total:,}", file=sys.stderr, flush=True)

        yield tell
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(doing, total=total)
        yield lambda: bar.advance(task)


@contextmanager
def working(doing: str) -> Iterator[None]:
    """A spinner, on a terminal only."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(printable(doing))):
        yield

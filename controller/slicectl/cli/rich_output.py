"""What only a terminal gets: tables that fold, bars and spinners."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Column, Table
from rich.text import Text


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    grid = Table(*(Column(heading, overflow="fold") for heading in headings), box=None, pad_edge=False)
    for row in rows:
        grid.add_row(*map(Text, row))
    Console().print(grid)


@contextmanager
def bar(doing: str, total: int) -> Iterator[Callable[[], None]]:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as progress:
        task = progress.add_task(doing, total=total)
        yield lambda: progress.advance(task)


@contextmanager
def spinner(doing: str) -> Iterator[Callable[[str], None]]:
    with Console(stderr=True).status(Text(doing)) as status:
        yield lambda text: status.update(Text(text))

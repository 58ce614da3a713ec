"""The whole story, with no hardware."""

from typing import Annotated

import typer

from slicectl.cli.demo.story import tell
from slicectl.cli.session import State


def demo(
    serve: Annotated[
        bool, typer.Option("--serve", help="Then leave the lab and the console up, until Ctrl-C.")
    ] = False,
    state: State = None,
) -> None:
    """It works in a temporary folder, and leaves your own state alone.

    Example: slicectl demo
    """

    tell(serve)

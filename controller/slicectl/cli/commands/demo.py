"""The whole story, with no hardware."""

from typing import Annotated

from typer import Option

from slicectl.cli.demo.story import tell


def demo(
    serve: Annotated[bool, Option("--serve", help="Then leave the lab and the console up, until Ctrl-C.")] = False,
) -> None:
    """It works in a temporary folder, and leaves your own state alone.

    Example: slicectl demo
    """
    tell(serve)

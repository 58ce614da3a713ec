"""Puts the commands together, and turns errors into messages and exit codes."""

import atexit
import gc
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import wraps
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from slicectl.cli import session
from slicectl.cli.output import warn
from slicectl.cli.table import COMMANDS, GROUPS
from slicectl.lazy import load
from slicectl.model.errors import BadInput, Failure, SlicectlError, StoreFailure
from slicectl.model.printable import printable

_TELL_OF_HOLDS_THEMSELVES = ("verify", "clock", "serve")


def _group(summary: str | None = None) -> typer.Typer:
    return typer.Typer(help=summary, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


class _Unloaded(TyperCommand):
    """Stands for a command in lists, until it is called."""

    def __init__(self, words: str) -> None:
        super().__init__(words.rpartition(" ")[2], help=COMMANDS[words].summary)
        self._words = words

    def loaded(self) -> Any:
        entry, holder = COMMANDS[self._words], typer.Typer(add_completion=False, rich_markup_mode=None)
        function = load(f"slicectl.cli.commands.{entry.function}")
        holder.command(self.name, help=f"{entry.summary}\n\n{inspect.getdoc(function)}")(
            _with_server(function, self._words)
        )
        return typer.main.get_command(holder)

    def make_context(self, *given: Any, **named: Any) -> Any:
        return self.loaded().make_context(*given, **named)


def _print_version(wanted: bool) -> None:
    if wanted:
        print("slicectl", load("importlib.metadata:version")("slicectl"))
        raise typer.Exit


def _global_options(
    state: session.State = None,
    server: session.Server = None,
    token: session.Token = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    if state:
        os.environ["SLICECTL_STATE"] = str(state)
    session.given.clear()
    _note(server=server, token=token)


def _note(**values: str | None) -> None:
    session.given.update({name: value for name, value in values.items() if value})


def _with_server(command: Callable[..., None], words: str) -> Callable[..., None]:
    """Adds --server and --token. Only commands that can use them show them in their help."""
    signature, hidden = inspect.signature(command), Annotated[str | None, typer.Option(hidden=True)]
    added = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hidden if COMMANDS[words].is_local else kind
        )
        for name, kind in (("server", session.Server), ("token", session.Token))
    ]

    @wraps(command)
    def wrapper(server: str | None, token: str | None, **rest: object) -> None:
        _note(server=server, token=token)
        session.holds.clear()
        with nullcontext() if words in _TELL_OF_HOLDS_THEMSELVES else _warning_of_holds():
            command(**rest)

    wrapper.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *added])  # type: ignore[attr-defined]
    wrapper.__annotations__ = command.__annotations__ | {each.name: each.annotation for each in added}
    return wrapper


@contextmanager
def _warning_of_holds() -> Iterator[None]:
    """Whatever an operator types in the controller's shell, they hear that it is holding off."""
    said = ""
    try:
        yield
    except SlicectlError as error:
        said = str(error)
        if isinstance(error, StoreFailure):
            session.holds.clear()
        raise
    finally:
        while session.holds:
            with suppress(SlicectlError):
                warn(reason for reason in session.holds.pop()() if reason not in said)


def command_line() -> Any:
    app = _group(
        "A controller for shared network testbeds: RSpecs in, working slices out.\n\nStart with: slicectl demo"
    )
    app.callback()(_global_options)
    root: Any = typer.main.get_command(app)
    groups = {
        name: TyperGroup(name=name, help=summary, no_args_is_help=True, rich_markup_mode=None)
        for name, summary in GROUPS.items()
    }
    for words in COMMANDS:
        groups.get(words.rpartition(" ")[0], root).add_command(_Unloaded(words))
    for group in groups.values():
        root.add_command(group)
    return root


def main() -> None:
    # Nothing here multiplies large matrices, and starting BLAS's threads delays every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # collecting while libraries load takes a tenth of a short command
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        sys.exit(command_line()(prog_name="slicectl", standalone_mode=not _wants_json()))
    except typer.TyperException as error:
        _exit_with(BadInput(error.format_message()))
    except OSError as error:
        _exit_with(Failure(f"{error.filename or 'The system'}: {error.strerror or error}."))
    except SlicectlError as error:
        _exit_with(error)
    finally:
        atexit.register(gc.freeze)  # or the last collection visits every object of every library


def _wants_json() -> bool:
    return "--json" in (sys.argv[: sys.argv.index("--")] if "--" in sys.argv else sys.argv)


def _exit_with(error: SlicectlError) -> None:
    if _wants_json():
        print(json.dumps(error.document()))
    print(f"Error: {printable(str(error))}", file=sys.stderr)
    sys.exit(error.exit_code)

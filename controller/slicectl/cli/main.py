"""Puts the commands together, and turns errors into messages and exit codes."""

import atexit
import gc
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import fields, is_dataclass
from inspect import Parameter
from itertools import chain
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
            _with_shared_flags(function, self._words)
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
    session.flags.state, session.flags.server, session.flags.token = state, server, token


def _with_shared_flags(command: Callable[..., None], words: str) -> Callable[..., None]:
    """Adds the flags of `session`. A parameter whose type is a dataclass becomes one flag for each field."""
    entry, hidden = COMMANDS[words], Annotated[str | None, typer.Option(hidden=True)]
    shared = [
        *([_flag("in_json", session.Json, False)] if entry.has_json else []),
        _flag("state", session.State),
        _flag("server", hidden if entry.is_local else session.Server),
        _flag("token", hidden if entry.is_local else session.Token),
    ]
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {each.name: each.annotation for each in own if is_dataclass(each.annotation)}

    def spread(each: Parameter) -> list[Parameter]:
        members = fields(groups[each.name]) if each.name in groups else ()
        return [_flag(m.name, m.type, m.default) for m in members] or [each.replace(kind=Parameter.KEYWORD_ONLY)]

    def wrapper(in_json: bool = False, **given: Any) -> None:
        session.flags.in_json = in_json
        for name in ("state", "server", "token"):  # which may also stand before the command
            setattr(session.flags, name, given.pop(name) or getattr(session.flags, name))
        for name, group in groups.items():
            given[name] = group(**{each.name: given.pop(each.name) for each in fields(group)})
        session.holds.clear()
        with nullcontext() if words in _TELL_OF_HOLDS_THEMSELVES else _warning_of_holds():
            command(**given)

    parameters = [*chain.from_iterable(map(spread, own)), *shared]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _flag(name: str, kind: object, default: object = None) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=kind)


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
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # it would read every installed package's metadata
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

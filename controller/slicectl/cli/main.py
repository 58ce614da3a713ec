"""Puts the commands together, and turns errors into messages and exit codes."""

import atexit
import gc
import inspect
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Annotated

import typer

from slicectl.cli import (
    experiments,
    geni,
    guests,
    labs,
    operating,
    options,
    reconfiguring,
    recovery,
    requests,
    salvage,
    serving,
    simulation,
    slices,
    testbed,
    users,
)
from slicectl.cli.options import State
from slicectl.cli.output import warn
from slicectl.model.errors import BadInput, Failure, SlicectlError
from slicectl.model.printable import printable


def _group(summary: str) -> typer.Typer:
    return typer.Typer(help=summary, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


app = _group("A controller for shared network testbeds: RSpecs in, working slices out.\n\nStart with: slicectl demo")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("slicectl", version("slicectl"))
        raise typer.Exit


@app.callback()
def _global_options(
    state: State = None,
    server: options.Server = None,
    token: options.Token = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    if state:
        os.environ["SLICECTL_STATE"] = str(state)
    options.given.clear()
    _note(server=server, token=token)


def _note(**values: str | None) -> None:
    options.given.update({name: value for name, value in values.items() if value})


def _warn_of_holds(said: str) -> None:
    """Whatever an operator types in the controller's shell, they hear that it is holding off."""
    while options.opened:
        from slicectl.service.clock import reasons_to_hold

        controller = options.opened.pop()
        if "store failed" not in said:
            with suppress(SlicectlError):
                warn(reason for reason in reasons_to_hold(controller) if reason not in said)


def _with_server(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --server and --token. Only commands that can use them show them in their help."""
    signature, is_remote = inspect.signature(command), command not in _ONLY_HERE
    hidden = Annotated[str | None, typer.Option(hidden=True)]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind if is_remote else hidden)
        for name, kind in (("server", options.Server), ("token", options.Token))
    ]

    @wraps(command)
    def wrapper(server: str | None, token: str | None, **rest: object) -> None:
        _note(server=server, token=token)
        options.opened.clear()
        said = ""
        try:
            command(**rest)
        except SlicectlError as error:
            said = str(error)
            raise
        finally:
            if command not in (operating.verify, recovery.clock, serving.serve):  # which say it themselves
                _warn_of_holds(said)

    wrapper.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *added])  # type: ignore[attr-defined]
    wrapper.__annotations__ = command.__annotations__ | {each.name: each.annotation for each in added}
    return wrapper


_ONLY_HERE = {
    *(labs.demo, labs.up, labs.down, labs.exec_on_host, labs.tools, geni.init, geni.user, geni.slice_),
    *(
        serving.serve,
        recovery.backup,
        recovery.restore,
        recovery.take_over,
        simulation.simulate,
        requests.rspec_show,
        testbed.ansible,
    ),
    *(experiments.experiment, experiments.what_if),
}


def _add(group: typer.Typer, commands: dict[str, Callable[..., None]]) -> typer.Typer:
    for name, command in commands.items():
        group.command(name)(_with_server(command))
    return group


_add(
    app,
    {
        "demo": labs.demo,
        "plan": requests.plan,
        "submit": requests.submit,
        "review": operating.review,
        "approve": operating.approve,
        "reject": operating.reject,
        "list": slices.list_slices,
        "show": slices.show,
        "manifest": slices.manifest,
        "exec": guests.exec_in_guest,
        "stop": guests.stop,
        "start": guests.start,
        "restart": guests.restart,
        "renew": slices.renew,
        "delete": slices.delete,
        "events": slices.events,
        "verify": operating.verify,
        "reconfigure": reconfiguring.reconfigure,
        "drain": reconfiguring.drain,
        "undrain": reconfiguring.undrain,
        "pin": reconfiguring.pin,
        "unpin": reconfiguring.unpin,
        "priority": reconfiguring.priority,
        "serve": serving.serve,
        "backup": recovery.backup,
        "restore": recovery.restore,
        "take-over": recovery.take_over,
        "clock": recovery.clock,
        "simulate": simulation.simulate,
        "experiment": experiments.experiment,
        "what-if": experiments.what_if,
    },
)
app.add_typer(
    _add(
        _group("Review reconfigurations, and their history."),
        {
            "list": reconfiguring.list_plans,
            "show": reconfiguring.show_plan,
            "approve": reconfiguring.approve_plan,
            "reject": reconfiguring.reject_plan,
            "pause": reconfiguring.pause,
            "resume": reconfiguring.resume,
        },
    ),
    name="plans",
)
app.add_typer(
    _add(
        _group("Users, their roles, tokens and SSH keys."),
        {
            "add": users.add,
            "list": users.list_users,
            "set": users.change,
            "token": users.token,
            "revoke": users.revoke,
            "remove": users.remove,
        },
    ),
    name="user",
)
app.add_typer(
    _add(
        _group("Issue your own GENI certificates and credentials."),
        {"init": geni.init, "user": geni.user, "slice": geni.slice_},
    ),
    name="geni",
)
app.add_typer(
    _add(
        _group("The files of guests that ended without being deleted."),
        {"list": salvage.list_salvage, "get": salvage.get, "erase": salvage.erase},
    ),
    name="salvage",
)
app.add_typer(_add(_group("Look into RSpec files."), {"show": requests.rspec_show}), name="rspec")
app.add_typer(
    _add(
        _group("Load, show and publish the testbed."),
        {
            "import": testbed.import_,
            "show": testbed.show,
            "probe": testbed.probe,
            "ansible": testbed.ansible,
            "advertise": testbed.advertise,
            "remove": testbed.remove,
        },
    ),
    name="inventory",
)
app.add_typer(
    _add(
        _group("A testbed in namespaces on this machine."),
        {"up": labs.up, "down": labs.down, "exec": labs.exec_on_host, "tools": labs.tools},
    ),
    name="lab",
)


def main() -> None:
    # Nothing here multiplies large matrices, and starting BLAS's threads delays every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # collecting while libraries load takes a tenth of a short command
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        sys.exit(app(prog_name="slicectl", standalone_mode=not _wants_json()))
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

"""All that programs can rely on, as lines of text. `python -m tests.support.surface` prints those of this version."""

import contextlib
import inspect
import io
import json
import os
import sys
import tempfile
import threading
from pathlib import Path

from pydantic import BaseModel

from slicectl import research
from slicectl.cli.main import command_line, main
from slicectl.fair_use.workers import Workers
from slicectl.server.app import make_app
from slicectl.server.metrics import Metrics
from slicectl.service.background.scheduler import Scheduler
from slicectl.service.controller import Controller
from slicectl.settings.config import Config
from slicectl.settings.hosts_file import HostsFileKeys
from tests.support.files import PAIR, RING, TOO_WIDE, TRACE, request, services

# Fields whose keys are data.
_MAPS = {"hosts", "routes", "names", "addresses", "guests", "commands", "stuck", "ended", "ruled_out", "solvers"}


def leaves(group, path=()):
    """Each command, with the words that call it."""
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        yield from (
            leaves(command, (*path, name)) if hasattr(command, "commands") else [((*path, name), command.loaded())]
        )


def _commands():
    for path, command in leaves(command_line()):
        positional = [each for each in command.params if each.param_type_name == "argument"]
        yield f"command {' '.join(path)} takes {' '.join(each.metavar for each in positional) or 'nothing'}"
        yield from (f"flag {' '.join(path)} {flag}" for each in command.params for flag in each.opts if flag[0] == "-")


def _fields(value, path):
    if isinstance(value, list):
        yield from (line for each in value for line in _fields(each, f"{path}[]"))
    elif isinstance(value, dict):
        is_map = path.rpartition(".")[2] in _MAPS
        for key, each in value.items():
            yield (inner := f"{path}.{'*' if is_map else key}")
            yield from _fields(each, inner)


def _documents(folder):
    (busy := folder / "busy.xml").write_text(request("xy", [("x", "y", 1000)], {"x": services("true")}))
    (key := folder / "key.pub").write_text("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI" + "A" * 43)
    script = f"""rspec show {RING}; rspec show {PAIR}; inventory import {RING}; inventory show; inventory advertise;
        plan {PAIR}; plan {TOO_WIDE}; submit {PAIR} --name a; submit {TOO_WIDE} --name b; review; show a; list --all;
        manifest a; renew a --for 2h; pin a; priority a 1; unpin a; drain h2 --apply; undrain h2; plans list;
        plans show 1; plans pause; reconfigure; verify; events; reject a --reason No; user add u; user list;
        user token u; user revoke u; user remove u; what-if --without h2; simulate {TRACE}; backup {folder}/backup;
        restore {folder}/backup --force; show nothing;
        inventory import {RING} --hosts {RING.with_suffix(".hosts.yaml")};
        submit {busy} --name c --key {key}; show c --commands; delete c; inventory remove ring.example --dry-run"""
    for words in map(str.split, script.split(";")):
        sys.argv = ["slicectl", *words, "--json"]
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main()
        name = " ".join(words[:2] if words[0] in ("rspec", "inventory", "plans", "user") else words[:1])
        yield from _fields(json.loads(out.getvalue()), f"json {name} ")


def _server(folder):
    controller, stopping = Controller(folder / "state", "test"), threading.Event()
    metrics = Metrics(controller, Scheduler(controller, stopping))
    yield from (f"metric {each.name}" for each in metrics.registry.collect() if each.name.startswith("slicectl"))
    description = make_app(controller, Workers.__new__(Workers), metrics, stopping).openapi()
    for path, verbs in description["paths"].items():
        for verb, operation in verbs.items():
            yield (route := f"route {verb.upper()} {path}") + f" is {operation['operationId']}"
            yield from (f"{route} {each['in']} {each['name']}" for each in operation.get("parameters", ()))
            yield from (f"{route} gives {status}" for status in operation["responses"])
            for kind, body in operation.get("requestBody", {}).get("content", {}).items():
                schema = description["components"]["schemas"].get(body["schema"].get("$ref", "").rpartition("/")[2], {})
                yield from (f"{route} body {field}" for field in schema.get("properties", [kind]))


def _keys(kind, path):
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield f"{path}.{name}"
            yield from _keys(field.annotation, f"{path}.{name}")
    else:
        yield from (key for inner in getattr(kind, "__args__", ()) for key in _keys(inner, path))


def _python():
    for name in research.__all__:
        yield f"python {name}"
        with contextlib.suppress(ValueError):  # an exception has no signature
            parameters = inspect.signature(getattr(research, name)).parameters.values()
            for number, each in enumerate(parameters):
                yield f"python {name}({each.name}) " + ("by name" if each.kind is each.KEYWORD_ONLY else f"at {number}")
        yield from (f"python {name}.{member}" for member in vars(getattr(research, name)) if member[0] != "_")


def surface(folder):
    """The state folder must be `state` within this one."""
    settings = [*_keys(Config, "config.yaml "), *_keys(HostsFileKeys, "hosts file ")]
    return {*_commands(), *_documents(folder), *_server(folder), *settings, *_python()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SLICECTL_STATE"] = f"{scratch}/state"
        print("\n".join(sorted(surface(Path(scratch)))))

"""What is put off can be loaded, and what a command does not use is not."""

import re
import subprocess
import sys

import pytest

from slicectl.cli.table import COMMANDS
from slicectl.lazy import load
from tests.support.files import PAIR, RING, ROOT

HEAVY = {"numpy", "cplex", "docplex", "highspy", "matplotlib", "networkx", "sqlalchemy", "paramiko"}


def loaded_by(*arguments):
    ran = subprocess.run([sys.executable, "-X", "importtime", *map(str, arguments)], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr[-500:]
    return {name.partition(".")[0] for name in re.findall(r"^import time:.*\| +(\S+)$", ran.stderr, re.M)}


def test_every_reference_leads_somewhere():
    text = "".join(path.read_text() for path in ROOT.glob("controller/**/*.py"))
    references = set(re.findall(r'(?:deferred|load)\(\s*"([\w.]+:\w+)"', text))
    assert len(references) > 30
    assert all(callable(load(reference)) for reference in references)


def test_help_and_the_client_load_nothing_heavy():
    assert not loaded_by("-m", "slicectl", "--help") & (HEAVY | {"pydantic"})
    assert not loaded_by("-c", "import slicectl.client.remote") & HEAVY
    assert loaded_by("-m", "slicectl", "plan", PAIR, "--inventory", RING) & HEAVY == {"numpy", "cplex"}


@pytest.mark.slow
def test_no_command_loads_anything_heavy_through_a_server(cli, serve):
    cli("inventory", "import", RING)
    remote = ["--server", serve().url, "--token", cli.user("ops", "--role", "operator")]
    assert not loaded_by("-m", "slicectl", "submit", PAIR, "--name", "a", "--key", cli.key(), *remote) & HEAVY
    modules = {entry.function.partition(":")[0] for entry in COMMANDS.values() if not entry.is_local}
    assert not loaded_by("-c", "; ".join(f"import slicectl.cli.commands.{each}" for each in modules)) & HEAVY

"""Researchers' algorithms, through real entry points."""

import os
import shutil
import subprocess
import sys

import pytest

from slicectl.embed.algorithms import plugins
from tests.support.files import RING, ROOT, TRACE, request

MODULE = """
from slicectl.research import Allocation, Flow

def ids(situation):
    return [host.id for host in situation.substrate.hosts]

def routed(situation, kbps=None):
    cable, (link,) = situation.substrate.cables[0], situation.request.links
    assert situation.free[cable.id, "bandwidth"] >= link.kbps
    return Allocation(dict(zip(link.nodes, cable.ends)), {link.id: [Flow(cable.ends, (cable.id,), kbps or link.kbps)]})

short = lambda situation: routed(situation, 1)
crowded = lambda situation: dict.fromkeys(situation.request.node, ids(situation)[0])
nowhere = lambda situation: dict.fromkeys(situation.request.node, "h9")
shapeless = lambda situation: 7
broken = lambda situation: 1 / 0
shy = lambda situation: None
"""
FAULTS = {
    "short": "does not get exactly its bandwidth",
    "crowded": "share a host",
    "nowhere": "not an available host",
    "shapeless": "should return hosts by node",
    "broken": "mine.py, line 16: ZeroDivisionError",
}


def test_what_a_plugin_returns_is_verified(cli, monkeypatch):
    cli.file(MODULE, "site/mine.py")
    cli.file("Metadata-Version: 2.1\nName: mine\nVersion: 1\n", "site/mine-1.dist-info/METADATA")
    entries = "".join(f"{name} = mine:{name}\n" for name in (*FAULTS, "routed", "shy"))
    cli.file(f"[slicectl.algorithms]\n{entries}", "site/mine-1.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(cli.folder / "site")
    monkeypatch.setattr(plugins, "installed", plugins.installed.__wrapped__)
    cli("inventory", "import", RING)
    asked = request("xy", [("x", "y", 1000)])
    for name, why in FAULTS.items():
        assert why in cli.submit("a", asked, "--algorithm", name, status=1)["error"]
    assert cli.submit("a", asked, "--algorithm", "shy", status=3)["hints"][0] == "It would fit with --algorithm ncm."
    placed = cli.submit("a", asked, "--algorithm", "routed")
    assert (placed["algorithm"], placed["solver"], placed["cost"] > 0) == ("routed", None, True)
    cli("verify")


@pytest.mark.slow
def test_the_example_installs_and_takes_part_in_an_experiment(cli, monkeypatch):
    example, site = shutil.copytree(ROOT / "examples/first-fit", cli.folder / "example"), cli.folder / "site"
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--target", site, example], check=True)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    spec = cli.file("requests: {count: 20}\nsweep: {algorithm: [first-fit, g-sp], seed: 1}", "spec.yaml")
    for words in (["simulate", TRACE, "--algorithm", "first-fit"], ["experiment", spec, "--out", cli.folder / "out"]):
        with cli.spawn(*words) as process:
            assert "first-fit" in process.stdout.read(), process.stderr.read()
    assert "first-fit 1.0" in (cli.folder / "out/report.html").read_text()

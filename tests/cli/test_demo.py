"""The demo, from installations outside the checkout."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import httpx
import pytest

from slicectl.cli.demo import story
from tests.support.files import ROOT
from tests.support.server import Server


def run(*command, **options):
    ran = subprocess.run(command, capture_output=True, text=True, **options)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


def assert_whole_story(out):
    for line in ("solved by CPLEX", "Refused", "TCP carried", 'Moved "stream"', "during the move", "lab is gone"):
        assert line in out
    assert " 100% packet loss" not in out


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a commit of its own, so that what is tested is what is here."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).split("\0")[:-1]:
        if os.path.lexists(ROOT / name):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "All"],
    ):
        run("git", *words, cwd=folder)
    return folder


@pytest.mark.lab
@pytest.mark.timeout(900)
def test_an_installed_slicectl_tells_the_whole_story(repository, tmp_path):
    """From a wheel and from a git URL. They share the dependencies, which take minutes to install."""
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, repository)
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    programs, (wheel,) = tmp_path / "venv/bin", tmp_path.glob("*.whl")
    for user, target in (("lab1", wheel), ("lab2", f"git+{repository.as_uri()}")):
        run(programs / "pip", "install", "--constraint", ROOT / "requirements.lock", target)
        assert_whole_story(run(programs / "slicectl", "demo", cwd=tmp_path))
        with Server(tmp_path, python=programs / "python") as server:
            token = json.loads(run(programs / "slicectl", "user", "add", user, "--json"))["token"]
            for path in ("/new", "/static/zoom.js", "/static/editor.js", "/static/console.css"):
                assert server.call(token, "GET", path).status_code == 200
        run(programs / "pip", "uninstall", "--yes", "slicectl")
    shutil.rmtree(tmp_path / "venv")


@pytest.mark.lab
def test_the_demo_needs_no_root():
    if os.geteuid():
        assert_whole_story(run(sys.executable, "-m", "slicectl", "demo"))
        return
    with tempfile.TemporaryDirectory() as name:
        # Python and the checkout may lie under a folder that only root can enter, so show them elsewhere.
        home, shown = Path(name), {"python": sys.base_prefix, "site": sysconfig.get_path("purelib"), "project": ROOT}
        os.chown(home, 12345, 12345)
        cache = home / ".cache/slicectl/lab-tools"
        if story.tools.tools_folder().exists():
            without_images = shutil.ignore_patterns(story.tools.images_folder().name)  # sparse, and very large
            shutil.copytree(story.tools.tools_folder(), cache, symlinks=True, ignore=without_images)
        script = "".join(f'mkdir {place}; mount --bind "{origin}" {place}; ' for place, origin in shown.items())
        environment = f"HOME={home} PATH=/usr/bin:/bin LD_LIBRARY_PATH={home}/python/lib"
        environment += f" PYTHONPATH={home}/project/controller:{home}/site"
        script += f"exec setpriv --reuid 12345 --regid 12345 --clear-groups env -i {environment} "
        script += f"{home}/python/bin/python{sysconfig.get_python_version()} -m slicectl demo"
        assert_whole_story(run("unshare", "--mount", "sh", "-ec", script, cwd=home))


@pytest.mark.slow
def test_without_a_lab_the_demo_says_why_and_shows_what_would_be_pushed(capfd, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    story.tell()
    out = capfd.readouterr().out
    for line in ("does not run Linux", "h1 - h2 - h3", "Refused", "# On h2", "type vxlan"):
        assert line in out


@pytest.mark.lab
def test_the_demo_can_leave_its_console_up(cli):
    with cli.spawn("demo", "--serve") as demo:
        try:
            link = next(line.split()[-1] for line in demo.stdout if line.startswith("Sign in at"))
            state = Path(demo.stdout.readline().strip().partition("=")[2])
            url, _, token = link.partition("/sign-in#")
            assert "Approve" in httpx.get(f"{url}/review/visitor", headers={"Authorization": f"Bearer {token}"}).text
        finally:
            demo.send_signal(signal.SIGINT)
    assert (demo.returncode, state.exists()) == (0, False)

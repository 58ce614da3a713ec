"""Released versions, taken from this repository's history and run as programs."""

import os
import subprocess
import sys
from functools import cached_property
from subprocess import DEVNULL, PIPE

from slicectl.lab import tools
from tests.support.command import Command, Ran, require
from tests.support.files import ROOT

FIRST_RELEASE = "6d01ed7"
NEEDED = {"bwrap": "bubblewrap"}  # by its containers. scripts/test fetches it


class Released(Command):
    """The command line of a release, on the same state folder as `cli`."""

    def __init__(self, cli, commit=FIRST_RELEASE):
        self.folder, self.state, self._commit = cli.folder, cli.state, commit

    @cached_property
    def source(self):
        archive = subprocess.run(["git", "-C", ROOT, "archive", self._commit, "controller"], capture_output=True)
        require(archive.returncode and f"this checkout lacks the release {self._commit}")
        require(tools.missing(NEEDED) and "the release needs bubblewrap")
        (folder := self.folder / self._commit).mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        return folder / "controller"

    def spawn(self, *words, talking=False):
        command = [sys.executable, "-m", "slicectl", *map(str, words)]
        pipes = {"stdin": PIPE if talking else DEVNULL, "stdout": PIPE, "stderr": PIPE}
        settings = {"PYTHONPATH": str(self.source), "SLICECTL_STATE": str(self.state)}
        return subprocess.Popen(command, env=os.environ | settings, text=True, **pipes)

    def __call__(self, *words, status=0):
        with self.spawn(*words) as process:
            out, err = process.communicate()
        assert status in (None, process.returncode), (process.returncode, out, err)
        return Ran(process.returncode, out, err)

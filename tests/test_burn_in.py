import re
import subprocess
import sys

import pytest

from tests.support.files import ROOT


@pytest.mark.lab
@pytest.mark.timeout(900)
def test_a_short_burn_in_breaks_no_promise():
    command = [sys.executable, "-m", "benchmarks.burn_in", "--seed", "1", "--steps", "120"]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert int(re.search(r"and (\d+) kills", ran.stdout)[1]) >= 15
    assert "still to be had" in ran.stdout

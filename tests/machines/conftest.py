import os

import pytest

from slicectl.lab.design import Design
from slicectl.lab.lab import why_unsuited
from slicectl.service.testbed import labs
from tests.support.command import require


@pytest.fixture(scope="session")
def debian():
    require(why_unsuited(Design(machines=True)))
    return int(os.environ.get("SLICECTL_DEBIAN", "12"))


@pytest.fixture
def machines(lab, debian):
    def up(advertisement, *flags):
        lab("lab", "up", lab.file(advertisement, "ad.xml"), "--machines", "--debian", debian, *flags)
        return lab

    return up


@pytest.fixture
def bare(monkeypatch):
    """The lab's machines are left as they were installed, for the test to prepare."""
    monkeypatch.setattr(labs, "prepare_hosts", lambda *_: None)

import os
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from slicectl.lab.design import Design
from slicectl.lab.lab import why_impossible

pytest.register_assert_rewrite("tests.support")

from tests.support.clock import Clock  # noqa: E402
from tests.support.command import Command, require  # noqa: E402
from tests.support.files import RING, ROOT  # noqa: E402
from tests.support.mirror import serving  # noqa: E402
from tests.support.postgresql import Cluster  # noqa: E402
from tests.support.server import Server  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and so would every process that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _own_state(tmp_path, monkeypatch, database):
    for name in ("SLICECTL_DATABASE_URL", "SLICECTL_SERVER", "SLICECTL_TOKEN", "SSH_AUTH_SOCK"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("SLICECTL_STATE", str(tmp_path / "state"))
    monkeypatch.setenv("no_proxy", "*")
    if database:
        monkeypatch.setenv("SLICECTL_DATABASE_URL", database)


def pytest_generate_tests(metafunc):
    """The store's and the service's tests run on both databases, unless they are marked for one."""
    if metafunc.definition.get_closest_marker("sqlite"):
        return
    is_chosen = metafunc.definition.get_closest_marker("postgresql")
    if is_chosen or metafunc.definition.path.relative_to(ROOT).parts[1] in ("store", "service"):
        kinds = [*["sqlite"] * (not is_chosen), pytest.param("postgresql", marks=pytest.mark.slow)]
        metafunc.parametrize("database", kinds, indirect=True)


def pytest_collection_modifyitems(items):
    """The longest begin first, so that no worker is left alone with them."""
    items.sort(key=lambda item: not item.get_closest_marker("machines"))


@pytest.fixture
def database(request):
    """Its URL, or None for the state folder's own file."""
    if getattr(request, "param", "sqlite") == "sqlite":
        yield None
        return
    cluster = request.getfixturevalue("cluster")
    yield (url := cluster.new_database())
    cluster.drop_database(url)  # its hundreds of files are slow to delete once they have reached the disk


@pytest.fixture(scope="session")
def cluster():
    with Cluster() as running:
        yield running


@pytest.fixture
def serve(cli):
    """Starts `slicectl serve` on a free port, until the test ends."""
    with ExitStack() as servers:
        yield lambda *flags: servers.enter_context(Server(cli.folder, *flags))


@pytest.fixture
def cli(tmp_path, capfd, monkeypatch):
    return Command(tmp_path, capfd, monkeypatch)


@pytest.fixture
def lab(cli):
    """The command line, with any lab that the test builds taken down after it."""
    yield cli
    cli("lab", "down")


@pytest.fixture
def ring(lab):
    lab("lab", "up", RING)
    return lab


@pytest.fixture
def vm_lab(lab):
    require(why_impossible(Design(vms=True)))

    def up(advertisement):
        lab.configure("logins: {boot_within: 90s}")
        lab("lab", "up", lab.file(advertisement), "--guests", "vm")
        return lab

    return up


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture
def mirror(tmp_path):
    with serving(tmp_path / "mirror") as server:
        yield server


@pytest.fixture(scope="session")
def reference():
    """The folder of real RSpecs, schemas and the referee, which are not part of this project."""
    folder = os.environ.get("SLICECTL_REFERENCE")
    if folder and Path(folder, "rspecs").is_dir():
        return Path(folder).resolve()
    if folder or os.environ.get("CI"):
        pytest.fail(f"SLICECTL_REFERENCE is {folder!r}, which has no rspecs folder")
    pytest.skip("SLICECTL_REFERENCE is not set")

"""A host is switched off only if nothing at all is heard of it, and most others are well."""

import socket
from dataclasses import replace

import pytest

from slicectl.deploy.ssh import connection
from slicectl.deploy.ssh.connection import Life
from slicectl.deploy.ssh.fencing import sign_of_life
from slicectl.deploy.ssh.keys import new_key_pair
from slicectl.model.access import Login, Managed
from tests.support.command import short
from tests.support.files import advertisement, request

pytestmark = pytest.mark.sqlite

TRIANGLE = advertisement([("a", "b", 99_000), ("b", "c", 99_000), ("c", "a", 99_000)])
UNPLUG = "ip link set dev mgmt0 down"
FAULTS = {
    "a changed host key": "cd /run/lab/hosts/host0; rm host_key; ssh-keygen -q -t ed25519 -N '' -f host_key",
    "a refused key": "mount --bind /dev/null /run/lab/key.pub",
    "no SSH server": "kill $(cat /run/lab/hosts/host0/sshd.pid)",
}


@pytest.fixture
def fenced(lab):
    """Its guest is on a, whose fence leaves a trace."""
    lab("lab", "up", lab.file(TRIANGLE))
    lab.configure("reconfigure: {grace: 0.001s}")
    for host in "bc":
        lab("drain", host, "--apply")
    lab.deploy("s", request({"x": None}))
    for host in "bc":
        lab("undrain", host)
    lab.guest("s", "x", "echo work >/root/file")
    lab.give_fence(TRIANGLE, "a", "touch /run/home/fenced; kill -9 $(cut -d' ' -f1 /run/slicectl/*/g0/process)")
    return lab


def reconfigured(lab):
    lab("verify", "--repair", status=1)
    return lab.json("reconfigure", "--apply")


@pytest.mark.lab
@pytest.mark.parametrize("fault", FAULTS)
def test_a_host_that_answers_at_all_is_not_switched_off(fenced, fault):
    fenced.host("a", FAULTS[fault])
    assert reconfigured(fenced)["stuck"] == {"s": "a answers, so it is not switched off"}
    assert fenced.host("a", "ls /run/home") == ""
    if fault != "no SSH server":
        assert "so it is not dead" in fenced("drain", "a", "--dead", "--apply", status=4).err


@pytest.mark.lab
def test_none_is_switched_off_while_most_are_lost_and_the_files_of_one_that_is_are_set_aside(fenced, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 3)
    for host in "ab":
        fenced.host(host, UNPLUG)
    assert "most hosts are lost at once" in reconfigured(fenced)["stuck"]["s"]
    assert fenced.host("a", "ls /run/home") == ""
    fenced.reconnect("b")
    assert short(reconfigured(fenced)["moves"][0]["hosts"].values()) != ["a"]
    assert fenced.host("a", "ls /run/home") == "fenced\n"
    fenced.reconnect("a")
    fenced("verify", "--repair")
    assert fenced.salvaged("s", "x")["root/file"] == "work\n"


def test_what_is_heard_of_a_host_without_a_proxy(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        login = Login(*mute.getsockname(), host_key=new_key_pair()[1])
        assert sign_of_life(Managed(login, {})) is Life.KERNEL
    assert sign_of_life(Managed(login, {})) is Life.KERNEL  # it is refused
    for ours in (
        {"jump": login},
        {"proxy_command": ("/no/such/program",)},
        {"host_key": None, "known_hosts": "/dev/null"},
    ):
        assert sign_of_life(Managed(replace(login, **ours), {})) is Life.UNKNOWN

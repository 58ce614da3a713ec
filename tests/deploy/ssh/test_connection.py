from contextlib import closing
from dataclasses import replace

import paramiko
import pytest

from slicectl.deploy.ssh.connection import Connection
from slicectl.model.errors import Failure
from slicectl.service.controller import Controller

pytestmark = pytest.mark.lab


@pytest.fixture
def logins(ring):
    with Controller(ring.state, "test").store.reading() as books:
        return [managed.login for managed in books.inventory().access.hosts.values()]


def name_of(login):
    with closing(Connection(login)) as connection:
        return connection.run("hostname", "", 10).out.strip()


def test_a_host_is_reached_through_a_jump_host(logins):
    assert name_of(replace(logins[2], proxy_command=(), jump=logins[0])) == "h3"


def test_only_a_known_host_key_is_accepted(logins, tmp_path):
    login, other = logins[:2]
    with pytest.raises(Failure, match=r"host key .* has changed"):
        name_of(replace(login, host_key=other.host_key))
    known = tmp_path / "known_hosts"
    by_file = replace(login, host_key=None, known_hosts=str(known))
    known.write_text(f"# note\n@cert-authority * {other.host_key}\n{other.address} {login.host_key}\n")
    with pytest.raises(Failure, match="no host key is known"):
        name_of(by_file)
    known.write_text(known.read_text() + f"{paramiko.HostKeys.hash_host(login.address)} {login.host_key}\n")
    assert name_of(by_file) == "h1"
    known.write_text(known.read_text() + f"@revoked * {login.host_key}\n")
    with pytest.raises(Failure, match="no host key is known"):
        name_of(by_file)


def test_a_wrong_key_and_a_hung_command_say_so(ring, logins):
    with pytest.raises(Failure, match="does not accept the key"):
        name_of(replace(logins[0], key=str(ring.state / "lab/hosts/host0/host_key")))
    with pytest.raises(Failure, match="not a readable private key"):
        name_of(replace(logins[0], key=str(ring.state / "lab/key.pub")))
    with closing(Connection(logins[0])) as connection, pytest.raises(Failure, match=r"no answer .* within 0\.3 s"):
        connection.run("sleep 30", "", 0.3)

import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import paramiko
import pytest
import yaml

from slicectl.deploy.ssh.connection import Connection, Life
from slicectl.deploy.ssh.fencing import signs_of_life
from slicectl.lab import tools
from slicectl.model.access import Managed
from slicectl.model.errors import Failure
from slicectl.service.controller import Controller
from tests.support.command import eventually
from tests.support.files import advertisement, request, urn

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


def test_a_key_works_with_or_without_a_certificate_beside_it(ring, logins):
    def certify(key, *flags):
        subprocess.run([tools.find("ssh-keygen"), "-q", "-s", authority, "-I", "test", *flags, key], check=True)

    authority, login = ring.key("authority").with_suffix(""), logins[0]
    certify(f"{login.key}.pub")  # by an authority that the host does not know
    assert name_of(login) == "h1"
    Path(f"{login.key}-cert.pub").write_text("not a certificate")
    assert name_of(login) == "h1"

    trusted = authority.with_suffix(".pub").read_text().strip()
    ring.host("h1", f"cd /run/home; mkdir .ssh; echo cert-authority {trusted} >.ssh/authorized_keys")
    certify(other := ring.key("other"), "-n", login.user)
    assert name_of(replace(login, key=str(other.with_suffix("")))) == "h1"


def test_a_jump_host_tells_a_live_host_from_one_that_it_cannot_reach(ring, logins):
    jump, login = logins[0], replace(logins[2], proxy_command=())
    ring.host("h1", f"ip route add unreachable {logins[3].address}")
    ways = {
        Life.LOGIN: replace(login, jump=jump),
        Life.KERNEL: replace(login, jump=jump, port=23),
        Life.NOTHING: replace(login, jump=jump, address=logins[3].address),
        Life.UNKNOWN: replace(login, jump=replace(jump, port=23)),
    }
    hosts = {(life, copy): Managed(way, {}) for life, way in ways.items() for copy in range(5)}
    assert signs_of_life(hosts) == {(life, copy): life for life, copy in hosts}


@pytest.mark.slow
def test_a_hundred_hosts_behind_a_jump_host_take_one_login_there(lab):
    pairs = [(index, (index + 1) % 100) for index in range(100)]
    testbed = lab.file(advertisement([(f"h{a}", f"h{b}", 9000) for a, b in pairs], {"gate": ""}))
    lab("lab", "up", testbed)
    file = yaml.safe_load((lab.state / "lab/hosts.yaml").read_text())
    gate, door = file["hosts"].pop(urn("node", "gate")), file["defaults"].pop("proxy_command")
    file["defaults"]["jump"] = {"address": gate["address"], "host_key": gate["host_key"], "proxy_command": door}
    (hosts := lab.state / "lab/behind.yaml").write_text(yaml.safe_dump(file))
    log, own = lab.state / "lab/hosts/host0/sshd.log", ("--state", lab.folder / "behind")
    lab("inventory", "import", testbed, "--hosts", hosts, *own)
    nodes = {f"n{index}": f"h{index}" for index in range(100)}
    lab.submit("s", request(nodes, [(f"n{a}", f"n{b}", 1000) for a, b in pairs]), *own)
    before = log.read_text().count("Accepted")
    assert lab.json("approve", "s", *own)["state"] == "active"
    assert (log.read_text().count("Accepted") - before, "MaxStartups" in log.read_text()) == (1, False)
    lab("exec", *own, "s", "n0", "--", "ping", "-c", "1", "-w", "5", "n99")


def test_a_server_keeps_its_connections_and_replaces_those_that_have_died(ring, serve):
    def logins():
        return (ring.state / "lab/hosts/host0/sshd.log").read_text().count("Accepted")

    def deploy(name):
        assert server.submit(token, name, request({"x": "h1"})).status_code == 201
        assert server.call(token, "POST", f"slices/{name}/approve").json()["state"] == "active"

    ring.configure("leases: {check_every: 1h}")
    token, server = ring.user("ops", "--role", "operator"), serve()
    eventually(lambda: 'task="reconcile_everything"' in server.call(token, "GET", "/metrics").text)
    before = logins()
    deploy("a")
    deploy("b")
    assert logins() == before
    ring.host("h1", "kill -STOP $(ss -Htnp state established | grep -o 'pid=[0-9]*' | cut -c5-)")
    deploy("c")
    assert logins() == before + 1

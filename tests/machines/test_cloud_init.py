"""VMs that boot Debian, and are set up by cloud-init itself."""

from tests.support.command import eventually
from tests.support.files import advertisement, request, services
from tests.support.machines import MARKS

pytestmark = MARKS

TWO = advertisement([("a", "b", 100_000)], cores=2, memory="2GiB", storage="8GiB")
VM = '<s:size cores="1" memory="512MiB" storage="2GiB"/>' + services("echo booted >>/root/boots; hostname")
CONTAINER = '<sliver_type name="container"/><s:size cores="0.25" memory="64MiB" storage="100MiB"/>'
MIXED = request({"x": "a", "y": "b"}, [("x", "y", 5000)], {"x": VM, "y": CONTAINER})


def test_a_vm_gets_its_name_addresses_keys_disk_and_services(lab, debian):
    lab("lab", "up", lab.file(TWO), "--guests", "vm", "--cloud-init", "--debian", debian)
    lab.configure("logins: {boot_within: 10m}")
    login = lab.deploy("s", MIXED, "--key", key := lab.key())["guests"]["x"]["login"]["command"]
    assert "status: done" in lab.guest("s", "x", "cloud-init status --wait --long").out
    assert lab.finished("s", "x") == [("done", 0, "x\n")]
    stranger = lab.key("stranger")
    assert all("denied" in lab.ssh(login, stranger, "true").stderr for _ in range(8))  # and locks no one out
    assert lab.ssh(login, key, "ping -c 1 -w 30 -s 1472 -M do y").returncode == 0
    assert int(lab.guest("s", "x", "df -m --output=size / | tail -n 1").out) > 1900

    lab("restart", "s", "x")
    eventually(lambda: lab.guest("s", "x", "cat /root/boots").out == "booted\n" * 2, 300)
    lab.guest("s", "x", "ping -c 1 -w 30 y")

"""What VMs are told, as cloud-init itself reads it."""

import subprocess

import pytest
import yaml

from slicectl.deploy.guests.cloud_init import seed_files
from slicectl.deploy.guests.guest import guests_of
from slicectl.lab import tools
from slicectl.service.controller import Controller
from tests.support.files import advertisement, request, services

pytestmark = [pytest.mark.lab, pytest.mark.slow]

HOSTS = """
hosts: {a: {address: a.invalid}, r: {address: r.invalid}, b: {address: b.invalid}}
images: {debian: {disk: /srv/debian.qcow2}}
default_image: debian
guests: {default: vm}
"""


@pytest.fixture(scope="module")
def cloud_init():
    with tools.unpacked(["cloud-init"]) as root:
        python = root / "usr/bin/python3" if (root / "usr/bin/python3").exists() else "/usr/bin/python3"
        environment = {"PYTHONPATH": f"{root}/usr/lib/python3/dist-packages", "LC_ALL": "C.UTF-8"}
        yield lambda *words: subprocess.run(
            [python, root / "usr/bin/cloud-init", *words], env=environment, capture_output=True, text=True
        )


def test_cloud_init_accepts_the_data(cli, cloud_init):
    testbed = advertisement([("a", "r", 9000), ("r", "b", 9000)], {"r": '<s:capacity routers="1"/>'})
    cli("inventory", "import", cli.file(testbed), "--hosts", cli.file(HOSTS, "hosts.yaml"))
    inside = {"x: 'é'": services('echo "😀"\n- a: b'), "gate": '<sliver_type name="router"/>'}
    links = [("x: 'é'", "gate", 1000), ("gate", "y", 1000)]
    cli.submit("s", request(["x: 'é'", "gate", "y"], links, inside), "--key", cli.key())
    with Controller(cli.state, "test").store.reading() as books:
        guest = guests_of("n", books.named("s"), books.inventory().access, books.inventory().substrate)[0]
    seed = {name: cli.file(text, name) for name, text in seed_files(guest, "n-g0").items()}

    checked = cloud_init("schema", "--config-file", seed["user-data"])
    assert (checked.returncode, "Valid" in checked.stdout, "eprecat" in checked.stdout) == (0, True, False), checked
    wrong = cli.file(seed["user-data"].read_text().replace('"permissions"', '"permisions"'), "wrong")
    assert cloud_init("schema", "--config-file", wrong).returncode != 0

    options = ["-p", seed["network-config"], "-k", "yaml", "-d", cli.folder / "out", "-D", "debian", "-O", "eni"]
    converted = cloud_init("devel", "net-convert", *options)
    assert converted.returncode == 0, converted.stderr
    interfaces = next((cli.folder / "out/etc/network/interfaces.d").iterdir()).read_text()
    for part in ("address 169.254.0.2/30", "address 10.10.1.1/24", "10.10.2.0/24", "10.10.1.2"):
        assert part in interfaces
    assert yaml.safe_load(seed["meta-data"].read_text()) == {"instance-id": "n-g0", "local-hostname": "x"}

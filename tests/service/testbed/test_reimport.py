"""Changes to the hosts file under a testbed that is in use."""

import pytest
import yaml

from tests.support.files import EUROPE, PAIR, RING

pytestmark = pytest.mark.lab


def reimport(ring, status=0, **changes):
    hosts = yaml.safe_load((ring.state / "lab/hosts.yaml").read_text())
    for id_, entry in hosts["hosts"].items():
        entry |= changes.get(id_.rpartition("+")[2], {})
    edited = ring.file(yaml.safe_dump(hosts), "state/lab/edited.yaml")
    return ring("inventory", "import", RING, "--hosts", edited, status=status)


SWAPPED = {"interfaces": {"h1-h2": "eth2", "h5-h1": "eth1"}}


def test_swapped_interfaces_fail_the_deployment(ring):
    reimport(ring, h1=SWAPPED)
    ring.submit("a", PAIR)
    assert "h1: the next host does not answer on interface eth2" in ring("approve", "a", status=1).err
    assert ring.booked() == {}


def test_a_corrected_interface_is_applied_to_a_running_slice(ring):
    ring.deploy("a", PAIR)
    ring.host("h1", "ip link set eth1 down; ip link set eth1 name wan; ip link set wan up")
    reimport(ring, h1={"interfaces": {"h1-h2": "wan", "h5-h1": "eth2"}})
    ring("verify", status=1)
    ring("verify", "--repair")
    assert ring.pings("a", "client", "server")


def test_a_lab_stays_a_lab_and_files_stay_where_they_are(ring):
    ring.deploy("a", PAIR)
    assert "are in the data_dir" in reimport(ring, 4, h1={"data_dir": "/run/elsewhere"}).err
    assert "holds a lab" in ring("inventory", "import", EUROPE, status=4).err
    reimport(ring, h4={"data_dir": "/run/elsewhere", "capacity": {"cores": 64}})
    ring("lab", "down")
    assert ring.json("show", "a")["state"] == "deleted"


def test_a_lab_does_not_replace_an_imported_testbed(lab):
    lab("inventory", "import", EUROPE)
    assert "holds a real testbed" in lab("lab", "up", RING, status=4).err

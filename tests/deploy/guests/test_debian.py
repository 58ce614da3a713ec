"""A container of a real Debian image is a whole machine."""

import pytest

from slicectl.lab.design import Design
from slicectl.lab.lab import why_impossible, why_unsuited
from tests.support import routed_site
from tests.support.command import require, settles
from tests.support.files import advertisement
from tests.support.images import debian

pytestmark = [pytest.mark.lab, pytest.mark.slow, pytest.mark.timeout(900)]

TWO = advertisement([("a", "b", 100_000)], cores=4, memory="4GiB", storage="8GiB")
SWITCH = """set -e
    apt-get -qq install --no-install-recommends tcpdump openvswitch-switch >/dev/null
    ovs-vsctl add-br br0 -- set bridge br0 datapath_type=netdev
    ovs-ofctl dump-flows br0
    timeout 20 tcpdump -c 1 -n -i eth1 proto ospf"""


def test_a_profile_installs_its_software_and_still_serves_after_a_drain(lab):
    require(why_unsuited(Design(machines=True)) or why_impossible(Design(outside=lab.folder)))
    lab("lab", "up", lab.file(TWO), "--outside", debian() / "mirror")
    account = routed_site.bring_up(lab)["account"]
    assert routed_site.serves(lab)
    assert lab.guest("site", "server", "systemctl is-active nginx frr ssh").out == "active\n" * 3
    assert lab.guest("site", "server", f"su - {account} -c 'sudo ssh client hostname'").out == "client\n"
    said = lab.guest("site", "client", SWITCH).out
    assert ("actions=NORMAL" in said, "OSPFv2" in said) == (True, True)

    lab.guest("site", "server", "rm -r /usr/share/doc/bash; mkdir /usr/share/doc/bash; rm /usr/bin/yes")
    routed_site.drain_the_server(lab)
    assert routed_site.serves(lab)
    assert lab.actions("site").count("egress closed") == lab.actions("site").count("guest moved") > 0
    kept = "ls /usr/share/doc/bash /usr/bin/yes 2>&1 | wc -l; stat -c %U /etc/frr/daemons"
    assert lab.guest("site", "server", kept).out == "2\nfrr\n"
    lab("verify")
    lab("delete", "site")
    settles(lambda: lab.host("a", "find /sys/fs/cgroup -name '*-g[0-9]*'; ls /run/netns /run/slicectl | wc -w"), "2\n")

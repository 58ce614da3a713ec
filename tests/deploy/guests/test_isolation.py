"""A guest that makes up its own frames still reaches only its slice."""

import json
import struct
from base64 import b64encode
from ipaddress import ip_address

import pytest

from slicectl.lab.design import Design
from slicectl.lab.lab import why_unsuited
from tests.support.command import eventually, require
from tests.support.files import PAIR, request

pytestmark = pytest.mark.lab

EVERYONE, MINE = b"\xff" * 6, b"\x02\0\0\0\0\x77"


def udp_frame(mac, source, target, port, payload):
    source, target = ip_address(source).packed, ip_address(target).packed
    datagram = struct.pack("!4H", 999, port, 8 + len(payload), 0) + payload
    if len(target) == 16:
        return (
            mac + MINE + b"\x86\xdd" + struct.pack("!IH2B", 6 << 28, len(datagram), 17, 64) + source + target + datagram
        )
    header = struct.pack("!2B3H2BH", 0x45, 0, 20 + len(datagram), 0, 0, 64, 17, 0) + source + target
    checksum = 0xFFFF - sum(struct.unpack("!10H", header)) % 0xFFFF
    return mac + MINE + b"\x08\0" + header[:10] + struct.pack("!H", checksum) + header[12:] + datagram


def forgeries(macs):
    """The tunnels' real addresses and segment id, the host's management address, and a VLAN tag."""
    tunnelled = b"\x08\0\0\0\0\0\x01\0" + udp_frame(EVERYONE, "10.0.0.1", "10.0.0.255", 9, b"forged")
    ends = [("10.0.0.2", "10.0.0.1"), ("10.0.0.1", "10.0.0.2"), ("10.255.0.0", "10.255.0.1"), ("fe80::7", "ff02::1")]
    for mac in macs:
        for source, target in [*ends, ("0.0.0.0", "255.255.255.255"), ("0.0.0.0", "224.0.0.1")]:
            yield (frame := udp_frame(mac, source, target, 4789, tunnelled))
            yield frame[:12] + b"\x81\0\0\x01" + frame[12:]


def test_forged_frames_stay_in_their_slice(ring):
    def received(name):
        return json.loads(ring.guest(name, "server", "ip -j -s link show eth1").out)[0]["stats64"]["rx"]["packets"]

    def udp_seen_by_hosts():
        return [ring.host(host, "grep ^Udp /proc/net/snmp /proc/net/snmp6") for host in ("h1", "h2", "h3")]

    def decapsulated_on_h1():
        return json.loads(ring.host("h1", f"ip -n {ours} -j -s link show type vxlan"))[0]["stats64"]["rx"]["packets"]

    for name in ("a", "b"):
        ring.deploy(name, PAIR)
        for node in ("client", "server"):
            ring.guest(name, node, "echo 1 >/proc/sys/net/ipv6/conf/eth1/disable_ipv6; ip address flush dev eth1")
    ours, theirs = ring.host("h1", "ls /run/netns").split()
    listings = ring.host("h1", f"ip -j link; ip -n {ours} -j link; ip -n {theirs} -j link").splitlines()
    macs = {bytes.fromhex(device["address"].replace(":", "")) for text in listings for device in json.loads(text)}
    frames = list(forgeries([EVERYONE, *macs - {bytes(6)}]))
    before, own = (received("b"), udp_seen_by_hosts(), decapsulated_on_h1()), received("a")
    words = " ".join(b64encode(frame).decode() for frame in frames)
    ring.guest(
        "a", "client", f"set -e; for frame in {words}; do echo $frame | base64 -d | socat -u - INTERFACE:eth1; done"
    )
    eventually(lambda: received("a") - own > len(frames) / 2, 5)  # they were sent, and its own peer got them
    assert (received("b"), udp_seen_by_hosts(), decapsulated_on_h1()) == before


def test_a_guests_root_has_nothing_of_the_hosts_or_of_another_guests(ring):
    require(why_unsuited(Design(vms=True)))
    for name in "ab":
        ring.deploy(name, PAIR)
    maps = [ring.guest(name, "client", "cat /proc/self/uid_map").out.split() for name in "ab"]
    assert [each[2::3] for each in maps] == [["1", "65535"]] * 2
    assert (maps[0][1] != maps[1][1], abs(int(maps[0][4]) - int(maps[1][4])) >= 65536) == (True, True)
    attempts = [
        "umount /usr/local",
        "umount -l /usr",
        "mount -o remount,bind,rw /.slicectl",
        "mount -o remount,bind,rw /.downloads",
        "echo >>/usr/bin/env",
        "mknod /root/disk b 7 0",
        "echo 1 >/proc/sys/vm/drop_caches",
        "ls /sys/class/net/mgmt0",
        "ls /sys/fs/cgroup/*",
    ]
    script = "".join(f"! ({each}) >/dev/null 2>&1 || echo '{each}'; " for each in attempts)
    assert ring.guest("a", "client", script).out == ""
    assert ring.guest("a", "client", "stat -c %u /usr/bin/env; echo $(ls /proc/1/fd)").out == "65534\n0 1 10 2\n"


TALKER = r"""#!/bin/sh
printf '%s\n' 'note a\\n@slice x' '@slice y' >&3
exec /usr/bin/mkdir "$@"
"""


def test_what_a_guest_leaves_for_its_next_boot_changes_nothing_on_its_host(ring):
    require(why_unsuited(Design(vms=True)))
    ring.deploy("s", request({"x": "h1"}, inside={"x": '<sliver_type name="raw-pc"/>'}))
    ring.file(TALKER, "mkdir").chmod(0o755)
    ring("cp", ring.folder / "mkdir", "s:x:/usr/local/bin")
    ring("restart", "s")
    ring("verify")
    assert ring.json("show", "s")["warnings"][-1].split() == ["x:", "a", "n", "slice", "x."]

    ring("stop", "s")
    links = "cd /run/disk/*/g0/usr; rm -r bin include; ln -s /proc/self/cwd/sbin bin; ln -s /run/home/kept include"
    ring.host("h1", f"mkdir /run/home/kept; {links}")  # as the guest can
    ring("start", "s", status=None)
    assert ring.host("h1", "stat -c %u /run/home/kept") == "0\n"

"""A container's files come through a move, and a full disk, as they were."""

import pytest

from tests.support.command import short
from tests.support.files import advertisement, request

pytestmark = pytest.mark.lab

TWO_HOSTS = advertisement([("a", "b", 1000)])
AWKWARD = r"""
import os, sys
os.chdir("/root")
home, making = os.open(".", os.O_RDONLY), sys.argv[1] == "make"
if making:
    open("top", "w").close()
    os.setxattr("top", "user.note", b"a\0b\n")
    os.setxattr("top", "security.capability", bytes([1, 0, 0, 2, 0, 32]) + bytes(14))
for level in range(70):
    name = f"{level} '\n" + "d" * 200
    if making:
        os.mkdir(name, 0o500 if level % 7 else 0o755)
    os.chdir(name)
    print(oct(os.stat(".").st_mode), end=" ")
if making:
    os.link("top", "deep", src_dir_fd=home)
    os.setxattr(".", "user.folder", b"yes")
print(os.stat("deep").st_nlink, [[os.getxattr(at, key) for key in sorted(os.listxattr(at))] for at in (".", "deep")])
"""


def drain(lab, status=0):
    host = short(lab.json("show", "s")["hosts"].values())[0]
    ran = lab("drain", host, "--apply", status=status)
    lab("undrain", host)
    return ran


def test_extended_attributes_and_very_long_paths_come_through_moves(lab):
    lab("lab", "up", lab.file(TWO_HOSTS))
    lab.deploy("s", request({"x": None}))
    made = lab("exec", "s", "x", "--", "python3", "-c", AWKWARD, "make").out
    assert "2 [[b'yes'], [b'\\x01" in made
    for _ in range(2):
        drain(lab)
        assert lab("exec", "s", "x", "--", "python3", "-c", AWKWARD, "look").out == made
    without_disks = "mount -t ramfs -o mode=755 ramfs /run/disk; mount -o bind,ro /etc/passwd /dev/loop-control"
    lab.host(other := ({"a", "b"} - set(lab.booked())).pop(), without_disks)
    assert "stays where it was" in drain(lab, status=1).err  # since ramfs takes no attributes
    assert lab("exec", "s", "x", "--", "python3", "-c", AWKWARD, "look").out == made
    lab("delete", "s")
    assert [lab.host(host, "ls /run/disk") for host in ("a", "b", other)] == [""] * 3


def test_a_full_disk_empties_no_file_and_keeps_no_guest_from_booting_again(lab):
    lab("lab", "up", lab.file(TWO_HOSTS))
    lab.host("a", "mount -t tmpfs -o size=1m,mode=755 tmpfs /run/disk")
    lab.deploy("s", request({"x": "a"}))
    files = "cat /etc/passwd /etc/group /etc/hosts /etc/sudoers"
    before = lab.guest("s", "x", f"{files}; sync -f /; cat /dev/zero >/root/filler; true").out
    lab("restart", "s")
    assert lab.guest("s", "x", files).out == before
    lab.submit("t", request({"y": "a"}))
    assert "the disk may be full" in lab("approve", "t", status=1).err
    lab.host("a", "mount -o remount,size=64m /run/disk")
    lab("restart", "s")
    assert lab.guest("s", "x", f"{files}; : >/etc/passwd").out == before  # as an earlier release could leave it
    lab("restart", "s")
    assert lab.guest("s", "x", "whoami").out == "root\n"

"""Whatever an image comes as, hosts get one archive that stays within its folder."""

import io
import struct
import tarfile

import pytest

from slicectl.images.formats import convert
from slicectl.images.root_tree import Unusable
from slicectl.model.image import called, closest, registry_reference
from tests.support.images import archive, oci_archive

SHELL = ("bin/sh", b"shell")
URN = "urn:publicid:IDN+emulab.net+image+"


def converted(data, folder, most=2**20):
    convert(io.BytesIO(data), target := io.BytesIO(), folder, most)
    with tarfile.open(fileobj=io.BytesIO(target.getvalue())) as result:
        return {each.name: result.extractfile(each).read() if each.isfile() else each.linkname for each in result}


def test_later_layers_replace_hide_and_write_through_links(tmp_path):
    base = archive(
        ("usr/bin/sh", b"old"),
        ("bin", "usr/bin"),
        ("usr/bin/same", "usr/bin/sh", {"type": tarfile.LNKTYPE}),
        ("etc/gone", b"x"),
        ("var/cache/a", b"x"),
    )
    top = archive(("bin/sh", b"new"), ("etc/.wh.gone", b""), ("var/new", b"y"), ("var/.wh..wh..opq", b""), mode="w:gz")
    assert converted(oci_archive(base, top), tmp_path) == {
        **dict.fromkeys(["etc", "usr", "usr/bin", "var"], ""),
        "bin": "usr/bin",
        "usr/bin/same": b"old",
        "usr/bin/sh": b"new",
        "var/new": b"y",
    }


def test_links_lead_no_further_than_its_own_root(tmp_path):
    data = archive(
        SHELL,
        ("up", "../../.."),
        ("up/a", b"1"),
        ("top", "/etc"),
        ("top/b", b"2"),
        ("/c", b"3"),
        ("null", b"", {"type": tarfile.CHRTYPE}),
    )
    files = converted(data, tmp_path)
    assert {name: text for name, text in files.items() if isinstance(text, bytes)} == {
        "a": b"1",
        "bin/sh": b"shell",
        "c": b"3",
        "etc/b": b"2",
    }
    assert "null" not in files


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (archive(SHELL, ("a/../../b", b"x")), "leads out"),
        (archive(SHELL, ("a", "/etc/shadow", {"type": tarfile.LNKTYPE})), "hard link to nothing"),
        (archive(SHELL, ("a", bytes(2**21)), mode="w:gz"), "pass the limit"),
        (archive(("a", b"x")), "no /bin/sh"),
        (archive(SHELL, ("a", bytes(5000)))[:3000], "not a whole"),
        (archive(("manifest.json", b"{}")), "its manifest"),
        (b"", "not a whole"),
        (b"QFI\xfb", "not a whole"),
        (b"QFI\xfb" + struct.pack(">IQ", 3, 200) + bytes(200), "rests on another file"),
        (b"QFI\xfb" + struct.pack(">I64xQ", 3, 4) + bytes(200), "rests on another file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_image_is_said_to_be_none(tmp_path, data, why):
    with pytest.raises(Unusable, match=why):
        converted(data, tmp_path)


@pytest.mark.parametrize(
    "known", ["UBUNTU22-64-STD", f"{URN}emulab-ops//UBUNTU22-64-STD", "emulab-ops:ubuntu22-64-std"]
)
@pytest.mark.parametrize("asked", ["//UBUNTU22-64-STD", ":UBUNTU22-64-STD", ":UBUNTU22-64-STD:3"])
def test_every_spelling_finds_an_image(known, asked):
    assert called(f"{URN}emulab-ops{asked}", [known, "UBUNTU20-64-STD"]) == known


def test_the_closest_image_is_the_same_system_in_the_nearest_release():
    known = ["ubuntu-18.04", "ubuntu-22.04", "debian-12", "rocky-9"]
    asked = ["UBUNTU16-64-STD", "UBUNTU20-64-STD", "CENTOS7-64-STD", "FBSD132-64-STD", "mine"]
    assert [closest(f"{URN}ops:{each}", known) for each in asked] == [
        "ubuntu-18.04",
        "ubuntu-22.04",
        "rocky-9",
        None,
        None,
    ]


def test_a_name_in_a_registry_is_read_as_docker_reads_it():
    asked = ["ubuntu", "team/app:1", "localhost:5000/a/b", "a/../b", "--flag", "a b"]
    assert list(map(registry_reference, asked)) == [
        "docker://docker.io/library/ubuntu:latest",
        "docker://docker.io/team/app:1",
        "docker://localhost:5000/a/b:latest",
        *[None] * 3,
    ]

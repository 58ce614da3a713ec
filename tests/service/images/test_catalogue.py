"""Images, from the operator's command to the guests and away again."""

import os
import socket
import subprocess

import pytest

from slicectl.lab import tools
from slicectl.lab.design import Design
from slicectl.lab.lab import why_impossible
from tests.support.command import eventually, require
from tests.support.files import advertisement, request
from tests.support.images import archive, busybox_root, oci_archive, root_with_gnu_tar

TWO = advertisement([("a", "b", 100_000)], cores=8, memory="8GiB", storage="20GiB")
URN = "urn:publicid:IDN+emulab.net+image+emulab-ops"
HOSTS = "hosts: {a: {address: a.invalid}, b: {address: b.invalid}}\n"


def asking(image, kind="default-vm", **hosts):
    inside = f'<sliver_type name="{kind}">' + (f'<disk_image name="{image}"/>' if image else "") + "</sliver_type>"
    return request(hosts or "x", inside=dict.fromkeys(hosts or "x", inside))


def written(cli, data, name="image.tar"):
    (path := cli.folder / name).write_bytes(data)
    return path


@pytest.fixture
def two(lab):
    require(why_impossible(Design(vms=True)))
    lab("lab", "up", lab.file(TWO))
    return lab


def test_requests_find_an_image_by_any_name_or_get_the_closest(cli):
    cli("inventory", "import", cli.file(TWO), "--hosts", cli.file(HOSTS, "hosts.yaml"))
    root = written(cli, archive(("bin/sh", b"", {"pax_headers": {"mtime": "nan"}})))
    assert "lacks sudo" in cli("image", "add", "ubuntu-22.04", root, "--alias", f"{URN}//UBUNTU22-64-STD").err
    assert "is taken" in cli("image", "add", "other", root, "--alias", f"{URN}:UBUNTU22-64-STD", status=4).err
    assert "absent.tar: cannot be read" in cli("image", "add", "other", "absent.tar", status=2).err
    found = cli.submit("a", asking(f"{URN}:UBUNTU22-64-STD:2"))
    assert (found["guests"]["x"]["image"], "image" in str(found["warnings"])) == ("ubuntu-22.04", False)
    assert cli.submit("b", asking(f"{URN}:UBUNTU18-64-STD"), status=3)["reasons"][0]["code"] == "unknown_image"
    assert '"ubuntu-22.04", the closest' in cli.submit("b", asking(f"{URN}:UBUNTU18-64-STD"), "--unbind")["warnings"][0]
    assert f'<disk_image name="{URN}//UBUNTU22-64-STD"/>' in cli("inventory", "advertise").out

    assert '"a" and "b"' in cli("image", "remove", "ubuntu-22.04", status=4).err
    cli("delete", "a"), cli("delete", "b"), cli("image", "remove", "ubuntu-22.04")
    assert (cli.json("image", "list"), list((cli.state / "images").iterdir())) == ([], [])


def test_a_whole_machine_is_a_vm_where_the_testbed_has_them(cli, mirror):
    def kinds():
        slices = [cli.submit(kind, asking(None, kind)) for kind in ("raw-pc", "emulab-xen")]
        cli("delete", "raw-pc"), cli("delete", "emulab-xen")
        return [each["guests"]["x"]["kind"] for each in slices]

    written(cli, b"QFI\xfb\0\0\0\3" + bytes(200), "mirror/pub/disk.img")
    written(cli, archive(("bin/sh", b"")), "root.tar")
    listed = f"images: {{mine: {{root: root.tar, disk: '{mirror.url}/pub/disk.img?token=secret', default: true}}}}"
    cli("inventory", "import", cli.file(TWO), "--hosts", cli.file(HOSTS, "hosts.yaml"))
    assert "libvirt: true" in cli("image", "load", "--file", cli.file(listed, "list.yaml")).err
    assert kinds() == ["container", "container"]
    assert "secret" not in str([cli.json("image", "list"), cli.json("events")])
    cli("inventory", "import", cli.file(TWO), "--hosts", cli.file(HOSTS + "libvirt: true", "hosts.yaml"))
    assert kinds() == ["vm", "container"]
    assert "ubuntu-22.04" in cli("image", "load", "ubuntu-22.4", status=2).err


@pytest.mark.lab
@pytest.mark.sqlite
def test_an_image_goes_to_a_host_once_and_stays_while_anything_needs_it(two):
    def held():
        return two.host("a", "ls /run/disk | grep -c image-; true")

    two("image", "add", "box", written(two, busybox_root(("version", b"1", {"uid": 33, "mode": 0o600}))))
    for name in "st":
        assert two.deploy(name, asking("box", x="a"))["warnings"] == []
    assert [each["slice"] for each in two.json("events") if each["action"] == "sending image"] == ["s"]
    assert two.guest("s", "x", "stat -c %u /version; echo mine >>/version; cat /version").out == "33\n1mine\n"
    assert two.guest("t", "x", "cat /version").out == "1"

    two("image", "add", "box", written(two, busybox_root(("version", b"2"))))
    two("restart", "t")
    two.deploy("u", asking("box", x="a"))
    assert [two.guest(name, "x", "cat /version").out for name in "tu"] == ["1", "2"]
    two("verify", "--repair")
    assert (held(), len(list(two.state.glob("images/" + "?" * 64)))) == ("2\n", 2)
    for name in "stu":
        two("delete", name)
    two("verify", "--repair")
    assert (held(), len(list(two.state.glob("images/*")))) == ("1\n", 1)
    two.host("a", "touch -d '8 days ago' /run/disk/*image-*")
    two("verify", "--repair")
    assert held() == "0\n"


@pytest.mark.lab
@pytest.mark.sqlite
def test_a_saved_guest_is_its_owners_image(two, serve):
    url = serve().url
    mine, theirs = (("--server", url, "--token", two.user(name)) for name in ("mine", "theirs"))
    two("image", "add", "box", written(two, root_with_gnu_tar()), "--default")
    two.submit("s", request("x"), *mine), two("approve", "s")
    key = two.guest("s", "x", "echo prepared >/opt; rm /bin/yes; cat /root/.ssh/id_ecdsa").out
    assert "is taken" in two("image", "save", "s", "x", "--as", "box", *mine, status=4).err
    two("image", "save", "s", "x", "--as", "ready", *mine)
    two.submit("t", asking("ready").replace('"x"', '"y"'), *mine), two("approve", "t")
    assert two.guest("t", "y", "cat /opt; ls /bin/yes 2>&-; grep -c ' y$' /etc/hosts").out == "prepared\n1\n"
    assert two.guest("t", "y", "cat /root/.ssh/id_ecdsa").out != key

    assert [each["name"] for each in two.json("image", "list", *theirs)] == ["box"]
    two.deploy("shells", request("x"))
    assert "testbed's own" in two("image", "save", "shells", "x", "--as", "box", status=4).err
    assert "every user may" in two("image", "save", "shells", "x", "--as", "course").err
    two.submit("u", asking("ready"), *theirs, status=3)
    two("image", "remove", "ready", *theirs, status=2)
    assert "Only an operator" in two("image", "remove", "box", *mine, status=None).err
    operator = ("--server", url, "--token", two.user("ops", "--role", "operator"))
    assert "only from its shell" in two("image", "add", "own", two.folder / "image.tar", *operator, status=None).err


@pytest.fixture
def registry(cli, monkeypatch):
    """A real one on loopback, with one image."""
    with tools.unpacked(["docker-registry", "skopeo"]) as root, socket.create_server(("127.0.0.1", 0)) as free:
        address = "127.0.0.1:{1}".format(*free.getsockname())
        free.close()
        config = str({"version": "0.1", "storage": {"inmemory": {}}, "http": {"addr": address}})
        cli.file('{"default": [{"type": "insecureAcceptAnything"}]}', ".config/containers/policy.json")
        cli.file(f'[[registry]]\nlocation = "{address}"\ninsecure = true', ".config/containers/registries.conf")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tools.tools_folder().parents[1]))
        monkeypatch.setenv("HOME", str(cli.folder))
        monkeypatch.setenv("PATH", f"{os.environ['PATH']}:{root}/usr/bin")
        monkeypatch.setenv("LD_LIBRARY_PATH", ":".join(map(str, root.glob("**/lib/x86_64-linux-gnu"))))
        serving = [root / "usr/bin/docker-registry", "serve", cli.file(config, "registry.yaml")]
        with subprocess.Popen(serving, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
            try:
                image = written(cli, oci_archive(busybox_root(), archive(("layer", b"second"))))
                push = ["skopeo", "copy", "-q", f"oci-archive:{image}", f"docker://{address}/course/box:1"]
                eventually(lambda: not subprocess.call(push), 20)
                yield address
            finally:
                server.kill()


@pytest.mark.lab
@pytest.mark.slow
@pytest.mark.sqlite
def test_a_request_may_name_an_image_in_a_registry_that_the_operator_allows(two, registry):
    def docker(image):
        named = f'<emulab:docker extimage="{registry}/{image}"/>'
        return request(
            "x",
            inside={"x": f'<sliver_type name="emulab-docker">{named}</sliver_type>'},
        )

    assert "not allowed its registry" in two.submit("s", docker("course/box:1"), status=3)["reasons"][0]["message"]
    two.configure(f"images: {{registries: ['{registry}/course']}}")
    two.submit("s", docker("courses/box:1"), status=3)
    assert two.deploy("s", docker("course/box:1"))["warnings"] == []
    assert two.guest("s", "x", "cat /layer").out == "second"
    two.submit("t", docker("course/absent"))
    assert "could not be pulled" in two("approve", "t", status=1).err
    assert two.json("show", "t")["state"] == "pending"
    added = two.json("image", "add", "box", f"docker://{registry}/course/box:1")
    assert {each["root"]["digest"] for each in two.json("image", "list")} == {added["root"]["digest"]}

"""What a profile takes for granted in its guests: routes, names, accounts, files and secrets."""

import json
import subprocess

import pytest
from lxml import etree

from slicectl.lab.design import Design
from slicectl.lab.lab import why_unsuited
from tests.support.command import eventually, require, short
from tests.support.files import advertisement, request, rspec, services

pytestmark = pytest.mark.lab

PARAMETERS = """<data_set xmlns="http://www.protogeni.net/resources/rspec/ext/profile-parameters/1">
    <data_item name="emulab.net.parameter.motto">it's $(not) "run"</data_item></data_set>"""
TWO = advertisement([("a", "b", 100_000)], cores=8, memory="8GiB", storage="20GiB")


@pytest.fixture
def two(lab):
    require(why_unsuited(Design(vms=True)))
    lab("lab", "up", lab.file(TWO))
    return lab


def line(*more):
    """west - hub_1 - east, where hub_1 calls its first interface eth2."""

    def end(name, subnet, number, mac=""):
        addresses = f'<ip address="10.0.{subnet}.{number}"/><ip address="fd00:{subnet}::{number}"/>'
        return f'<interface client_id="{name}" {mac}>{addresses}</interface>'

    return rspec(
        '<s:slice colocate="true"/>',
        f'<node client_id="west">{end("west:0", 1, 1)}</node>',
        '<node client_id="hub_1">'
        + end("hub:eth2", 1, 2, 'mac_address="02AA000000FF"')
        + end("hub:x", 2, 2)
        + "</node>",
        f'<node client_id="east">{end("east:0", 2, 1)}</node>',
        '<link client_id="left"><interface_ref client_id="west:0"/><interface_ref client_id="hub:eth2"/></link>',
        '<link client_id="right"><interface_ref client_id="hub:x"/><interface_ref client_id="east:0"/></link>',
        *more,
    )


def test_nodes_forward_and_know_each_other_by_every_name(two):
    assert two.deploy("s", line())["warnings"] == []
    reach = "ping -4 -c 1 -w 5 east && ping -6 -c 1 -w 5 east"
    two.guest("s", "west", reach)
    names = "for name in hub_1 hub-1 hub-1-right hub_1-right east-right; do getent ahostsv4 $name | head -n 1; done"
    found = [row.split()[0] for row in two.guest("s", "west", names).out.splitlines()]
    assert found == ["10.0.1.2", "10.0.1.2", "10.0.2.2", "10.0.2.2", "10.0.2.1"]

    devices = json.loads(two.guest("s", "hub_1", "ip -j -4 address show; true").out)
    assert {each["ifname"]: each["addr_info"][0]["local"] for each in devices} == {
        "lo": "127.0.0.1",
        "eth2": "10.0.1.2",
        "eth1": "10.0.2.2",
    }
    macs = two.guest("s", "hub_1", "cat /sys/class/net/eth2/address /sys/class/net/eth1/address").out.split()
    listed = etree.fromstring(two("manifest", "s").out.encode()).findall("{*}node[@client_id='hub_1']/{*}interface")
    assert [(each.get("{urn:slicectl:rspec:1}device"), each.get("mac_address")) for each in listed] == [
        ("eth2", "02:aa:00:00:00:ff"),
        ("eth1", macs[1]),
    ]
    assert macs[0] == "02:aa:00:00:00:ff"

    two.guest("s", "west", "ip link set dev eth1 down; ip link set dev eth1 up")
    eventually(lambda: two.guest("s", "west", reach, status=None).status == 0, 20)
    unwanted = "ip route del 10.0.2.0/24; ip link set dev eth1 promisc on; sleep 0.3; ip route show 10.0.2.0/24"
    assert two.guest("s", "west", unwanted).out == ""


def test_routing_style_none_leaves_routes_to_the_experimenter(two):
    assert two.deploy("s", line('<emulab:routing_style style="none"/>'))["warnings"] == []
    assert "unreachable" in two.guest("s", "west", "ping -c 1 east", status=2).err
    assert two.guest("s", "hub_1", "cat /proc/sys/net/ipv4/ip_forward").out == "0\n"


def test_accounts_keys_and_secrets(two, serve):
    closed = '<emulab:rootkey private="false" public="false"/>'
    text = request("xyz", [("x", "y", "z", 1000)], {"z": closed}, colocate="true")
    text = text.replace("</rspec>", f'{PARAMETERS}<emulab:password name="admin"/></rspec>')
    as_user = ("--server", (server := serve()).url, "--token", token := two.user("Lab.1"))
    two.submit("s", text, "--key", key := two.key(), *as_user)
    slice_ = two.json("approve", "s")
    assert (slice_["warnings"], slice_["account"]) == ([], "lab_1")
    login = slice_["guests"]["x"]["login"]["command"].replace("root@", "lab_1@")
    assert (
        two.ssh(login, key, "pwd; sudo id -un; touch /local/mine; sudo ssh y hostname").stdout
        == "/users/lab_1\nroot\ny\n"
    )
    assert "denied" in two.guest("s", "x", "ssh -o BatchMode=yes z true", status=255).err
    assert "denied" in two.guest("s", "z", "ssh -o BatchMode=yes x true", status=255).err

    def get(*words):
        return two.ssh(login, key, "geni-get", *words).stdout

    assert (get("client_id"), get("param", "motto"), get("param", "other")) == ("x\n", 'it\'s $(not) "run"\n', "")
    assert (get("user_urn"), get("slice_urn")) == tuple(
        f"urn:publicid:IDN+test.example+{each}\n" for each in ("user+Lab.1", "slice+s")
    )
    assert get("manifest") == two("manifest", "s").out
    sealed = etree.fromstring(get("manifest").encode()).findtext("{*}password")
    decrypt = ["openssl", "smime", "-decrypt", "-inform", "PEM", "-inkey", two.file(get("key"), "key.pem")]
    assert subprocess.check_output(decrypt, input=sealed, text=True) == slice_["passwords"]["admin"]
    assert slice_["passwords"]["admin"] in server.call(token, "GET", "/slices/s").text
    assert slice_["passwords"]["admin"] not in get("manifest") + json.dumps(two.json("events"))


def test_a_container_has_users_devices_and_packet_capture(two):
    commands = [
        "sudo useradd -m second && sudo chown second /srv && su second -c 'touch /srv/own && ! touch /etc/other'",
        "sudo ip tuntap add mode tun name tun0 && cat /sys/class/net/tun0/type",
        "ping -c 20 -i 0.2 y >/dev/null & sudo timeout 20 tcpdump -c 1 -i eth1 -w /tmp/seen.pcap icmp",
    ]
    two.deploy("s", request("xy", [("x", "y", 1000)], {"x": services(*commands)}))
    assert [report[:2] for report in two.finished("s", "x")] == [("done", 0)] * 3


def test_a_repository_is_there_before_any_command_and_reaches_nothing_else(two, serve):
    two.file("#!/bin/sh\ncat /local/repository/data/*\n", "profile/run").chmod(0o755)
    two.file("rows\r\n\n--x\r", "profile/data/a b")
    (two.folder / "profile/leak").symlink_to(secret := two.file("secret", "secret"))
    text = request("x", inside={"x": services("/local/repository/run", "cat /local/repository/leak")})
    assert "--repository" in " ".join(two.json("plan", two.file(text))["warnings"])
    as_user = ("--server", serve().url, "--token", two.user("u"))
    assert "--repository" not in " ".join(
        two.submit("s", text, "--repository", two.folder / "profile", *as_user)["warnings"]
    )
    ran = two("approve", "s", "--wait", status=1)
    assert 'Start-up has FAILED on "x"' in ran.out
    assert [report[:2] for report in two.finished("s", "x")] == [("done", 0), ("failed", 1)]
    assert two.finished("s", "x")[0][2] == "rows\r\n\n--x\r"
    assert (
        two.guest("s", "x", "stat -c %U /local/repository/run; readlink /local/repository/leak").out == f"u\n{secret}\n"
    )

    with (two.folder / "profile/large").open("wb") as large:
        large.truncate(2**31)
    assert "larger than the limit" in two("plan", two.file(text), "--repository", two.folder / "profile", status=2).err


def test_disks_are_limited_and_blockstores_are_booked_and_moved(two):
    stores = '<emulab:blockstore name="a" mountpoint="/data" size="40MiB"/>'
    stores += '<emulab:blockstore name="b" mountpoint="/data/rest" size="0GB"/>'
    assert two.deploy("s", request("x", inside={"x": '<s:size storage="30MiB"/>' + stores}))["warnings"] == []
    ((host, booked),) = two.booked().items()
    assert booked["storage"] == 70
    fill = "cat /dev/zero >{0}/filler; du -m {0}/filler | cut -f1; rm {0}/filler"
    root, data = (int(two.guest("s", "x", fill.format(place)).out) for place in ("/usr/bin", "/data"))
    assert (20 < root < 30, 30 < data < 40) == (True, True)
    two.guest("s", "x", "useradd -m pat && echo one >/data/f && echo two >/data/rest/f && chown pat /data/f")
    two("drain", host, "--apply")
    assert (
        two.guest("s", "x", "cat /data/f /data/rest/f; stat -c %U /data/f; stat -c %m /data").out
        == "one\ntwo\npat\n/data\n"
    )
    assert int(two.guest("s", "x", fill.format("/root")).out) < 30


def test_a_node_is_instantiated_on_the_machine_of_another(two):
    on = '<relation type="instantiate_on" client_id="pc"/><s:size cores="2"/>'
    nodes = {"pc": '<sliver_type name="raw-pc"/>', "v1": on, "v2": on, "far": ""}
    slice_ = two.deploy("s", request(list(nodes), [("v1", "v2", 1000), ("pc", "v1", "far", 1000)], nodes))
    pc, v1, v2, far = short(slice_["hosts"].values())
    assert (slice_["warnings"], pc == v1 == v2 != far, two.booked()[pc]["cpu"]) == ([], True, 4000)
    assert two.pings("s", "v2", "far")
    two("verify")
    assert two.json("reconfigure")["moves"] == []
    two("drain", pc, "--apply", status=3)
    two("delete", "s")
    two("undrain", pc)
    refusal = two.submit("t", request(list(nodes), [], nodes | {"v2": on.replace('"2"', '"7"')}), status=3)
    assert "9 cores" in refusal["reasons"][0]["message"]


def test_a_published_port_leads_to_the_guest(two):
    server = services("socat TCP-LISTEN:80,fork,reuseaddr EXEC:hostname >/dev/null 2>&1 &")
    slice_ = two.deploy("s", request({"x": "a"}, inside={"x": "<emulab:routable_control_ip/>" + server}))
    assert "no public address of its own" in slice_["warnings"][0]
    web, _ = slice_["guests"]["x"]["published"]
    ask = f"socat -u TCP:{web['address']}:{web['host_port']} -"
    eventually(lambda: two.host("b", ask) == "x\n")
    assert f'host_port="{web["host_port"]}"' in two("manifest", "s").out
    two.host("a", "kill $(cut -d' ' -f1 /run/slicectl/*/g0/login-80); sleep 0.1")
    assert "port 80 of guest" in two("verify", status=1).out
    two("verify", "--repair")
    assert two.host("b", ask) == "x\n"
    two("delete", "s")
    assert "socat" not in two.host("a", "ss -Hltnp")


def test_files_are_copied_in_and_out(two, serve):
    two.deploy("s", request("x"))
    two.file("text", "in/it's here/a").chmod(0o755)
    remote = ("--server", serve().url, "--token", two.user("ops", "--role", "operator"))
    assert two.json("cp", two.folder / "in", "s:x:/local", *remote) == {"files": 1, "bytes": 4}
    two("cp", two.folder / "in/it's here/a", "s:x:renamed")
    assert two.guest("s", "x", "cat /local/in/*/a /root/renamed; stat -c %a /root/renamed").out == "texttext755\n"
    two("cp", "s:x:/local/in", two.folder / "out", *remote)
    two("cp", "s:x:renamed", two.folder / "out")
    assert [(two.folder / "out" / name).read_text() for name in ("it's here/a", "renamed")] == ["text"] * 2
    two.guest("s", "x", "ln -s renamed latest; ln -s /local/in folder")
    two("cp", "s:x:latest", mine := two.file("older", "mine"))
    two("cp", "s:x:folder", two.folder / "followed")
    assert [mine.read_text(), (two.folder / "followed/it's here/a").read_text()] == ["text"] * 2
    assert "s:x:/none" in two("cp", "s:x:/none", two.folder, status=1).err
    assert "only one" in two("cp", "a", "b", status=2).err

    # A link from one copy, and a folder of that name in the next.
    (elsewhere := two.folder / "elsewhere").mkdir()
    two.guest("s", "x", f"mkdir d; ln -s {elsewhere} d/sub")
    two("cp", "s:x:d", two.folder)
    two.guest("s", "x", "rm d/sub; mkdir d/sub; echo >d/sub/file")
    assert "leads out" in two("cp", "s:x:d", two.folder, status=1).err
    assert list(elsewhere.iterdir()) == []

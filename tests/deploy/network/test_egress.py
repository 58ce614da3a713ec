"""The way out of a slice, against an outside that the lab makes and that leads nowhere."""

import sys
import time

import pytest

from slicectl.lab import tools
from slicectl.lab.design import Design
from slicectl.lab.lab import why_impossible
from tests.support.command import eventually, require, settles
from tests.support.files import advertisement, request, services

pytestmark = pytest.mark.lab

TWO = advertisement([("a", "b", 100_000)])
PUBLISHING = request(
    {"x": "a"}, inside={"x": '<s:publish port="80"/>' + services("socat TCP-LISTEN:80,fork EXEC:hostname &")}
)


@pytest.fixture
def outside(lab):
    require(why_impossible(Design(outside=lab.folder)))
    lab.file("outside\n", "site/page")
    lab.file("x" * 1_000_000, "site/large")
    lab("lab", "up", lab.file(TWO), "--outside", lab.folder / "site")
    return lab


def reached(lab, name, *places):
    """Those that take a connection."""
    tries = (f"(socat -u /dev/null 'TCP:{each},connect-timeout=2' && echo '{each}') 2>&- & " for each in places)
    return set(lab.guest(name, "x", f"{''.join(tries)} wait").out.split())


def test_it_is_off_until_the_operator_turns_it_on(outside):
    outside.host("a", "mount --make-rshared /")  # as systemd leaves them
    lab, before = outside, outside.picture("a")
    assert "egress is off" in lab.deploy("s", PUBLISHING)["warnings"][0]
    assert reached(lab, "s", "198.51.100.1:80", "[2001:db8::1]:80") == set()

    lab.configure("egress: {rules: [{nodes: 1}], rate: 4Mbps}")
    assert "egress is off" in lab.json("plan", lab.file(request("xy", inside={"x": services("true")})))["warnings"][0]
    lab("verify", "--repair")
    assert lab.json("show", "s")["warnings"] == []
    get = "echo GET /{} | socat -t 20 - TCP{}:files.example:80"
    assert [lab.guest("s", "x", get.format("page", version)).out for version in (4, 6)] == ["outside\n"] * 2
    lab.guest("s", "x", "ping -4 -c 1 -w 5 files.example")
    began = time.monotonic()
    assert lab.guest("s", "x", get.format("large", 4) + " | wc -c").out == "1000000\n"
    assert time.monotonic() - began > 1.8  # which is what its rate allows at best
    lab("restart", "s")
    assert reached(lab, "s", "files.example:80") == {"files.example:80"}
    lab("verify")

    lab.configure("")
    lab("verify", "--repair")
    assert reached(lab, "s", "198.51.100.1:80") == set()
    events = [(each["action"], each["detail"]) for each in lab.json("events", "s") if "egress" in each["action"]]
    assert events == [("egress opened", '"x" leaves by 10.255.0.1 and 2001:db8:1::1'), ("egress closed", '"x"')] * 2
    lab("delete", "s")
    settles(lambda: lab.picture("a"), before)


def test_it_leads_to_no_host_and_no_other_slice(outside):
    lab = outside
    lab.configure("egress: {for_all: true}")
    lab.host("a", "ip address add 203.0.113.1/24 dev lo; ip address add 2001:db8:2::1/64 dev lo")
    lab.host("a", "setsid -f socat TCP6-LISTEN:81,fork,ipv6only=0 /dev/null >/dev/null 2>&1")
    other = lab.deploy("other", PUBLISHING)["guests"]["x"]["published"][0]
    lab.deploy("s", request({"x": "a"}))
    own_host = [
        "10.255.0.1:22",
        "203.0.113.1:81",
        "[2001:db8:1::1]:81",
        "[2001:db8:2::1]:81",
        f"10.255.0.1:{other['host_port']}",
    ]
    inside = [*own_host, "10.255.0.3:22", "10.255.0.0:80", "203.0.113.9:81", "10.255.0.2:80", "[2001:db8:1::]:80"]
    for place in inside:  # the host itself does reach them
        eventually(
            lambda place=place: lab.host("a", f"socat -u /dev/null 'TCP:{place}' && echo yes; true") == "yes\n", 5
        )
    own_door = ["169.254.1.2:81", "169.254.1.3:81", "[fd00::2]:81", "[::ffff:10.255.0.1]:22"]
    out = {"198.51.100.1:80", "[2001:db8::1]:80"}
    assert reached(lab, "s", *inside, *own_door, *out) == out

    lab.configure("egress: {for_all: true, allow: [0.0.0.0/0, '::/0'], deny: ['2001:db8::1']}")
    lab("verify", "--repair")
    opened = {"203.0.113.9:81", "10.255.0.2:80", "[2001:db8:1::]:80", "198.51.100.1:80"}
    assert reached(lab, "s", *inside, *own_door, *out) == opened  # and still neither a host nor the controller


def test_a_range_must_be_one(cli):
    cli.configure("egress:\n  deny: [10.0.0.0/8, '1.2.3.4; flush ruleset']")
    assert "config.yaml, line 2" in cli("list", status=2).err


def test_a_lab_reaches_its_machines_network_only_if_asked(outside):
    """The machine is a host of the lab around it, so its network is that lab's outside, and leads no further."""
    folder = outside.folder
    command = f"XDG_CACHE_HOME={tools.tools_folder().parents[1]} {sys.executable} -m slicectl --state {folder}/inner"
    inner = outside.file(advertisement([("c", "d", 1000)]), "inner.xml")
    get = "echo GET /page | socat -t 5 - TCP4:files.example:80,connect-timeout=5"

    def page_in_a_guest(flag):
        outside.file("egress: {for_all: true}", "inner/config.yaml")
        steps = [f"lab up {inner} {flag}", f"submit {outside.file(request('x'))} --name s", "approve s"]
        script = "".join(f"{command} {step} >&2; " for step in steps) + f"{command} exec s x -- sh -c '{get}'"
        return outside.host("a", f"{script}; {command} lab down >&2")

    assert (page_in_a_guest(""), page_in_a_guest("--online")) == ("", "outside\n")
    assert outside.host("a", "pgrep -cx slirp4netns; true") == "0\n"

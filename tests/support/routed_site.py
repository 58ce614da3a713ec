"""A profile with a repository: a web server behind an OSPF router, all installed by apt from the lab's outside."""

from tests.support.command import eventually, short
from tests.support.files import ROOT
from tests.support.images import debian

PROFILE = ROOT / "rspecs/ospf-site"
PAGE = "python3 -c 'import urllib.request as u; print(u.urlopen(\"http://server/\", timeout=5).read().decode())'"


def bring_up(lab, release=12):
    lab.configure("egress: {for_all: true, rate: 1Gbps}")
    lab("image", "add", "debian", debian(release) / "root.tar", "--default")
    assert lab.submit("site", PROFILE / "request.xml", "--repository", PROFILE, "--colocate")["warnings"] == []
    slice_ = lab.json("approve", "site", "--wait", status=None)
    assert (slice_.get("startup"), slice_.get("warnings")) == ("finished", []), slice_.get("guests", slice_)
    return slice_


def serves(lab, seconds=90):
    eventually(lambda: "Served by server" in lab.guest("site", "client", PAGE, status=None).out, seconds)
    return "proto ospf" in lab.guest("site", "client", "ip route show 10.0.2.0/24").out


def drain_the_server(lab):
    (host,) = short([lab.json("show", "site")["hosts"]["server"]])
    lab("drain", host, "--apply")
    assert short([lab.json("show", "site")["hosts"]["server"]]) != [host]

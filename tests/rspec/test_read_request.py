import pytest

from slicectl.model.errors import BadInput
from slicectl.rspec.reader import expect_request
from tests.support.files import request, rspec, source


def read(text):
    return expect_request(source(text)).request


@pytest.mark.parametrize(
    ("inside", "size", "exclusive"),
    [
        ("", {"vms": 1}, False),
        ('<sliver_type name="RAW-PC"/>', {}, True),
        ('<sliver_type name="router"/>', {"routers": 1}, False),
        ('<sliver_type name="xo.small"/>', {"cpu": 1000, "memory": 1000, "storage": 10240, "vms": 1}, False),
        (
            '<sliver_type name="x"><emulab:xen ram="256" disk="8"/></sliver_type>',
            {"memory": 256, "storage": 8192, "vms": 1},
            False,
        ),
        (
            '<sliver_type name="vm"><emulab:compute_capacity numCpuCores="2"/></sliver_type>',
            {"cpu": 2000, "vms": 1},
            False,
        ),
        ('<s:size cores="0.5"/>', {"cpu": 500, "vms": 1}, False),
    ],
)
def test_sizes_come_from_each_dialect(inside, size, exclusive):
    (node,) = read(request("a", inside={"a": inside})).nodes
    assert (node.size, node.exclusive) == (size, exclusive)


def test_qos_is_hard_and_links_may_split_unless_the_request_says_otherwise():
    plain, soft = read(request("a")), read(request("a", qos="soft", split="false"))
    assert (plain.share, plain.split, soft.share, soft.split) == (1, True, 0.5, False)
    assert read(request("a", share="30%")).share == 0.3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rspec("<node/>"), "line 2: this node has no client_id"),
        (rspec('<node client_id="a"/>', '<node client_id="a"/>'), 'line 3: two nodes are called "a"'),
        (request("ab", [("a", "b", "fast")]), 'line 5: capacity of <property>: "fast" is not a bandwidth'),
        (request("a", qos="firm"), 'line 2: qos is "hard" or "soft"'),
        (request("a", qso="soft"), 'no attribute "qso". Did you mean "qos"'),
        (request("a", inside={"a": '<s:slice qos="soft"/>'}), "belongs inside <rspec>"),
        (
            request("a", inside={"a": '<interface client_id="i"><ip address="10.0.0.300"/></interface>'}),
            "not an IP address",
        ),
        ('<!DOCTYPE a [<!ENTITY b "c">]><rspec/>', "line 1: a DOCTYPE is not allowed"),
        ("<html/>", "not an RSpec"),
        ("  ", "the file is empty"),
    ],
)
def test_a_wrong_request_names_the_line_and_cause(text, message):
    with pytest.raises(BadInput, match=f"file.xml.*{message}"):
        read(text)

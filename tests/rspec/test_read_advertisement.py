import pytest

from slicectl.model.substrate import Kind
from slicectl.rspec.reader import expect_advertisement
from tests.support.files import rspec, source


def read(*parts):
    return expect_advertisement(source(rspec(*parts, kind="advertisement")))


def node(name, inside="", ports=("eth1",), **attributes):
    extra = "".join(f' {key}="{value}"' for key, value in attributes.items())
    interfaces = "".join(f'<interface component_id="{name}:{port}"/>' for port in ports)
    return f'<node component_id="{name}"{extra}>{inside}{interfaces}</node>'


def link(name, *ends, inside=""):
    refs = "".join(f'<interface_ref component_id="{end}"/>' for end in ends)
    return f'<link component_id="{name}">{refs}{inside}</link>'


def hardware(name, slots):
    return f'<hardware_type name="{name}"><emulab:node_type type_slots="{slots}"/></hardware_type>'


@pytest.mark.parametrize(
    ("inside", "capacity"),
    [
        ("", {}),
        (hardware("d430-vm", 9) + hardware("pcvm", 9), {"vms": 9}),
        (hardware("pcvm", "unlimited"), {}),
        (hardware("pcvm", 0), {"vms": 0}),
        (hardware("orca-vm-cloud", 52), {"vms": 52}),
        ('<emulab:fd name="cpu" weight="2400"/><emulab:fd name="ram" weight="4096"/>', {"memory": 4096}),
        ('<sliver_type name="raw-pc"/>', {"vms": 0}),
        ('<s:capacity cores="4" storage="1TB"/>', {"cpu": 4000, "storage": 2**20}),
    ],
)
def test_only_the_capacities_that_are_given_limit_a_host(inside, capacity):
    assert read(node("a", inside)).substrate.hosts[0].capacity == capacity


def test_a_rack_has_a_switch_parallel_cables_and_no_path_through_its_control_network():
    rack = read(
        node("sw", hardware("switch", 1) + hardware("lan", "unlimited"), ["(null)"]),
        node("pc", hardware("lan", "unlimited") + '<available now="False"/>', ["eth0", "eth1", "eth2"]),
        node("internet", hardware("ipv4", "unlimited"), ["border"]),
        link("control", "pc:eth0", "internet:border"),
        link("one", "pc:eth1", "sw:(null)", inside='<property capacity="1000"/><property capacity="900"/>'),
        link("two", "pc:eth2", "sw:(null)"),
    )
    assert [(host.kind, host.available) for host in rack.substrate.hosts] == [(Kind.SWITCH, True), (Kind.SERVER, False)]
    assert [(cable.id, cable.kbps) for cable in rack.substrate.cables] == [("one", 900), ("two", None)]
    assert rack.substrate.graph.number_of_edges("pc", "sw") == 2
    assert [each.id for each in rack.ignored] == ["internet", "control"]


def test_federica_gives_capacities_in_its_own_words():
    text = """<rspec xmlns="http://sorch.netmode.ntua.gr/ws/RSpec" xmlns:f="urn:federica" type="advertisement">
      <node component_id="s"><sliver_type name="vm"/><interface component_id="s.0"/>
        <available now="true" f:numCPUCores="8" f:ramSize="32GB" f:diskSize="1,5Gb"/></node>
      <node component_id="r"><sliver_type name="router"/><interface component_id="r.0"/>
        <available now="true" f:availableLogicalRouters="5"/></node>
      <link component_id="l"><interface_ref component_id="s.0"/><interface_ref component_id="r.0"/>
        <f:linkAvailability capacity="1000Mbps"/></link>
      <link component_id="loop"><interface_ref component_id="r.lt"/><interface_ref component_id="r.lt"/></link>
    </rspec>"""
    reading = expect_advertisement(source(text))
    server, router = reading.substrate.hosts
    assert server.capacity == {"cpu": 8000, "memory": 32768, "storage": 1536}
    assert (router.kind, router.capacity) == (Kind.ROUTER, {"routers": 5})
    assert [cable.kbps for cable in reading.substrate.cables] == [1_000_000]
    assert [(each.id, each.why) for each in reading.ignored] == [("loop", "both its ends are on one host")]

"""SFA v1, stitching, and the ways in which real files go astray."""

import pytest

from slicectl.inputs.text import Source
from slicectl.model.errors import BadInput
from slicectl.model.substrate import Kind, short_name
from slicectl.rspec.reader import expect_advertisement, expect_request, read_rspec
from tests.support.files import advertisement, request, rspec, source, urn

SFA = """<RSpec type="SFA"><network name="plc.demo">
  <site id="s1"><name>North</name>
    <node id="n1"><hostname>one.north.example</hostname><bw_limit units="Mbps">100</bw_limit>{}</node></site>
  <site id="s2"><node id="n2"><bw_unallocated units="kbps">900</bw_unallocated><bw_limit>1000</bw_limit></node></site>
  <link endpoints="s1 s2"><bw_unallocated units="kbps">500</bw_unallocated></link>
  <link endpoints="s1 s9"/>
</network></RSpec>"""
PLAIN = request("ab", [("a", "b", 20_000)])
GENI = "http://www.geni.net/resources/rspec/3"


def wiring(reading):
    return [(*map(short_name, cable.ends), cable.kbps) for cable in reading.substrate.cables]


def test_sfa_sites_are_switches():
    reading = read_rspec(source(SFA.format("")))
    assert wiring(reading) == [("n1", "site-s1", 100_000), ("n2", "site-s2", 900), ("site-s1", "site-s2", 500)]
    assert reading.substrate.hosts_called("ONE.north.example") == reading.substrate.hosts_called("n1")
    assert [each.why for each in reading.ignored] == ["its endpoints are not two sites of its network"]


def test_an_sfa_file_with_a_sliver_is_a_request_unless_it_is_imported():
    file = source(SFA.format("<sliver><cpu_pct>50</cpu_pct></sliver>"))
    assert expect_request(file).warnings == ("n1: <cpu_pct> has no effect.",)
    assert [(node.id, short_name(node.host)) for node in expect_request(file).request.nodes] == [("n1", "n1")]
    assert len(expect_advertisement(file).substrate.hosts) == 4


def test_an_sfa_request_is_placed_and_gets_a_geni_manifest(cli):
    asked = """<RSpec type="SFA"><request name="plc.demo"><sliver nodeid="n1"/><sliver nodeid="n2"/>
      <vlink endpoints="n1 n2"><kbps>400</kbps></vlink></request></RSpec>"""
    manifest = cli.folder / "manifest.xml"
    cli("plan", cli.file(asked), "--inventory", cli.file(SFA.format(""), "ad.xml"), "--manifest", manifest)
    assert cli.json("rspec", "show", manifest)["links"] == [{"id": "vlink1", "members": ["n1", "n2"], "kbps": 400}]


def stitching(*ends):
    nodes = "".join(
        f'<node id="{urn("node", host)}"><port id="p"><capacity>{kbps}</capacity><link id="{urn("interface", port)}">'
        f"<remoteLinkId>{remote}</remoteLinkId></link></port></node>"
        for host, port, remote, kbps in ends
    )
    return f'<stitching xmlns="urn:stitch"><aggregate id="{urn("authority", "am")}">{nodes}</aggregate></stitching>'


@pytest.mark.parametrize("scale", [1, 1000])
def test_a_topology_may_be_only_under_stitching(scale):
    ends = [
        ("r1", "r1:0", urn("interface", "r2:0"), 2_000_000 * scale),
        ("r2", "r2:0", urn("interface", "r1:0"), 1_000_000 * scale),
        ("r2", "r2:*:*", urn("interface", "*:*:*"), 3_000_000 * scale),
        ("r2", "r2:open", urn("interface", "*:*:*"), 1000 * scale),
        ("r1", "r1:1", urn("interface", "sw:9", "other.example"), 1000 * scale),
    ]
    reading = read_rspec(source(f'<rspec xmlns="{GENI}">{stitching(*ends)}</rspec>'))
    assert wiring(reading) == [("r1", "r2", 1_000_000), ("r2", "backbone", 3_000_000)]
    assert [(short_name(each.remote), each.kbps) for each in reading.borders] == [("sw:9", 1000)]
    assert {host.kind for host in reading.substrate.hosts} == {Kind.SWITCH}
    assert reading.warnings[-1] == "No host can take a guest: 3 are switches."


def test_stitching_does_not_double_a_cable():
    extra = stitching(("a", "a:eth1", urn("interface", "b:eth1"), 5))
    assert wiring(read_rspec(source(advertisement([("a", "b", 7)]).replace("</rspec>", extra + "</rspec>")))) == [
        ("a", "b", 7)
    ]


def test_repeated_ids_and_empty_links_are_named():
    text = advertisement([("a", "b", "0kbps"), ("a", "b", "1G"), ("a", "b", "unknown")]).replace("link+c1", "link+c0")
    first = text[text.index("<link") : text.index("</link>") + 7]
    reading = read_rspec(source(text.replace("</rspec>", f'{first}<node component_id="{urn("node", "a")}"/></rspec>')))
    assert [cable.kbps for cable in reading.substrate.cables] == [0, 1_000_000, None]
    assert [each.why.partition(" repeats ")[2] for each in reading.ignored] == [
        "an earlier node's id",
        "an earlier link",
    ]
    assert reading.warnings == (
        "Links with a capacity of 0 carry nothing: c0.",
        "Links that repeat an id are renamed: c0.",
    )


SAME_AS_PLAIN = {
    "a prefixed root": PLAIN.replace("<rspec ", f'<g:rspec xmlns:g="{GENI}" ').replace("</rspec>", "</g:rspec>"),
    "no namespace": PLAIN.replace(f'xmlns="{GENI}"', ""),
    "a misspelt namespace": PLAIN.replace("geni.net/resources", "geni.net/resouces"),
    "ProtoGENI v2": PLAIN.replace("geni.net/resources/rspec/3", "protogeni.net/resources/rspec/2"),
    "no type": PLAIN.replace(' type="request"', ""),
    "a wrong type": PLAIN.replace('"request"', '"advertisement"'),
    "a manifest": PLAIN.replace('"request"', '"manifest"').replace("<link ", '<link vlantag="1980-1989" '),
    "blank lines first": '\n\n  <?xml version="1.0" encoding="UTF-8"?>\n' + PLAIN,
    "other letter case": PLAIN.replace("client_id", "Client_ID")
    .replace("node", "Node")
    .replace("rspec>", "RSpec>")
    .replace("<rspec", "<RSpec"),
    "a unit": PLAIN.replace('"20000"', '"20 Mbit/s"'),
    "a decimal comma": PLAIN.replace('"20000"', '"0,02Gbps"'),
    "a date without a zone": PLAIN.replace("type=", 'expires="2030-01-01T00:00:00" type='),
    "nodes in an extension": PLAIN.replace("</rspec>", '<x:map xmlns:x="urn:x"><x:node/><link/></x:map></rspec>'),
    "a false flag in capitals": PLAIN.replace("<node ", '<node exclusive="False" '),
}


@pytest.mark.parametrize("oddity", SAME_AS_PLAIN)
def test_oddities_change_nothing(oddity):
    assert expect_request(source(SAME_AS_PLAIN[oddity])).request == expect_request(source(PLAIN)).request


@pytest.mark.parametrize("declared", ["UTF-8", "ISO-8859-1", "UTF-16"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_the_bytes_count_for_more_than_the_declaration(declared, encoding):
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n' + request(["zürich"])
    assert expect_request(Source("f", text.encode(encoding))).request.nodes[0].id == "zürich"


def test_damage_is_not_taken_for_a_code_page():
    with pytest.raises(BadInput, match="line 2: byte 0x85 is not valid utf-8"):
        read_rspec(Source("f", b'<?xml version="1.0" encoding="UTF-8"?>\n<rspec key="\x85"/>'))


def test_a_faulty_request_is_shown_but_not_placed(cli):
    text = PLAIN.replace('<interface_ref client_id="b:0"/>', '<interface_ref client_id="b:O"/>')
    file = cli.file(text.replace("</rspec>", '<node client_id="a"/></rspec>'))
    shown = cli.json("rspec", "show", file)
    assert shown["ignored"] == [{"element": "node", "id": "a", "why": 'two nodes are called "a"'}]
    assert 'line 5: link "link0" names interface "b:O", which no node has.' in shown["warnings"][-1]
    with pytest.raises(BadInput, match="line 6: two nodes"):
        expect_request(source(file.read_text()))


def test_a_manifest_may_leave_out_the_nodes_of_other_aggregates():
    link = '<link client_id="l"><interface_ref client_id="far:if0"/></link>'
    reading = expect_request(source(rspec(link, kind="manifest")))
    assert [each.id for each in reading.ignored] == ["l"]


@pytest.mark.parametrize(
    ("inside", "warning"),
    [
        (
            "<emulab:routable_control_ip/>",
            "a: it gets no public address of its own: its ports 80 and 443 are reached at other ports of its host.",
        ),
        (
            '<sliver_type name="x"><emulab:xen core="4"/></sliver_type>',
            'a: core of <xen> has no effect. Did you mean "cores"?',
        ),
        ("<sliver_typ/>", 'a: <sliver_typ> has no effect. Did you mean "sliver_type"?'),
        ('<sliver_type name="vm"><x:gpu xmlns:x="urn:x"/></sliver_type>', "a: <gpu> has no effect."),
        ('<hardware_type name="x"/><hardware_type name="y"/>', "a: only the first <hardware_type> counts."),
        ('<interface client_id="spare"/>', 'Interface "spare" of "a" is on no link, so it is not made.'),
    ],
)
def test_what_has_no_effect_is_named(inside, warning):
    assert expect_request(source(request("a", inside={"a": inside}))).warnings == (warning,)


def test_an_advertisement_without_hosts_says_so(cli):
    file = cli.file(rspec('<of:datapath xmlns:of="urn:openflow"/>', kind="advertisement"))
    assert "no usable host, nor any node. It has 1 OpenFlow datapath" in cli("inventory", "import", file, status=2).err
    refusal = cli.json("plan", cli.file(PLAIN, "request.xml"), "--inventory", file, status=3)
    assert refusal["reasons"][0]["code"] == "no_usable_host"

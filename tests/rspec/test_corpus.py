"""Real RSpecs. Their addresses and URLs are live, and nothing here contacts any."""

import csv
import re
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from geni.rspec import pgad, pgmanifest
from lxml import etree

from slicectl.inputs.files import read_source
from slicectl.model.allocation import Allocation
from slicectl.model.federation import joined
from slicectl.model.inventory import Inventory
from slicectl.model.snapshot import Snapshot
from slicectl.model.verifier import verify
from slicectl.rspec.manifest import write_manifest
from slicectl.rspec.reader import expect_advertisement, expect_request
from slicectl.rspec.write_advertisement import write_advertisement
from slicectl.service.requests.orders import Choices
from slicectl.service.requests.planning import propose
from slicectl.settings.config import Config
from tests.support.files import schema, source

pytestmark = pytest.mark.corpus


@pytest.fixture
def corpus(reference):
    return reference / "rspecs"


def advertised(corpus, name):
    return expect_advertisement(read_source(corpus / "ads" / name))


def test_every_node_and_link_is_accounted_for(cli, corpus):
    with (corpus / "index.tsv").open() as index:
        rows = [row for row in csv.DictReader(index, delimiter="\t") if not row["file"].startswith("broken")]
    assert len(rows) == 213
    for row in rows:
        shown = cli.json("rspec", "show", corpus / row["file"])
        assert shown["kind"].startswith(row["kind"]), row["file"]
        ignored = Counter(each["element"] for each in shown["ignored"])
        for element in ("node", "link"):
            counted = ignored[element] + sum(not each.get("implied") for each in shown[f"{element}s"])
            # The index counts only elements of these names, and SFA requests have slivers and vlinks.
            is_sfa_request = row["dialect"] == "sfa1" and row["kind"] != "ad"
            assert counted == int(row[f"{element}s"]) or is_sfa_request, row["file"]
        ids = {node["id"] for node in shown["nodes"]}
        assert all(ids.issuperset(link["members"]) for link in shown["links"]), row["file"]


def test_broken_files_get_their_line_and_cause(cli, corpus):
    errors = [cli("rspec", "show", path, status=2).err for path in sorted((corpus / "broken").iterdir())]
    assert re.search(r"fde836.xml, line \d+: byte 0x85 is not valid utf-8", errors[0])
    assert "b81da5.xml, line 7: not well-formed XML: Attribute client_id redefined" in errors[1]


# Each is checked against the files themselves in the test after next.
REFUSED = {"federica-vm-and-router.xml": "kind", "geni-tools-ion-request-b6aafc.xml": "no_nodes"}
CLICK = "geni-tools-click-example-bd34c5.xml"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("testbed", "refused"), [("utah-ddc.xml", REFUSED | {CLICK: "too_few_hosts"}), ("kentucky-emulab.xml", REFUSED)]
)
def test_requests_are_placed_and_their_manifests_read_back(reference, corpus, testbed, refused):
    substrate, refusals, tutorials = advertised(corpus, testbed).substrate, {}, 0
    manifests = schema(reference, "manifest")
    for path in sorted((corpus / "requests").iterdir()):
        file = read_source(path)
        proposal = propose(file, Snapshot(Inventory(substrate)), Config(), Choices(unbind=True, colocate=True))
        asked, found = proposal.request, proposal.outcome
        if not isinstance(found, Allocation):
            refusals[path.name] = found.reasons[0].code
            assert (found.proven, found.outlook) == (True, "never")
            continue
        tutorials += path.name.startswith("geni-tutorials")
        assert verify(substrate, asked, found, {}) == []
        text = write_manifest(file, asked, found, substrate, 1, datetime.now(UTC))
        assert manifests.validate(etree.fromstring(text.encode())), (path.name, manifests.error_log)
        assert {node.name: node.component_id for node in pgmanifest.Manifest(xml=text).nodes} == found.hosts
        again = expect_request(source(text)).request
        assert again.links == asked.links, path.name
        assert [(n.id, n.kind, n.size, n.exclusive, n.host) for n in again.nodes] == [
            (n.id, n.kind, n.size, n.exclusive, found.hosts[n.id]) for n in asked.nodes
        ], path.name
    assert (refusals, tutorials) == (refused, 48)


def test_the_reasons_for_those_refusals_are_true(corpus):
    def count(file, path):
        return len(etree.parse(corpus / file).xpath(re.sub(r"<(\w+)>", r"*[local-name()='\1']", path)))

    assert count("requests/federica-vm-and-router.xml", "//<sliver_type>[@name='router']") == 1
    for testbed in ("ads/utah-ddc.xml", "ads/kentucky-emulab.xml"):
        assert count(testbed, "//<sliver_type>[@name='router']") == 0
    assert count("requests/geni-tools-ion-request-b6aafc.xml", "//<node> | //<sliver> | //<planetlabNodeSliver>") == 0
    assert count(f"requests/{CLICK}", "/*/<node>[<sliver_type>/@name='raw-pc']") == 6
    whole = "/*/<node>[@exclusive='true'][<available>/@now='true'][<sliver_type>/@name='raw-pc']"
    assert count("ads/utah-ddc.xml", whole) == 4


@pytest.mark.slow
def test_advertisements_are_written_valid_and_read_back(reference, corpus):
    ads = schema(reference, "ad")
    for path in sorted((corpus / "ads").iterdir()):
        substrate = advertised(corpus, path.name).substrate
        text = write_advertisement(substrate, {}, datetime.now(UTC))
        assert ads.validate(etree.fromstring(text.encode())), (path.name, ads.error_log)
        parsed = pgad.Advertisement(xml=text)
        assert ([node.component_id for node in parsed.nodes], len(list(parsed.links))) == (
            list(substrate.host),
            len(substrate.cables),
        )
        again = expect_advertisement(source(text)).substrate
        assert again.cables == substrate.cables, path.name
        assert again.hosts == tuple(replace(host, manager=host.manager_id) for host in substrate.hosts), path.name


def test_the_sfa_request_runs_on_vini_as_it_is_written(cli, corpus):
    plan = cli.json("plan", corpus / "requests/sfa-request-97365b.xml", "--inventory", corpus / "ads/vini.xml")
    assert (plan["hosts"]["n18"], len(plan["routes"])) == ("urn:publicid:IDN+plc.vini+node+n18", 12)


def test_two_racks_are_joined_through_ion(corpus):
    names = ["instageni-gpo.xml", "ion.xml", "geni-portal-rspec-instageni-nysernet-org-26e4b9.xml"]
    substrate = joined([advertised(corpus, name).domain() for name in names])
    domains = [{substrate.host[end].domain for end in cable.ends} for cable in substrate.cables]
    assert sorted(sorted(pair) for pair in domains if len(pair) == 2) == [
        ["instageni.gpolab.bbn.com", "ion.internet2.edu"],
        ["instageni.nysernet.org", "ion.internet2.edu"],
    ]

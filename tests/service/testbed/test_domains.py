"""Several advertisements as one inventory, and importing again."""

import pytest

from tests.support.command import short
from tests.support.files import advertisement, request, urn

EAST, WEST = "east.example", "west.example"


def rack(domain, other, kbps=100, uplink=50, hosts="ab", cores=4):
    near, far = (urn("interface", "sw:up", each) for each in (domain, other))
    border = (
        f'<link component_id="{urn("link", "uplink", domain)}"><interface_ref component_id="{near}"/>'
        f'<interface_ref component_id="{far}"/><property capacity="{uplink}"/></link></rspec>'
    )
    inside = {"sw": f'<interface component_id="{near}"/>'}
    return advertisement([(host, "sw", kbps) for host in hosts], inside, domain, cores=cores).replace(
        "</rspec>", border
    )


def across(kbps):
    text = request("xy", [("x", "y", kbps)])
    for node, domain, suffix in (("x", EAST, "am"), ("y", WEST, "sa")):
        text = text.replace(
            f'client_id="{node}"', f'client_id="{node}" component_manager_id="{urn("authority", suffix, domain)}"'
        )
    return text


@pytest.fixture
def imported(cli):
    def run(*texts, flags=(), status=0):
        files = [cli.file(text, f"ad{index}.xml") for index, text in enumerate(texts)]
        return cli.json("inventory", "import", *files, *flags, status=status)

    return run


@pytest.mark.parametrize("at_once", [True, False])
def test_domains_are_joined_where_their_links_meet(cli, imported, at_once):
    ads = [rack(WEST, EAST, uplink=40), rack(EAST, WEST)]
    inventory = imported(*ads) if at_once else [imported(ad) for ad in ads][-1]
    assert (inventory["domains"], len(inventory["links"])) == ([WEST, EAST], 5)
    found = cli.submit("s", across(40))
    assert [host.split("+")[1] for host in found["hosts"].values()] == [EAST, WEST]
    assert found["routes"]["link0"][0]["links"][1] == urn("link", "uplink", EAST)
    assert cli.submit("t", across(1), status=3)["outlook"] == "not_now"


def test_a_short_name_is_looked_up_in_its_managers_domain(cli, imported):
    imported(rack(EAST, WEST), rack(WEST, EAST))
    assert "could be" in cli.submit("s", request({"x": "b"}), status=3)["reasons"][0]["message"]
    found = cli.submit("s", across(5).replace("<node ", '<node component_id="b" '))
    assert list(found["hosts"].values()) == [urn("node", "b", EAST), urn("node", "b", WEST)]


def test_nodes_of_a_site_stay_in_one_domain_and_sites_part(cli, imported):
    imported(rack(EAST, WEST), rack(WEST, EAST))

    def sites(labels, status=0):
        inside = {node: f'<site id="Site {label}"/>' for node, label in zip("xyz", labels, strict=True)}
        return cli.json("plan", cli.file(request("xyz", [("x", "z", 5)], inside)), status=status)

    x, y, z = (host.split("+")[1] for host in sites("112")["hosts"].values())
    assert x == y != z
    refusal = sites("111", status=3)
    assert (refusal["reasons"][0]["code"], refusal["outlook"], len(refusal["hints"])) == ("site", "never", 2)


def test_importing_again_shows_what_changed(cli, imported):
    imported(rack(EAST, WEST), rack(WEST, EAST))
    assert imported(rack(EAST, WEST))["changes"] == []
    changes = imported(rack(EAST, WEST, uplink=20, hosts="ac", cores=8))["changes"]
    assert [(each["change"], *short([each["id"]]), each["detail"]) for each in changes] == [
        ("removed", "b", ""),
        ("changed", "a", "cpu: 4 cores -> 8 cores"),
        ("added", "c", ""),
        ("changed", "c1", "its ends"),
        ("changed", "uplink", "bandwidth: 50 kbit/s -> 20 kbit/s"),
    ]
    assert "cpu: 8 cores -> 4 cores" in cli("inventory", "import", cli.file(rack(EAST, WEST))).out


def test_slices_in_the_way_go_only_on_the_operators_word(cli, imported):
    imported(rack(EAST, WEST), rack(WEST, EAST))
    for name in ("older", "newer"):
        cli.submit(name, across(20))
    thinner, held = rack(EAST, WEST, uplink=30), cli.booked()
    assert '"newer": uplink would hold 40' in imported(thinner, status=4)["error"]
    assert list(imported(thinner, flags=["--dry-run", "--force"])["ended"]) == ["newer"]
    assert cli.booked() == held
    assert list(imported(thinner, flags=["--force"])["ended"]) == ["newer"]
    assert [each["name"] for each in cli.json("list")] == ["older"]
    assert "for importing" in cli.json("show", "newer")["reason"]
    cli("verify")


def test_a_domain_can_be_removed(cli, imported):
    imported(rack(EAST, WEST), rack(WEST, EAST))
    cli.submit("s", across(5))
    assert f'Did you mean "{WEST}"' in cli("inventory", "remove", "west.exmaple", status=2).err
    cli("inventory", "remove", WEST, status=4)
    cli("delete", "s")
    assert len(cli.json("inventory", "remove", WEST)["links"]) == 2
    assert imported(rack(WEST, EAST), flags=["--replace"])["domains"] == [WEST]


def test_each_domain_keeps_its_own_hosts_file(cli, imported):
    for domain, other in ((EAST, WEST), (WEST, EAST)):
        text = f"hosts:\n  a: {{address: a.{domain}, capacity: {{cores: 9}}}}\n  b: {{address: b.{domain}}}"
        imported(rack(domain, other), flags=["--hosts", cli.file(text, "hosts.yaml")])
    hosts = imported(rack(EAST, WEST, hosts="a"))["hosts"]
    assert [(host["domain"], host["capacity"]["cpu"]) for host in hosts if host["managed"]] == [
        (WEST, 9000),
        (WEST, 4000),
        (EAST, 9000),
    ]


def test_replacing_everything_lists_what_goes(cli, imported):
    imported(rack(EAST, WEST))
    assert "removed  domain  east.example" in cli("inventory", "import", cli.file(rack(WEST, EAST)), "--replace").out


def test_our_own_advertisement_can_be_federated(cli, imported):
    imported(rack(EAST, WEST))
    published = cli("inventory", "advertise").out
    assert len(imported(published, rack(WEST, EAST), flags=["--replace"])["links"]) == 5


def test_one_host_cannot_be_in_two_domains(imported):
    assert "Two of the advertisements describe" in imported(rack(EAST, WEST), rack(EAST, WEST), status=2)["error"]

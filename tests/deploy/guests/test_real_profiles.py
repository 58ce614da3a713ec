"""Real CloudLab profiles. Their URLs are live and their commands are strangers', so those that run have neither."""

import re
from collections import defaultdict

import networkx
import pytest
from lxml import etree

from slicectl.lab.design import Design
from slicectl.lab.lab import why_unsuited
from tests.support.command import require
from tests.support.files import advertisement, services
from tests.support.images import archive

pytestmark = pytest.mark.corpus

HOSTS = [f"h{number}" for number in range(14)]
LARGE = advertisement([(host, "sw", 400_000_000) for host in HOSTS], cores=64, memory="256GiB", storage="4TiB")
# What --unbind is asked to do, and what is given in another form.
GIVEN = re.compile(
    r'(host|manager|site|hardware type|image|interface) ".*" is dropped|no public address of its own|no bare device'
)
# The author's own slips, which Emulab does not make good either.
SLIPS = re.compile("is on no link|first or last address")
LACKING = {
    "dataset": "has no datasets",
    "pool": "the pool will be empty",
    "link": "latency|best_effort|shaping|joins no interface",
}


def profiles(reference):
    found = sorted((reference / "profiles").glob("*.xml"))
    assert len(found) == 30
    return found


@pytest.mark.slow
def test_they_lack_only_datasets_address_pools_and_link_features(cli, reference):
    urls = {url for path in profiles(reference) for url in etree.parse(path).xpath("//*[local-name()='install']/@url")}
    hosts = {"hosts": {host: {"address": f"{host}.invalid"} for host in HOSTS}, "downloads": sorted(urls)}
    cli("inventory", "import", cli.file(LARGE), "--hosts", cli.file(str(hosts), "hosts.yaml"))
    cli.configure("egress: {for_all: true}")
    (root := cli.folder / "root.tar").write_bytes(archive(("bin/sh", b"")))
    cli("image", "add", "ubuntu-22.04", root, "--alias", "UBUNTU22-64-STD")
    repository, lacks = cli.file("", "profile/README").parent, defaultdict(set)
    for path in profiles(reference):
        for warning in cli.json("plan", path, "--unbind", "--repository", repository)["warnings"]:
            if not (GIVEN.search(warning) or SLIPS.search(warning)):
                kind = next((kind for kind, words in LACKING.items() if re.search(words, warning)), warning)
                lacks[kind].add(path.stem)
    assert lacks.keys() <= LACKING.keys()
    assert 30 - len(set().union(*lacks.values())) >= 18


def sized_down(path):
    tree = etree.parse(path)
    etree.strip_elements(tree, "{*}services", "{*}xen", "{*}docker")
    for store in tree.iter("{*}blockstore"):
        if not store.get("size", "0").startswith("0"):
            store.set("size", "16MiB")
    for node in tree.getroot().iterfind("{*}node"):
        probe = etree.fromstring(services("sudo sh /local/repository/probe"))
        for element in probe.iter():
            element.tag = node.tag.replace("}node", f"}}{element.tag}")
        node.append(probe)
    return etree.tostring(tree, encoding="unicode")


def checks(manifest, account):
    """For each node, commands that must succeed. They come from the manifest alone."""
    root, wiring, named = etree.fromstring(manifest.encode()), networkx.Graph(), defaultdict(list)
    nodes = {node.get("client_id"): node for node in root.iterfind("{*}node")}
    owners = {each.get("client_id"): (name, each) for name, node in nodes.items() for each in node.iter("{*}interface")}
    for link in root.iterfind("{*}link"):
        for name, interface in (owners[each.get("client_id")] for each in link.iterfind("{*}interface_ref")):
            if nodes[name].find("{*}sliver_type[@name='delay']") is None:
                wiring.add_edge(name, link)
            address = interface.find("{*}ip").get("address")
            named[name].append((f"{name}-{link.get('client_id')}", address))
    is_routed = root.find("{*}routing_style[@style='none']") is None
    for name, node in nodes.items():
        found = [f"[ $(geni-get client_id) = {name} ]", f"[ $(su - {account} -c 'sudo id -u') = 0 ]"]
        for other, pairs in named.items():
            found += [f"getent hosts {alias} | grep -qw {address}" for alias, address in pairs]
            found += [f"getent hosts {other} >/dev/null"]
            if name in wiring and other in networkx.node_connected_component(wiring, name):
                reached = [address for _, address in pairs] if is_routed else []
                found += [f"ping -c 1 -w 10 {address} >/dev/null" for address in reached]
        for store in node.iterfind("{*}blockstore[@mountpoint]"):
            if not store.get("dataset"):
                found.append("mountpoint -q {0} && touch {0}/file".format(store.get("mountpoint")))
        yield name, found


@pytest.mark.lab
@pytest.mark.slow
@pytest.mark.timeout(600)
def test_each_comes_up_with_its_names_routes_mounts_and_accounts(lab, reference):
    require(why_unsuited(Design(vms=True)))
    lab("lab", "up", lab.file(LARGE), "--passive-switches")
    repository, failed = lab.file("id -un\n", "profile/probe").parent, []
    for path in profiles(reference):
        lab.submit(name := f"p{path.stem}", sized_down(path), "--unbind", "--repository", repository)
        slice_ = lab.json("approve", name, "--wait")
        assert {each["services"][0]["output"] for each in slice_["guests"].values()} == {"root\n"}, name
        for node, commands in checks(lab("manifest", name).out, slice_["account"]):
            script = "".join(f"{{ {command}; }} || echo {number}\n" for number, command in enumerate(commands))
            failed += [(name, node, commands[int(number)]) for number in lab.guest(name, node, script).out.split()]
        lab("delete", name)
    assert not failed, "\n".join(map(str, failed))

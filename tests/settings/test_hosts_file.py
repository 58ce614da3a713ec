import pytest

from slicectl.inputs.files import read_source
from slicectl.model.access import Login
from slicectl.model.errors import BadInput
from slicectl.model.inventory import Domain, HostsFile
from slicectl.rspec.reader import expect_advertisement
from slicectl.settings.hosts_file import apply_hosts_files
from tests.support.files import EUROPE, RING, advertisement, source, urn

RACK = expect_advertisement(
    source(advertisement([("a", "sw", None), ("b", "sw", 5), ("c", "sw", 5)], cores=4))
).substrate


def apply_hosts_file(substrate, file, folder):
    text = HostsFile(file.name, file.data.decode(), str(folder))
    return apply_hosts_files(substrate, [Domain("rack", substrate, hosts_file=text)], text)


def test_the_file_says_how_hosts_are_reached_and_fills_in_capacities(tmp_path):
    (tmp_path / "id").write_text("-----BEGIN OPENSSH PRIVATE KEY-----")
    text = """
        defaults: {user: ops, key: id, capacity: {cores: 2, memory: 1GB}}
        hosts:
          a: {address: a.example, port: 2222, interfaces: {c0: enp1s0}, jump: {address: gate.example}}
          B: {address: b.example, user: root, capacity: {cores: 16}}
        links:
          c0: {bandwidth: 1Gbps}
    """
    inventory, warnings = apply_hosts_file(RACK, source(text, "hosts.yaml"), tmp_path)
    a, b, c, switch = (urn("node", name) for name in ("a", "b", "c", "sw"))
    key, hosts, managed = str(tmp_path / "id"), inventory.substrate.host, inventory.access.hosts
    assert managed[a].login == Login("a.example", 2222, "ops", key, jump=Login("gate.example", 22, "ops", key))
    assert (managed[a].sudo, managed[b].sudo) == (True, False)
    assert (managed[a].devices, managed[b].devices) == ({urn("link", "c0"): "enp1s0"}, {urn("link", "c1"): "eth1"})
    assert (hosts[a].capacity, hosts[b].capacity["cpu"]) == ({"cpu": 4000, "memory": 1024}, 16000)
    assert inventory.substrate.cables[0].kbps == 1_000_000
    assert (hosts[switch].available, hosts[c].available) == (True, False)
    assert warnings == ["Not in hosts.yaml, so they take no guests or traffic: c."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hosts:\n  a:\n    adress: x", 'line 3: unknown key "adress". Did you mean "address"'),
        ("hosts:\n  aa: {address: x}", 'line 2: the advertisement has no host "aa". Did you mean "a"'),
        ("hosts:\n  a: {port: 22}", 'line 2: "a" has no address'),
        ("hosts:\n  a:\n    address: x\n    port: 70000", "line 4: hosts.a.port: should be less than"),
        ("hosts:\n  a:\n    address: x\n    key: absent", "line 4: absent cannot be read"),
        ("hosts:\n  a: {address: x}\n  a: {address: y}", 'line 3: "a" is given twice'),
        ("hosts:\n  a: {address: x, interfaces: {c1: eth0}}", '"c1" does not name one link here'),
        ("hosts:\n  a: {address: x, interfaces: {c0: 'eth0; ls'}}", "not the name of a network interface"),
        ("hosts:\n  a: {address: x, capacity: {memory: lots}}", '"lots" is not a size'),
        ("hosts:\n\ta: {address: x}", "line 2: not valid YAML.*spaces, not tabs"),
        ("hosts: {}\ndefault_image: debian", 'line 2: "debian" is not under images'),
        ("hosts:\n  a: {address: x}\n  b: {address: X}", 'line 3: "b" has the address and port of "a"'),
        ("defaults: {address: x}\nhosts: {}", "line 1: an address cannot be a default"),
        ("hosts:\n  a: {address: x, host_key: ssh-ed25519 AAAA}", "is not a public key line"),
        (f"hosts:\n  a: {{address: x, key: {RING}}}", "is not a private key"),
        ("- a", 'should be a set of "key: value" lines'),
        ("", "hosts: is missing"),
    ],
)
def test_a_wrong_file_names_the_line_and_cause(tmp_path, text, message):
    with pytest.raises(BadInput, match=f"hosts.yaml.*{message}"):
        apply_hosts_file(RACK, source(text, "hosts.yaml"), tmp_path)


@pytest.mark.parametrize("path", [RING, EUROPE])
def test_the_examples_cover_their_testbeds(path):
    substrate = expect_advertisement(read_source(path)).substrate
    inventory, warnings = apply_hosts_file(substrate, read_source(path.with_suffix(".hosts.yaml")), path.parent)
    assert (set(inventory.access.hosts), warnings) == (set(substrate.host), [])

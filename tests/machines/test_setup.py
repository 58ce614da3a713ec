"""docs/setup.md, word for word."""

import json
import re

import yaml

from tests.support.controller_machine import ASK_FOR_PASSWORD, Site
from tests.support.files import ROOT, advertisement, request
from tests.support.machines import MARKS, changes_of

pytestmark = MARKS

PAGE = (ROOT / "docs/setup.md").read_text()
SIZE = {"cores": 1, "memory": "1GiB", "storage": "8GiB"}
NAMES = {"h1.example.org": "10.255.0.1", "h2.example.org": "10.255.0.3"}


def write_the_testbed(site, lab):
    """The page's hosts file, with each machine's key."""
    hosts = re.search(r"^```yaml\n(.*?)^```", PAGE, re.M | re.S)[1]
    for entry in yaml.safe_load((lab.state / "lab/hosts.yaml").read_text())["hosts"].values():
        hosts = hosts.replace("ssh-ed25519 AAAA...", entry["host_key"], 1)
    (site.clone / "hosts.yaml").write_text(hosts)
    testbed = advertisement([("h1", "h2", 100_000)], **SIZE)
    (site.clone / "testbed.xml").write_text(testbed.replace("+c0", "+h1-h2"))
    (site.clone / "pair.xml").write_text(request(["client", "server"], [("client", "server", 20_000)]))


def test_the_page_ends_in_a_working_slice(machines, bare, debian):
    lab = machines(advertisement([("h1", "h2", 100_000)], {"h1": "", "h2": "", "sw": ""}, **SIZE), "--passive-switches")
    for host in ("h1", "h2"):
        lab.host(host, ASK_FOR_PASSWORD)
    with Site(lab, debian, 2, NAMES) as site:
        write_the_testbed(site, lab)
        shells, said = {"your machine": site.operator, "the controller": site.controller}, {}
        for place, block in re.findall(r"^```sh\n# On (.*?)\n(.*?)^```", PAGE, re.M | re.S):
            for line in block.replace("\\\n", "").splitlines():
                said[line] = shells[place](line)
        assert len(said) == sum(
            len(re.findall(r"^[a-z]", each, re.M)) for each in re.findall("```sh(.*?)```", PAGE, re.S)
        )
        assert "3 received" in said["slicectl exec first client -- ping -c 3 server"]
        login = re.search(r"ssh (-p \d+ \S+)", said["slicectl approve first"])[1]
        assert site.operator(f"ssh -n -o StrictHostKeyChecking=accept-new {login} hostname").endswith("client")

        assert changes_of(site.operator(next(iter(said)))) == [0]  # and so it keeps the database
        assert site.controller("sudo -u postgres psql -tAc 'SELECT name FROM slices' testbed").endswith("first")
        served = "sudo -u postgres psql -tAc \"SELECT count(*) > 0 FROM pg_locks WHERE locktype = 'advisory'\""
        assert site.controller(served).endswith("t")
        actions = [each["action"] for each in json.loads(site.controller("slicectl events --json"))]
        assert "down" not in actions[: actions.index("pending")]

"""Any input gives a model or a clean error."""

import re
import resource
import subprocess
import sys
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slicectl.inputs.settings import read_settings
from slicectl.inputs.text import Source, decode
from slicectl.model.allocation import Allocation
from slicectl.model.errors import BadInput
from slicectl.model.inventory import Domain, HostsFile, Inventory
from slicectl.model.snapshot import Snapshot
from slicectl.rspec.manifest import write_manifest
from slicectl.rspec.reader import expect_advertisement, read_rspec
from slicectl.rspec.results import Advertisement
from slicectl.rspec.write_advertisement import write_advertisement
from slicectl.service.requests.orders import Choices
from slicectl.service.requests.planning import propose
from slicectl.settings.config import Config
from slicectl.settings.hosts_file import apply_hosts_files
from tests.rspec.test_dialects import SFA, stitching
from tests.rspec.test_topology import GML, as_graphml
from tests.support.files import PAIR, RING, ROUTED, advertisement, request, rspec, source, urn

TESTBED = expect_advertisement(source(RING.read_text()))
SAMPLES = [
    PAIR.read_text(),
    ROUTED.read_text(),
    request(
        "abc", [("a", "b", "c", 5)], {"a": '<sliver_type name="x"><disk_image name="i"/></sliver_type><site id="1"/>'}
    ),
    advertisement([("a", "sw", 5), ("b", "sw", 5)], cores=2),
    rspec(stitching(("r", "r:0", urn("interface", "q:0"), 5), ("q", "q:*:*", "*:*:*", 5)), kind="advertisement"),
    SFA.format("<sliver/>"),
    SFA.format(""),
    '<RSpec type="SFA"><request><sliver nodeid="h1"/><sliver nodeid="h2"/><vlink endpoints="h1 h2"/></request></RSpec>',
    GML,
    as_graphml(GML),
]
VALUES = [
    "",
    " ",
    "0",
    "-1",
    "1e99",
    "9" * 40,
    "nan",
    "true",
    "a",
    "a:0",
    "h1",
    "*",
    "+",
    "++",
    "é\u202e",
    "&#1;",
    "::1",
]


@st.composite
def damaged(draw, samples):
    """Changes values, and drops or repeats tags and lines, so that most results still parse."""
    text = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        pattern = draw(
            st.sampled_from([r'(?<==")[^"]*', r"(?<=[> ])[\w.]+(?=[< \n])", r"<[^<>]*/>", r".*\n", r' \w+="[^"]*"'])
        )
        if found := list(re.finditer(pattern, text)):
            part, other = draw(st.sampled_from(found)), draw(st.sampled_from(found))
            new = draw(st.sampled_from(["", other[0], part[0] + other[0]]) | st.sampled_from(VALUES))
            text = text[: part.start()] + new + text[part.end() :]
    return text.encode()


def outcome_of(work):
    try:
        return work()
    except BadInput as error:
        return error


@settings(max_examples=700)
@given(damaged(SAMPLES) | st.binary(max_size=30), st.booleans())
def test_rspecs(data, unbind):
    file = Source("file", data)

    def work():
        if isinstance(reading := read_rspec(file), Advertisement):
            return write_advertisement(reading.substrate, {}, datetime.now(UTC))
        proposal = propose(file, Snapshot(Inventory(TESTBED.substrate)), Config(), Choices(unbind=unbind))
        placed = isinstance(proposal.outcome, Allocation)
        return write_manifest(file, proposal.request, proposal.outcome, TESTBED.substrate) if placed else None

    outcome = outcome_of(work)
    if isinstance(outcome, BadInput):
        assert str(outcome).startswith(("file", "Link"))
    elif outcome:
        assert not getattr(read_rspec(source(outcome)), "faults", ())


CONFIG = "embedding:\n  seed: 1 \n  weights: { hops: 2 }\nleases:\n  length: 2h\nreconfigure:\n  threshold: 0.8\n"


@settings(max_examples=200)
@given(damaged([RING.with_suffix(".hosts.yaml").read_text(), CONFIG]) | st.binary(max_size=30))
def test_yaml(data):
    def as_hosts_file():
        text = HostsFile("file", decode(Source("file", data)), "/")
        domain = Domain("ring", TESTBED.substrate, hosts_file=text)
        return apply_hosts_files(TESTBED.substrate, [domain], text)

    for outcome in map(outcome_of, (as_hosts_file, lambda: read_settings(Source("file", data), Config))):
        assert str(outcome).startswith("file") if isinstance(outcome, BadInput) else len(outcome) == 2


HUGE = {
    "larger than the limit": lambda: b"<rspec>" + b" " * 2**26,
    "past the limit of 1,500,000 tags": lambda: b"<rspec>" + b"<a/>" * 15_000_000,
    "3,000,000 attributes": lambda: b"<rspec>" + b'<a b="" c="" d="" e=""/>' * 1_000_000,
    "nested deeper": lambda: b"<rspec>" + b"<a>" * 100_000,
    "past the limit of 1,000 nodes": lambda: b"<rspec>" + b'<node client_id="a"/>' * 40_000 + b"</rspec>",
    "past the limit of 50,000 nodes": lambda: b"<rspec>" + b'<node component_id="a"/>' * 1_400_000 + b"</rspec>",
    "DOCTYPE": lambda: b'<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;&a;">]><rspec>&b;</rspec>',
    "characters of GML": lambda: b"graph [" + b"node [ id 1 ] " * 4_000_000,
}


@pytest.mark.slow
@pytest.mark.parametrize("message", HUGE)
def test_past_a_limit_the_error_comes_within_two_gib(tmp_path, message):
    (path := tmp_path / "huge").write_bytes(HUGE[message]())
    ran = subprocess.run(
        [sys.executable, "-m", "slicectl", "rspec", "show", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
        capture_output=True,
        text=True,
    )
    assert (ran.returncode, message in ran.stderr) == (2, True), ran.stderr

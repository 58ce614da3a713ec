import json
from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slicectl.embed.settings import Settings
from slicectl.model.errors import BadInput
from slicectl.simulate.replay import Replay
from slicectl.simulate.results import figures
from slicectl.simulate.trace import read_trace
from tests.support.files import source

PAIR = {
    "nodes": [{"id": "n0", "type": "server", "cap": {"cpu": 10}}, {"id": "n1", "type": "server", "cap": {"cpu": 10}}],
    "links": [{"a": "n0", "b": "n1", "bw": 7.5}],
    "requests": [
        {
            "id": f"r{index}",
            "arrival": 10 * index,
            "lifetime": 20,
            "nodes": [{"id": "v0", "type": "server", "demand": {"cpu": 10}}, {"id": "v1", "type": "server"}],
            "links": [{"a": "v0", "b": "v1", "bw": 7.5}],
        }
        for index in range(3)
    ],
}


def changed(*edits):
    """Each edit is the steps to a value, and then that value."""
    trace = deepcopy(PAIR)
    for *steps, key, value in edits:
        part = trace
        for step in steps:
            part = part[step]
        part[key] = value
    return source(json.dumps(trace), "trace.json")


def accepted(file):
    return [each.arrival.id for each in Replay(read_trace(file), Settings()).decisions() if each.allocation]


def test_a_slice_that_ends_at_an_arrival_has_left():
    assert accepted(changed()) == ["r0", "r2"]
    assert accepted(changed(("requests", 0, "lifetime", 20.001))) == ["r0"]


def test_requests_are_taken_in_order_of_arrival():
    assert accepted(changed(("requests", 1, "arrival", -1))) == ["r1", "r2"]


def test_a_capacity_left_out_is_none():
    assert accepted(changed(("requests", 0, "nodes", 1, "demand", {"memory": 0.01}))) == ["r1"]


@pytest.mark.parametrize("resource", ["cpu", "vms", "bandwidth", "tenancy"])
def test_a_soft_share_is_booked_exactly_whatever_the_resource_is_called(resource):
    edits = [("nodes", 0, "cap", {resource: 0.03}), ("nodes", 1, "cap", {})]
    for index in range(3):
        edits += [
            ("requests", index, key, value) for key, value in {"reserve": 0.5, "lifetime": 99, "links": []}.items()
        ]
        edits += [("requests", index, "nodes", 0, "demand", {resource: 0.03})]
    assert accepted(changed(*edits)) == ["r0", "r1"]


def test_attributes_must_match():
    offer = ("nodes", 1, "attributes", {"os": ["bsd", "linux"]})
    needs = [("requests", index, "nodes", 0, "attributes", {"os": name}) for index, name in enumerate(["plan9", "bsd"])]
    assert accepted(changed(offer, *needs)) == ["r1"]


def test_figures_are_in_the_files_units():
    trace = read_trace(changed())
    found = figures(trace, list(Replay(trace, Settings()).decisions()))
    assert [found[key] for key in ("acceptance", "revenue", "cost", "hops")] == [0.6667, 35, 35, 1]


def test_other_spellings_give_the_same_model():
    text = changed(("links", 0, "bw", "7,5"), ("nodes", 0, "type", "Server")).data.decode().replace('"id"', '"ID"')
    plain, other = read_trace(changed()), read_trace(source("\ufeff\r\n" + text))
    assert (other.substrate.hosts, other.substrate.cables) == (plain.substrate.hosts, plain.substrate.cables)
    assert other.arrivals == plain.arrivals


def test_a_resource_that_no_host_has_is_named():
    (warning,) = read_trace(changed(("requests", 0, "nodes", 0, "demand", {"cpus": 1}))).warnings
    assert warning.endswith('no host has any "cpus", so whatever needs it is refused. Did you mean "cpu"?')


def test_an_unknown_key_is_named():
    (warning,) = read_trace(changed(("requests", 0, "reserv", 0.5))).warnings
    assert warning == 'trace.json: the key "reserv" is unknown, and ignored. Did you mean "reserve"?'


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("links", 0, "b", "n11"), 'links[0]: there is no node "n11". Did you mean "n1"?'),
        (("links", 0, "b", "n0"), 'links[0]: both its ends are "n0".'),
        (("links", PAIR["links"] * 2), 'links[1]: "n0" and "n1" are joined twice'),
        (("links", 0, "bw", -1), "links[0].bw: should be greater than or equal to 0."),
        (("links", 0, "bw", 1e-9), "links[0].bw: 1E-9 has more than 6 decimals."),
        (("links", 0, "bw", 1e14), "the amounts of bandwidth span too many digits"),
        (("requests", 2, "id", "r0"), 'requests[2]: the id "r0" is used twice.'),
        (("requests", 1, "arrival", None), "requests[1].arrival: is missing."),
        (("requests", 1, "arrival", float("nan")), "requests[1].arrival: should be a finite number."),
        (("requests", 0, "reserve", 50), "requests[0].reserve: should be less than or equal to 1."),
        (("nodes", 0, "type", "vm"), "nodes[0].type: should be 'server', 'router' or 'switch'."),
    ],
)
def test_a_wrong_trace_names_the_place_and_cause(edit, message):
    with pytest.raises(BadInput) as raised:
        read_trace(changed(edit))
    assert str(raised.value).startswith(f"trace.json: {message}")


def test_broken_json_names_its_line():
    with pytest.raises(BadInput, match='line 2: not valid JSON at column 1, before "]"'):
        read_trace(source('{"nodes": [],\n]'))


PLACES = [("nodes",), ("nodes", 0), ("nodes", 0, "id"), ("nodes", 0, "cap"), ("links",), ("links", 0, "bw")]
PLACES += [("requests", 0, key) for key in ("arrival", "lifetime", "reserve", "split", "max_paths", "nodes", "links")]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["id", "cpu", "a"]), inner),
    max_leaves=3,
)


@settings(max_examples=200)
@given(st.sampled_from(PLACES), VALUES)
def test_any_value_gives_a_replay_or_a_clean_error(place, value):
    try:
        outcome = set(accepted(changed((*place, value))))
    except BadInput as error:
        outcome = str(error)
    assert outcome.startswith("trace.json: ") if isinstance(outcome, str) else outcome <= {"r0", "r1", "r2"}

"""A drawing loses nothing that slicectl uses, and each hint that it offers works."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from slicectl.inputs.files import read_source
from slicectl.model.errors import BadInput
from slicectl.model.substrate import SLIVER_TYPE, Substrate
from slicectl.replies.base import as_json
from slicectl.rspec.reader import expect_advertisement, expect_request
from slicectl.rspec.write_advertisement import write_advertisement
from slicectl.service.controller import Controller
from slicectl.web import editor_checks
from slicectl.web.request_sketches import request_text, sketch_of_request
from slicectl.web.sketches import Sketch
from slicectl.web.testbed_sketches import advertisement_text, sketch_of_substrate
from tests.support.files import EUROPE, RING, ROUTED, TOO_WIDE, request, schema, source


def test_every_hint_that_can_be_applied_makes_it_fit(cli):
    cli("inventory", "import", RING)
    controller, applied = Controller(cli.state, "test"), 0
    asked = [
        TOO_WIDE.read_text(),
        ROUTED.read_text(),
        request("abcdef"),
        request({"a": "pc9", "b": None}, [("a", "b", 150_000)]),
        request("ab", [("a", "b", 150_000)], split="false"),
        request("a", inside={"a": '<s:size cores="12"/><hardware_type name="d710"/>'}),
        request("a", inside={"a": '<s:size cores="12"/>'}),
    ]
    for text in asked:
        hints = as_json(editor_checks.of_request(controller, text, (None, None), UTC, False))["hints"]
        assert hints, text
        for hint in hints:
            assert "--" not in hint["text"]
            assert as_json(
                editor_checks.of_request(controller, request_text(Sketch(**hint["sketch"])), (None, None), UTC, False)
            )["fits"], hint["text"]
            applied += 1
    assert applied > len(asked)


@pytest.mark.corpus
def test_real_requests_survive_being_drawn(reference):
    from lxml import etree

    def gist(asked):
        nodes = (replace(node, needs={k: v for k, v in node.needs.items() if k != SLIVER_TYPE}) for node in asked.nodes)
        return replace(asked, nodes=tuple(nodes))

    valid, drawn = schema(reference, "request"), 0
    for path in sorted(reference.glob("rspecs/requests/*.xml")):
        try:
            asked = expect_request(read_source(path)).request
        except BadInput:
            continue
        text = request_text(sketch_of_request(asked))
        assert gist(expect_request(source(text)).request) == gist(asked), path.name
        assert valid.validate(etree.fromstring(text.encode())), (path.name, valid.error_log)
        drawn += 1
    assert drawn > 130


@pytest.mark.corpus
def test_real_testbeds_survive_being_drawn(reference):
    def written(text):
        substrate = expect_advertisement(source(text)).substrate
        return substrate.hosts, substrate.cables

    drawn, now = 0, datetime.now(UTC)
    for path in (path for path in [EUROPE, *reference.glob("rspecs/ads/*.xml")] if path.stat().st_size < 200_000):
        with suppress(BadInput):
            substrate = Substrate((), ())
            substrate = expect_advertisement(read_source(path)).substrate
        if 0 < len(substrate.hosts) <= 300:
            through_editor = advertisement_text(sketch_of_substrate(substrate), now)
            assert written(through_editor) == written(write_advertisement(substrate, {}, now)), path.name
            drawn += 1
    assert drawn > 30

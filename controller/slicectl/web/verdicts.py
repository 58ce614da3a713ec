"""What the editor is told as one draws. This runs in a solver's process."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo

from slicectl.desk import wording
from slicectl.desk.desk import Desk
from slicectl.inputs.text import Source
from slicectl.model.allocation import Allocation
from slicectl.model.errors import BadInput, counted
from slicectl.model.request import Request
from slicectl.model.units import format_moment
from slicectl.rspec.reader import expect_advertisement, expect_request
from slicectl.rspec.reading import RequestReading
from slicectl.service import admission
from slicectl.service.documents import Document, of_plan
from slicectl.service.orders import Choices, read_when
from slicectl.web.request_sketches import sketch_of_request
from slicectl.web.sketches import MOST_DRAWN
from slicectl.web.testbed_sketches import sketch_of_substrate

_WITHOUT_FLAGS = {
    "with --unbind, which drops its ties": "without its ties",
    "with --unbind": "without its ties to another testbed",
    " and --colocate": " if nodes may share hosts",
    "--unbind": "Unbinding",
}


def in_plain_words(text: str) -> str:
    """The console has no flags."""
    for flag, words in _WITHOUT_FLAGS.items():
        text = text.replace(flag, words)
    text = re.sub(r"^--(start|for|until):", lambda found: {"start": "The start:"}.get(found[1], "The lease:"), text)
    return re.sub(r' \((?:--colocate|split="true"[^)]*|no max_paths)\)|qos="soft", ', "", text)


def flawed(error: BadInput) -> Document:
    reason = {"subject": getattr(error, "subject", ""), "message": in_plain_words(str(error))}
    return {"fits": False, "headline": "This cannot be read yet.", "reasons": [reason]}


def of_request(
    desk: Desk, text: str, lease: tuple[str | None, str | None], zone: tzinfo, needs_sketch: bool
) -> Document:
    source, told = Source("The RSpec", text.encode(errors="replace")), Document()
    try:
        reading = expect_request(source)
        if needs_sketch:
            told["sketch"] = _sketch(reading.request)
        testbed, proposal = admission.dry_run(desk.controller, source, read_when(*lease, None, zone), Choices())
    except BadInput as error:
        return told | flawed(error)
    placed, outcome = of_plan(testbed, proposal, desk.controller.config.reconfigure.planning()), proposal.outcome
    told["warnings"] = list(map(in_plain_words, placed["warnings"]))
    if isinstance(outcome, Allocation):
        hosts = {node: placed["names"][host] for node, host in outcome.hosts.items()}
        return told | {"fits": True, "headline": "It fits.", "detail": f"{wording.method(placed)}.", "hosts": hosts}
    hints: list[Document] = []
    for hint in outcome.hints:
        if changed := outcome.remedies.get(hint):
            sketch = _sketch(_with_own_addresses(changed, reading), testbed.usable.name)
            hints.append({"text": in_plain_words(hint), "sketch": sketch})
        elif outcome.fits_from and hint.startswith("It would fit from"):
            start = format_moment(outcome.fits_from.astimezone(zone))
            hints.append(
                {
                    "text": f"It would fit from {start}.",
                    "start": f"{outcome.fits_from.astimezone(zone):%Y-%m-%d %H:%M %z}",
                }
            )
        else:
            hints.append({"text": in_plain_words(hint)})
    headline = wording.OUTLOOKS[outcome.outlook]
    return told | {
        "fits": False,
        "headline": headline[0].upper() + headline[1:],
        "reasons": placed["reasons"],
        "hints": hints,
    }


def _sketch(request: Request, *naming: Callable[[str], str]) -> Document | None:
    is_small = len(request.nodes) <= MOST_DRAWN and len(request.links) <= 10 * MOST_DRAWN
    return sketch_of_request(request, *naming).model_dump() if is_small else None


def _with_own_addresses(changed: Request, reading: RequestReading) -> Request:
    """Not those that slicectl chose, which would be in the way of further drawing."""
    given = {member.interface: member.addresses for link in reading.request.links for member in link.members}
    links = (
        replace(link, members=tuple(replace(each, addresses=given.get(each.interface, ())) for each in link.members))
        for link in changed.links
    )
    return replace(changed, links=tuple(links))


def of_advertisement(text: str, needs_sketch: bool) -> Document:
    try:
        reading = expect_advertisement(Source("The RSpec", text.encode(errors="replace")))
    except BadInput as error:
        return flawed(error)
    substrate = reading.substrate
    size = f"{counted(len(substrate.hosts), 'host')} and {counted(len(substrate.cables), 'link')}"
    told = {"fits": True, "headline": f"An advertisement of {size}.", "warnings": list(reading.warnings)}
    if needs_sketch:
        is_small = len(substrate.hosts) <= MOST_DRAWN and len(substrate.cables) <= 10 * MOST_DRAWN
        told["sketch"] = sketch_of_substrate(substrate).model_dump() if is_small else None
    return told

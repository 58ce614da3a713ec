"""What the editor is told as one draws. This runs in a solver's process."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo
from typing import Annotated, Any

from pydantic import Field, PlainSerializer

from slicectl.calls.times import read_when
from slicectl.inputs.text import Source
from slicectl.model.allocation import Refusal
from slicectl.model.errors import BadInput, counted
from slicectl.model.request import Member, Request
from slicectl.model.units import format_moment
from slicectl.replies import wording
from slicectl.replies.base import Document
from slicectl.replies.placements import PlannedDryRun
from slicectl.rspec.reader import expect_advertisement, expect_request
from slicectl.rspec.results import RequestReading
from slicectl.service.controller import Controller
from slicectl.service.describe.placements import describe_dry_run
from slicectl.service.requests.orders import Choices
from slicectl.service.requests.submit import dry_run
from slicectl.web.request_sketches import sketch_of_request
from slicectl.web.sketches import MOST_DRAWN, Sketch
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


_WholeSketch = Annotated[
    Sketch | None, PlainSerializer(lambda sketch: sketch and sketch.model_dump())
]  # with its defaults


class Fault(Document):
    subject: str
    message: str


class Hint(Document):
    """With a sketch or a start, the editor can apply it."""

    text: str
    sketch: _WholeSketch = None
    start: str | None = None


class Verdict(Document):
    fits: bool
    headline: str
    rspec: str | None = None
    sketch: _WholeSketch = Field(default=None, description="If it was asked for; null if it is too large to draw.")
    detail: str | None = None
    hosts: dict[str, str] = Field(default={})
    reasons: list[Fault] = Field(default=[])
    hints: list[Hint] = Field(default=[])
    warnings: list[str] = Field(default=[])


def flawed(error: BadInput, **known: Any) -> Verdict:
    fault = Fault(subject=getattr(error, "subject", ""), message=in_plain_words(str(error)))
    return Verdict(fits=False, headline="This cannot be read yet.", reasons=[fault], **known)


def of_request(
    controller: Controller, text: str, lease: tuple[str | None, str | None], zone: tzinfo, needs_sketch: bool
) -> Verdict:
    source = Source("The RSpec", text.encode(errors="replace"))
    known: dict[str, Any] = {"rspec": text}
    try:
        reading = expect_request(source)
        if needs_sketch:
            known["sketch"] = _sketch(reading.request)
        testbed, proposal = dry_run(controller, source, read_when(*lease, None, zone), Choices())
    except BadInput as error:
        return flawed(error, **known)
    planned, outcome = describe_dry_run(testbed, proposal, controller.config.reconfigure.planning()), proposal.outcome
    known["warnings"] = list(map(in_plain_words, planned.warnings))
    if isinstance(planned, PlannedDryRun):
        hosts = {node: planned.names[host] for node, host in planned.hosts.items()}
        return Verdict(fits=True, headline="It fits.", detail=f"{wording.method(planned)}.", hosts=hosts, **known)
    assert isinstance(outcome, Refusal)

    def hint(words: str) -> Hint:
        if changed := outcome.remedies.get(words):
            return Hint(
                text=in_plain_words(words), sketch=_sketch(_with_own_addresses(changed, reading), testbed.usable.name)
            )
        if outcome.fits_from and words.startswith("It would fit from"):
            start = outcome.fits_from.astimezone(zone)
            return Hint(text=f"It would fit from {format_moment(start)}.", start=f"{start:%Y-%m-%d %H:%M %z}")
        return Hint(text=in_plain_words(words))

    headline, faults = wording.OUTLOOKS[outcome.outlook], [Fault(**vars(reason)) for reason in outcome.reasons]
    return Verdict(
        fits=False,
        headline=headline[0].upper() + headline[1:],
        reasons=faults,
        hints=list(map(hint, outcome.hints)),
        **known,
    )


def _sketch(request: Request, *naming: Callable[[str], str]) -> Sketch | None:
    is_small = len(request.nodes) <= MOST_DRAWN and len(request.links) <= 10 * MOST_DRAWN
    return sketch_of_request(request, *naming) if is_small else None


def _with_own_addresses(changed: Request, reading: RequestReading) -> Request:
    """Not those that slicectl chose, which would be in the way of further drawing."""
    given = {member.interface: member for link in reading.request.links for member in link.members}

    def as_given(member: Member) -> Member:
        own = given.get(member.interface, Member(member.node))
        return replace(member, addresses=own.addresses, device=own.device, mac=own.mac)

    links = (replace(link, members=tuple(map(as_given, link.members))) for link in changed.links)
    return replace(changed, links=tuple(links))


def of_advertisement(text: str, needs_sketch: bool) -> Verdict:
    try:
        reading = expect_advertisement(Source("The RSpec", text.encode(errors="replace")))
    except BadInput as error:
        return flawed(error, rspec=text)
    substrate = reading.substrate
    size = f"{counted(len(substrate.hosts), 'host')} and {counted(len(substrate.cables), 'link')}"
    verdict = Verdict(fits=True, headline=f"An advertisement of {size}.", rspec=text, warnings=list(reading.warnings))
    if not needs_sketch:
        return verdict
    is_small = len(substrate.hosts) <= MOST_DRAWN and len(substrate.cables) <= 10 * MOST_DRAWN
    return verdict.model_copy(update={"sketch": sketch_of_substrate(substrate) if is_small else None})

"""From a request's file to a verified proposal. It needs no store, so neither does a dry run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from slicectl.embed.sites import embed_at_sites, settled_at_sites
from slicectl.embed.tailoring.tailor import Tailored, tailor
from slicectl.inputs.text import Source
from slicectl.model.allocation import Allocation, Outcome, Outlook, Refusal
from slicectl.model.errors import some
from slicectl.model.inventory import Inventory
from slicectl.model.plan import Trouble
from slicectl.model.request import Request
from slicectl.model.slice import Lease
from slicectl.model.substrate import Substrate
from slicectl.model.timeline import Hold
from slicectl.model.usage import Usage
from slicectl.rspec.reader import expect_request
from slicectl.service.config import Config
from slicectl.service.orders import Choices


@dataclass(frozen=True)
class Snapshot:
    """The testbed and what is booked on it, to solve against outside any transaction."""

    inventory: Inventory
    used: Usage = field(default_factory=dict)
    out: Mapping[str, Trouble] = field(default_factory=dict)
    lease: Lease | None = None  # during which `used` is the most that is booked
    holds: Callable[[], Sequence[Hold]] = tuple  # at any time; only a refusal needs them

    @cached_property
    def usable(self) -> Substrate:
        return self.inventory.substrate.without(self.out)


@dataclass(frozen=True)
class Proposal:
    request: Request
    outcome: Outcome
    warnings: tuple[str, ...]


def propose(
    source: Source,
    snapshot: Snapshot,
    config: Config,
    choices: Choices,
    forbidden: Callable[[Request], Refusal | None] = lambda _: None,
) -> Proposal:
    """What is `forbidden` wherever it would go is not solved."""
    settings, inventory = config.settings(choices.tuning), snapshot.inventory
    reading, substrate = expect_request(source), snapshot.usable
    written = replace(
        reading.request, colocate=reading.request.colocate or choices.colocate or config.embedding.colocate
    )

    def tailored(unbind: bool) -> Tailored:
        return tailor(written, reading.ties, inventory.substrate, config.request_defaults(), inventory.access, unbind)

    def place(request: Request) -> Allocation | None:
        found = embed_at_sites(substrate, request, snapshot.used, settings)
        return found if isinstance(found, Allocation) else None

    own = tailored(choices.unbind)
    request, warnings = own.request, reading.warnings + own.warnings
    if refusal := forbidden(request):
        return Proposal(request, refusal, warnings)
    found = None if own.reasons else embed_at_sites(substrate, request, snapshot.used, settings)
    if isinstance(found, Allocation):
        return Proposal(settled_at_sites(substrate, request, found), found, warnings)
    loose = tailored(True)
    unbound = None if loose.reasons or choices.unbind else loose.request
    if found is None:
        advice = _unbinding_advice(unbound, place) if unbound else {}
        remedies = {hint: changed for hint, changed in advice.items() if changed}
        return Proposal(request, Refusal(own.reasons, True, tuple(advice), Outlook.NEVER, None, remedies), warnings)
    from slicectl.embed.explain.refusal import Circumstances, explain  # only a refusal pays for networkx

    defaults = config.request_defaults()
    given = Circumstances(substrate, snapshot.used, settings, defaults, snapshot.lease, snapshot.holds())
    refusal = explain(given, request, found, None if unbound == request else unbound)
    if snapshot.out and refusal.outlook is Outlook.NEVER:
        whole = embed_at_sites(inventory.substrate, request, {}, settings)
        if isinstance(whole, Allocation):
            out = some(f"{inventory.substrate.name(part)} is {trouble}" for part, trouble in snapshot.out.items())
            refusal = replace(
                refusal, outlook=Outlook.NOT_NOW, hints=(f"It needs what is out of service: {out}.", *refusal.hints)
            )
    return Proposal(request, refusal, warnings)


def _unbinding_advice(unbound: Request, place: Callable[[Request], Allocation | None]) -> dict[str, Request | None]:
    if place(unbound):
        return {"It would fit with --unbind, which drops its ties to another testbed.": unbound}
    if not unbound.colocate and place(sharing := replace(unbound, colocate=True)):
        return {"It would fit with --unbind and --colocate.": sharing}
    return {"--unbind drops its ties to another testbed. It would still be refused, and would then be told why.": None}

"""A request's way: read, tailor, embed, verify, explain, describe. It needs no store."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from slicectl.calls.requests import DryRun
from slicectl.embed.sites import embed_at_sites, settled_at_sites
from slicectl.embed.tailoring.images import Images
from slicectl.embed.tailoring.lodgers import folded, unfolded
from slicectl.embed.tailoring.tailor import Tailored, tailor
from slicectl.inputs.text import Source
from slicectl.lazy import deferred
from slicectl.model.allocation import Allocation, Outlook, Refusal
from slicectl.model.egress import NO_EGRESS
from slicectl.model.errors import some
from slicectl.model.federation import joined
from slicectl.model.inventory import Inventory
from slicectl.model.request import Request
from slicectl.model.snapshot import Proposal, Snapshot
from slicectl.replies.placements import PlannedDryRun, RefusedDryRun
from slicectl.rspec.manifest import write_manifest
from slicectl.rspec.reader import expect_advertisement, expect_request
from slicectl.service.describe.placements import describe_dry_run
from slicectl.service.requests.orders import Choices, choices_of
from slicectl.settings.config import Config

_REPOSITORY = "/local/repository"

# Only a refusal pays for networkx.
_circumstances = deferred("slicectl.embed.explain.refusal:Circumstances")
_explain: Callable[..., Refusal] = deferred("slicectl.embed.explain.refusal:explain")
_export_model: Callable[..., list[str]] = deferred("slicectl.service.requests.export_model:export_model")


def plan_on(
    advertisements: Sequence[Source], config: Config, call: DryRun
) -> tuple[Snapshot, PlannedDryRun | RefusedDryRun]:
    """With nothing booked."""
    testbed = Snapshot(Inventory(joined([expect_advertisement(each).domain() for each in advertisements])))
    proposal = propose(call.source, testbed, config, choices_of(call))
    return testbed, report(testbed, proposal if config.egress.for_all else without_egress(proposal), config, call)


def without_egress(proposal: Proposal) -> Proposal:
    nodes = [node.id for node in proposal.request.nodes if any(each.action == "execute" for each in node.services)]
    if not nodes or not isinstance(proposal.outcome, Allocation):
        return proposal
    return replace(proposal, warnings=(*proposal.warnings, f"{some(nodes, 20)}: {NO_EGRESS}"))


def report(testbed: Snapshot, proposal: Proposal, config: Config, call: DryRun) -> PlannedDryRun | RefusedDryRun:
    """With the manifest and the model, if they are asked for."""
    document, request = describe_dry_run(testbed, proposal, config.reconfigure.planning()), proposal.request
    if call.export_model and not request.nodes:
        document.warnings.append(f"{call.export_model} was not written, since there is nothing to place.")
    elif call.export_model:
        weights = config.settings(choices_of(call).tuning).weights
        document.warnings.extend(_export_model(call.export_model, testbed.usable, request, testbed.used, weights))
    if call.manifest and isinstance(proposal.outcome, Allocation):
        return document.model_copy(
            update={"manifest": write_manifest(call.source, request, proposal.outcome, testbed.usable)}
        )
    return document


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
        images = Images(inventory.access, snapshot.catalogue, config.images.may_pull) if inventory.access else None
        return tailor(written, reading.ties, inventory.substrate, config.request_defaults(), images, unbind)

    def place(request: Request) -> Allocation | None:
        found = embed_at_sites(substrate, folded(request), snapshot.used, settings)
        return found if isinstance(found, Allocation) else None

    own = tailored(choices.unbind)
    request, warnings = folded(own.request), reading.warnings + own.warnings
    lacking = [node.id for node in own.request.nodes if any(_REPOSITORY in each.what for each in node.services)]
    if lacking and not choices.has_repository:
        warnings += (f"{some(lacking, 20)}: {_REPOSITORY} will be missing. --repository gives the profile's folder.",)
    if refusal := forbidden(request):
        return Proposal(request, refusal, warnings)
    found = None if own.reasons else embed_at_sites(substrate, request, snapshot.used, settings)
    if isinstance(found, Allocation):
        request, found = unfolded(own.request, found)
        return Proposal(settled_at_sites(substrate, request, found), found, warnings)
    loose = tailored(True)
    unbound = None if loose.reasons or choices.unbind else loose.request
    if found is None:
        advice = _unbinding_advice(unbound, place) if unbound else {}
        remedies = {hint: changed for hint, changed in advice.items() if changed}
        return Proposal(request, Refusal(own.reasons, True, tuple(advice), Outlook.NEVER, None, remedies), warnings)
    defaults, alternative = config.request_defaults(), None if unbound == own.request else unbound and folded(unbound)
    given = _circumstances(substrate, snapshot.used, settings, defaults, snapshot.lease, snapshot.holds())
    refusal = _explain(given, request, found, alternative)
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

"""Submitting a request: propose, verify, commit."""

import gzip
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256

from slicectl.calls.requests import DryRun, Submit
from slicectl.calls.times import When
from slicectl.inputs.keys import checked_keys
from slicectl.inputs.processes import see_it_through
from slicectl.inputs.repository import checked_repository
from slicectl.inputs.text import Source
from slicectl.lazy import deferred
from slicectl.model.allocation import Allocation, Outcome, Outlook, Refusal
from slicectl.model.errors import BadInput, Conflict, NameTaken, TooLarge, counted
from slicectl.model.names import require_name
from slicectl.model.plan import Plan, PlanState
from slicectl.model.request import Request
from slicectl.model.slice import HOLDING, KeysByUser, Slice, State
from slicectl.model.snapshot import Proposal, Snapshot
from slicectl.model.verifier import verify
from slicectl.replies.placements import PlannedDryRun, RefusedDryRun
from slicectl.replies.slices import Submitted
from slicectl.service.controller import Controller, current_inventory, inventory_of, out_of_service
from slicectl.service.describe.slices import describe_slice
from slicectl.service.requests.logins import new_logins
from slicectl.service.requests.orders import Choices, Order, choices_of, when_of
from slicectl.service.requests.planning import propose, report, without_egress
from slicectl.service.requests.refusals import record_refusal
from slicectl.service.requests.setup import other_accounts, setup_for
from slicectl.service.safeguards.clock import require_steady_clock
from slicectl.service.slices.leases import other_slices, snapshot, usual_length
from slicectl.store.books import Books
from slicectl.store.rows import Rows

# Each lost race is another submission's success, so the queue as a whole always moves.
_RACE_RETRIES = 100
_LARGE_BYTES = 32 * 2**10
_on_refusal: Callable[[Controller, Slice], tuple[Plan, Allocation] | None] = deferred(
    "slicectl.service.reconfiguration.triggers:on_refusal"
)


def plan(controller: Controller, call: DryRun) -> PlannedDryRun | RefusedDryRun:
    return report(*dry_run(controller, call.source, when_of(call), choices_of(call)), controller.config, call)


def submit(controller: Controller, call: Submit) -> Submitted:
    """A slice that a rule has approved is not pushed yet."""
    when, choices, keys = when_of(call), choices_of(call), checked_keys(call.keys)
    require_name(call.name, "slice")
    repository = call.repository and checked_repository(call.repository)
    order = Order(call.name, when, choices, keys, call.retry_key, call.digest, repository=repository)
    slice_, is_new = admit(controller, call.source, order)
    return Submitted(describe_slice(slice_, current_inventory(controller)), is_new)


def dry_run(controller: Controller, source: Source, when: When, choices: Choices) -> tuple[Snapshot, Proposal]:
    now = require_steady_clock(controller)
    limit = controller.config.embedding.time_limit
    if not controller.is_operator and (choices.tuning.time_limit or limit) > limit:
        raise BadInput(f"--time-limit: this testbed allows at most {limit.total_seconds():g}s.")
    testbed = snapshot(controller, when.lease(now, usual_length(controller)))

    def forbidden(request: Request, allocation: Allocation | None = None) -> Refusal | None:
        with controller.store.reading() as books:
            return _forbidden(controller, books, replace(_draft(controller, testbed, request), allocation=allocation))

    proposal = propose(source, testbed, controller.config, choices, forbidden)
    if isinstance(outcome := proposal.outcome, Allocation):  # only now is the size of a whole host known
        draft = replace(_draft(controller, testbed, proposal.request), allocation=outcome)
        if not controller.config.egress.granted(draft, testbed.inventory.substrate):
            proposal = without_egress(proposal)
        outcome = forbidden(proposal.request, outcome) or outcome
    if when.earliest and isinstance(outcome, Refusal) and outcome.fits_from:
        return dry_run(controller, source, replace(when, start=outcome.fits_from), choices)
    return testbed, replace(proposal, outcome=outcome)


def _draft(controller: Controller, testbed: Snapshot, request: Request) -> Slice:
    assert testbed.lease is not None
    return Slice(0, "", State.PENDING, request, *testbed.lease, owner=controller.owner, submitted=controller.now())


def _forbidden(controller: Controller, books: Books, draft: Slice) -> Refusal | None:
    if controller.is_operator:
        return None
    others, substrate = other_slices(controller, books, draft), inventory_of(books).substrate
    reasons = controller.config.users.broken_by(draft, others, substrate, controller.now())
    hints = {"lease": "Ask for less time, and renew it later.", "quota": "Delete a slice, or ask for a larger quota."}
    if not reasons:
        return None
    advice = list(dict.fromkeys(hints[reason.code] for reason in reasons))
    if allowed_from := controller.config.users.allowed_from(draft, others, substrate, controller.now()):
        advice.append(f"Your quota allows it from {allowed_from:%Y-%m-%d %H:%M} UTC.")
    return Refusal(tuple(reasons), True, tuple(advice), Outlook.POLICY, allowed_from)


def admit(controller: Controller, source: Source, order: Order) -> tuple[Slice, bool]:
    """The slice, pending, approved or refused, and whether it is new."""
    if order.retry_key:
        order = replace(order, retry_key=sha256(repr((controller.actor, order.retry_key)).encode()).hexdigest())
    with controller.store.reading() as books:
        if earlier := _repeated(controller, books, order):
            return earlier, False
        _require_room(controller, books, source)
    packed = gzip.compress(source.data, mtime=0)  # so that padding takes no more room here than on the wire
    for attempt in range(_RACE_RETRIES):
        testbed, proposal = dry_run(controller, source, order.when, order.choices)
        draft, outcome = _draft(controller, testbed, proposal.request), proposal.outcome
        length = draft.ends - draft.starts if order.when.is_open else None
        draft = replace(draft, name=order.name, warnings=proposal.warnings, digest=order.digest, length=length)
        if isinstance(outcome, Refusal) and outcome.outlook in (Outlook.NOT_NOW, Outlook.NOT_FOUND) and not attempt:
            outcome = _with_others_moved(controller, draft, outcome)
        with controller.store.writing() as books:
            if earlier := _repeated(controller, books, order):
                return earlier, False
            draft = replace(draft, allocation=outcome if isinstance(outcome, Allocation) else None)
            if draft.allocation and (refusal := _forbidden(controller, books, draft)):
                draft, outcome = replace(draft, allocation=None), refusal
            if isinstance(outcome, Refusal) or _still_fits(controller, books, draft, outcome):
                see_it_through()
                if isinstance(outcome, Refusal):
                    return record_refusal(controller, books, draft, outcome, order.retry_key), True
                return _commit(
                    controller, books, books.new_serial(draft, packed, order.retry_key), outcome, order
                ), True
    raise Conflict("The testbed kept changing while the request was being placed. Submit it again.")


def _repeated(controller: Controller, books: Books, order: Order) -> Slice | None:
    """The slice that this very submission has made already. Otherwise the name must be free."""
    if order.retry_key and (earlier := books.submitted_under(order.retry_key)):
        if (earlier.name, earlier.digest) != (order.name, order.digest):
            raise Conflict(f'That idempotency key was used for another submission, of "{earlier.name}".')
        return earlier
    if (holder := books.named(order.name)) is None or holder.state not in HOLDING:
        return None
    if order.digest and not order.retry_key and (holder.owner, holder.digest) == (controller.actor, order.digest):
        return holder
    is_visible = controller.scope in (None, holder.owner)
    raise NameTaken(
        f'The name "{order.name}" is taken' + (f" by a slice that is {holder.state}" if is_visible else "") + "."
    )


def _require_room(controller: Controller, books: Books, source: Source) -> None:
    if controller.is_operator or len(source.data) <= _LARGE_BYTES:
        return
    allowed, since = controller.config.users.stored_per_day, controller.now() - timedelta(days=1)
    if books.room_taken(controller.actor, since, _LARGE_BYTES) >= allowed * 2**20:
        raise TooLarge(
            f"Your large requests of the last day have filled their {allowed:,} MiB in the store. Make this one "
            f"smaller than {_LARGE_BYTES // 2**10} KiB, wait, or ask an operator to raise users.stored_per_day."
        )


def _still_fits(controller: Controller, books: Books, draft: Slice, allocation: Allocation) -> bool:
    """Another submission may have won while this one was being solved."""
    usable = inventory_of(books).substrate.without(out_of_service(controller, books))
    used = books.used(controller.now(), draft.lease, {component for component, _ in draft.holds()})
    return not verify(usable, draft.request, allocation, used)


def _commit(controller: Controller, books: Books, slice_: Slice, allocation: Allocation, order: Order) -> Slice:
    slice_ = replace(slice_, setup=setup_for(controller, books, slice_, order.repository))
    if order.provision_within is None:
        return put_up_for_review(controller, books, slice_, order.keys, order.users)
    reason = f"placed by {allocation.algorithm}; not provisioned yet"
    controller.record(books, slice_.name, "allocated", reason)
    return books.save(replace(slice_, reason=reason, provision_by=controller.now() + order.provision_within))


def put_up_for_review(
    controller: Controller, books: Books, slice_: Slice, keys: Sequence[str], users: KeysByUser
) -> Slice:
    assert slice_.allocation is not None
    keys = [*keys, *(key for own in users.values() for key in own), *(controller.user.keys if controller.user else ())]
    logins = new_logins(books, slice_.serial, slice_.request, keys, controller.config.logins.ports)
    logins = replace(logins, accounts=other_accounts(slice_, users))
    slice_, inventory = replace(slice_, logins=logins, provision_by=None), inventory_of(books)
    placed = f"placed by {slice_.allocation and slice_.allocation.algorithm}"
    if inventory.access and (rule := controller.config.users.approving(slice_, inventory.substrate)):
        return controller.advance(books, slice_, State.APPROVED, f"{placed}; approved at once by rule {rule}")
    return controller.advance(books, slice_, State.PENDING, f"{placed}; awaiting review")


def _with_others_moved(controller: Controller, draft: Slice, refusal: Refusal) -> Outcome:
    if draft.starts > controller.now() or any(node.site for node in draft.request.nodes):
        return refusal
    with controller.store.reading() as books:
        if not books.slices([State.ACTIVE], page=Rows(most=1)):
            return refusal
    if (room := _on_refusal(controller.unattended(), draft)) is None:
        return refusal
    plan, allocation = room
    if plan.state is not PlanState.PROPOSED:
        return allocation  # which is verified like any other, in case a move failed
    moves = counted(len(plan.moves), "other slice")
    hint = f"It would fit if an operator approves plan {plan.number}, which moves {moves}. Submit it again after that."
    return replace(refusal, hints=(hint, *refusal.hints))

"""What both versions of the API do, once their arguments are read."""

from collections.abc import Sequence
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from importlib.metadata import version
from typing import Any

from slicectl.calls.slices import GetManifest
from slicectl.calls.times import When
from slicectl.fair_use.workers import Workers
from slicectl.geni import arguments
from slicectl.geni.access import Caller, Grant
from slicectl.geni.arguments import Options
from slicectl.geni.codes import Code, Denial
from slicectl.geni.slivers import Sliver, is_held, slice_name, slivers_of, status
from slicectl.geni.trust import Urn
from slicectl.inputs.text import Source
from slicectl.model.allocation import Outlook, Refusal
from slicectl.model.errors import CannotRenew, Failure, StoreFailure
from slicectl.model.slice import RUNNING, KeysByUser, Slice, State
from slicectl.model.units import BANDWIDTH, format_moment
from slicectl.rspec.document import GENI
from slicectl.rspec.extension import SLICECTL
from slicectl.rspec.write_advertisement import write_advertisement
from slicectl.service.controller import Controller, current_inventory
from slicectl.service.local import LocalService
from slicectl.service.requests import allocations
from slicectl.service.requests.orders import Order
from slicectl.service.requests.submit import admit
from slicectl.service.slices import leases
from slicectl.service.slices.delete import delete_slice
from slicectl.service.slices.guests import unreachable_vms
from slicectl.service.slices.leases import snapshot
from slicectl.service.slices.look_up import one_slice
from slicectl.service.slices.renew import renew_lease

_WATCH_SECONDS = 0.25  # between looks at whether the caller is still there


@dataclass(frozen=True)
class Held:
    """A slice that the caller has a right to, and the slivers that the call names."""

    grant: Grant
    urn: Urn
    slice: Slice
    slivers: Sequence[Sliver]

    def statuses(self, slice_: Slice | None = None, booting: Sequence[str] = ()) -> list[dict[str, Any]]:
        return [status(slice_ or self.slice, sliver, booting) for sliver in self.slivers]

    def current_statuses(self) -> list[dict[str, Any]]:
        is_up = self.slice.state in RUNNING
        return self.statuses(booting=list(unreachable_vms(self.grant.controller, self.slice)) if is_up else ())

    def manifest(self) -> str:
        return LocalService(self.grant.controller).call(GetManifest(name=self.slice.name))


def _submit(source: Source, order: Order, controller: Controller) -> Slice:
    return admit(controller, source, order)[0]


def _refused(refusal: Refusal) -> Denial:
    if refusal.outlook is Outlook.POLICY:
        code = Code.REFUSED
    elif all(reason.resource == BANDWIDTH for reason in refusal.reasons):
        code = Code.INSUFFICIENT_BANDWIDTH
    elif refusal.outlook is Outlook.NEVER:
        code = Code.TOO_BIG if any(each.resource or each.ruled_out for each in refusal.reasons) else Code.REFUSED
    else:
        code = Code.UNAVAILABLE
    hints = (hint for hint in refusal.hints if " --" not in f" {hint}")  # these clients have no such flags
    return Denial(code, " ".join([*(reason.message for reason in refusal.reasons), *hints]))


class Aggregate:
    def __init__(self, caller: Caller, workers: Workers, url: str) -> None:
        self._caller, self._workers, self._url = caller, workers, url

    def _version(self, number: int) -> dict[str, Any]:
        def rspecs(schema: str) -> list[dict[str, Any]]:
            place = {"schema": f"{GENI}/{schema}.xsd", "namespace": GENI, "extensions": [SLICECTL]}
            return [{"type": "GENI", "version": "3", **place}]

        return {
            "geni_api": number,
            "geni_api_versions": {each: f"{self._url}/{each}" for each in "23"},
            "geni_request_rspec_versions": rspecs("request"),
            "geni_ad_rspec_versions": rspecs("ad"),
            "geni_credential_types": [{"geni_type": "geni_sfa", "geni_version": each} for each in "23"],
            "geni_single_allocation": True,
            "geni_allocate": "geni_single",
            "geni_am_type": ["slicectl"],
            "geni_am_code_version": version("slicectl"),
        }

    def _advertisement(self, credentials: object, options: Options) -> str:
        controller = self._caller.grant(credentials, None).controller
        arguments.require_rspec_version(options)
        now, only_free = snapshot(controller), arguments.is_set(options, "geni_available")
        text = write_advertisement(
            now.usable, now.used, controller.now(), now.inventory.domains, only_free, now.image_names
        )
        return arguments.packed(text, options)

    def _held(self, urn: Urn, grant: Grant, even_failed: bool = False) -> Held:
        controller = grant.controller
        leases.lapse_holds(controller)
        with controller.store.reading() as books:
            slice_ = books.named(slice_name(urn))
        has_failed = slice_ and {slice_.state, slice_.fate} & {State.FAILED, State.REJECTED}
        if slice_ is None or not (is_held(slice_) or (even_failed and has_failed)):
            last = f" Its last were {slice_.fate or slice_.state}: {slice_.reason.rstrip('.')}." if slice_ else ""
            raise Denial(Code.NOT_FOUND, f"{urn} has no slivers here.{last}")
        return Held(grant, urn, slice_, slivers_of(slice_, current_inventory(controller).substrate))

    def _allocate(self, urn: Urn, grant: Grant, source: Source, options: Options, users: KeysByUser | None) -> Held:
        """With users, even none, it is provisioned in the same step."""
        controller = grant.controller
        starts = max(arguments.moment_option(options, "geni_start_time") or controller.now(), controller.now())
        if starts >= grant.expires:
            raise Denial(Code.REFUSED, f"Your credential expires before that start, at {format_moment(grant.expires)}.")
        ends = [
            grant.expires,
            arguments.moment_option(options, "geni_end_time") or starts + leases.usual_length(controller),
        ]
        ends += [starts + longest] if (longest := controller.config.users.longest_lease) else []
        within = controller.config.geni.provision_within if users is None else None
        when = When(starts if starts > controller.now() else None, until=min(ends))
        order = Order(slice_name(urn), when, users=users or {}, provision_within=within)
        solve = self._workers.solvers.start(controller, partial(_submit, source, order))
        while not wait([solve.answer], _WATCH_SECONDS).done:
            if self._caller.has_gone():
                solve.abandon()
        if (slice_ := solve.answer.result()).refusal:
            raise _refused(slice_.refusal)
        self._push_if_approved(slice_)
        return Held(grant, urn, slice_, slivers_of(slice_, current_inventory(controller).substrate))

    def _push_if_approved(self, slice_: Slice) -> None:
        if slice_.state is State.APPROVED:
            self._workers.bring_up(slice_.name, slice_.owner)

    def _renew(self, held: Held, until: datetime, as_long_as_possible: bool) -> Slice:
        """It is never cut short in silence: only when the caller has asked for as long as possible."""
        controller, expires = held.grant.controller, held.grant.expires
        latest = max(expires, held.slice.ends)  # a short credential must not turn a longer lease into a shorter one
        try:
            if until > latest:
                raise CannotRenew(
                    f"No sliver outlives its credential, which expires at {format_moment(expires)}.", latest
                )
            return renew_lease(controller, held.slice.name, When(until=until))[0]
        except CannotRenew as refusal:
            if not as_long_as_possible or refusal.latest >= until:
                raise
            return self._renew(held, refusal.latest, True)

    def _delete(self, held: Held) -> Slice:
        controller = held.grant.controller
        try:
            return delete_slice(controller, held.slice.name)
        except StoreFailure:
            raise
        except Failure:  # The scheduler cleans a host that is silent now.
            return one_slice(controller, held.slice.name)

    def _shut_down(self, held: Held) -> bool:
        allocations.shut_down(held.grant.controller, held.slice.serial)
        if (slice_ := one_slice(held.grant.controller, held.slice.name)).state is State.DEGRADED:
            raise Failure(f"The slice is marked as shut down, but a guest may still run: {slice_.reason}.")
        return True

    def _wish_for_end(self, held: Held, options: Options) -> None:
        """geni_end_time is a wish, and the reply says what came of it."""
        if until := arguments.moment_option(options, "geni_end_time"):
            with suppress(CannotRenew):
                self._renew(held, until, True)

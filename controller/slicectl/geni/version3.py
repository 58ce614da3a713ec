"""The calls of version 3."""

import re
from dataclasses import replace
from typing import Any

from slicectl.geni import arguments
from slicectl.geni.access import CHANGE, LOOK
from slicectl.geni.aggregate import Aggregate, Held
from slicectl.geni.arguments import Options
from slicectl.geni.codes import Code, Denial
from slicectl.geni.slivers import urn_of_slice
from slicectl.geni.trust import parse_urn
from slicectl.model.errors import BadInput, CannotRenew
from slicectl.model.slice import State
from slicectl.model.units import format_moment
from slicectl.service.requests import allocations
from slicectl.service.slices import leases, power

Value = dict[str, Any]
_ACTIONS = {"geni_start": power.Action.START, "geni_stop": power.Action.STOP, "geni_restart": power.Action.RESTART}


class Version3(Aggregate):
    def get_version(self, options: Options) -> Value:
        return self._version(3)

    def list_resources(self, credentials: object, options: Options) -> str:
        if "geni_slice_urn" in options:
            raise BadInput("In version 3, a slice's manifest comes from Describe.")
        return self._advertisement(credentials, options)

    def allocate(self, slice_urn: object, credentials: object, rspec: object, options: Options) -> Value:
        urn = arguments.slice_urn(slice_urn)
        held = self._allocate(
            urn, self._caller.grant(credentials, urn, CHANGE), arguments.request(rspec), options, None
        )
        return {"geni_rspec": held.manifest(), "geni_slivers": held.statuses()}

    def provision(self, urns: object, credentials: object, options: Options) -> Value:
        held = self._named(urns, credentials, CHANGE, must_be_whole=True)
        arguments.require_rspec_version(options, is_optional=True)
        users = arguments.users_keys(options.get("geni_users", []))
        if held.slice.provision_by:
            self._wish_for_end(held, options)
        slice_ = allocations.provision(held.grant.controller, held.slice.serial, users)
        self._push_if_approved(slice_)
        return {"geni_rspec": held.manifest(), "geni_slivers": held.statuses(slice_)}

    def describe(self, urns: object, credentials: object, options: Options) -> Value:
        held = self._named(urns, credentials, LOOK)
        arguments.require_rspec_version(options)
        rspec = arguments.packed(held.manifest(), options)
        return {"geni_urn": str(held.urn), "geni_rspec": rspec, "geni_slivers": held.current_statuses()}

    def status(self, urns: object, credentials: object, options: Options) -> Value:
        held = self._named(urns, credentials, LOOK, even_failed=True)
        return {"geni_urn": str(held.urn), "geni_slivers": held.current_statuses()}

    def perform_operational_action(
        self, urns: object, credentials: object, action: object, options: Options
    ) -> list[Value]:
        held = self._named(urns, credentials, CHANGE)
        if (chosen := _ACTIONS.get(str(action))) is None:
            raise Denial(Code.UNSUPPORTED, f"The actions here are {', '.join(_ACTIONS)}.")
        if held.slice.provision_by:
            raise Denial(Code.REFUSED, "The slivers are only allocated. Call Provision first.")
        controller, nodes = held.grant.controller, [sliver.node for sliver in held.slivers if sliver.node]
        slice_ = allocations.switch_in_advance(controller, held.slice.serial, nodes, chosen is not power.Action.STOP)
        if slice_ is None and held.slice.state is State.DEPLOYING:
            raise Denial(Code.BUSY, "The slivers are being made. Try again in a moment.")
        if slice_ is None and nodes:
            slice_ = power.switch(controller, held.slice.name, nodes, chosen)
        return replace(held, slice=slice_ or held.slice).current_statuses()

    def renew(self, urns: object, credentials: object, time: object, options: Options) -> list[Value]:
        held = self._named(urns, credentials, CHANGE, must_be_whole=True)
        until, alap = arguments.moment(time), arguments.is_set(options, "geni_extend_alap")
        controller = held.grant.controller
        if not held.slice.provision_by:
            return held.statuses(self._renew(held, until, alap))
        if until <= controller.now():
            raise BadInput(f"{format_moment(until)} has passed.")
        latest = min(held.grant.expires, leases.hold_lapses(controller, replace(held.slice, provision_by=None)))
        if until > latest and not alap:
            raise CannotRenew(f"Until they are provisioned, slivers can be held until {format_moment(latest)}.", latest)
        return held.statuses(allocations.extend_allocation(controller, held.slice.serial, min(until, latest)))

    def delete(self, urns: object, credentials: object, options: Options) -> list[Value]:
        held = self._named(urns, credentials, CHANGE, must_be_whole=True)
        return held.statuses(self._delete(held))

    def shutdown(self, slice_urn: object, credentials: object, options: Options) -> bool:
        urn = arguments.slice_urn(slice_urn)
        return self._shut_down(self._held(urn, self._caller.grant(credentials, urn, CHANGE)))

    def _named(
        self,
        urns: object,
        credentials: object,
        privileges: frozenset[str],
        must_be_whole: bool = False,
        even_failed: bool = False,
    ) -> Held:
        """By one slice's URN, or by those of its slivers."""
        parsed = [parse_urn(str(each)) for each in urns] if isinstance(urns, list) else []
        named = [each for each in parsed if each]
        if len(named) == len(parsed) == 1 and named[0].kind == "slice":
            return self._held(named[0], self._caller.grant(credentials, named[0], privileges), even_failed)
        if not parsed or len(named) < len(parsed) or any(each.kind != "sliver" for each in named):
            raise BadInput("Give a list of one slice's URN, or of the URNs of its slivers.")
        self._caller.grant(credentials, None)
        serial = re.fullmatch(r"([0-9]{1,9})-[nl][0-9]+", named[0].name)
        with self._caller.controller.store.reading() as books:
            found = books.slices(serials=[int(serial[1])]) if serial else []
        if not found or (urn := urn_of_slice(found[0])) is None:
            raise Denial(Code.NOT_FOUND, f"There is no sliver {named[0]}.")
        held = self._held(urn, self._caller.grant(credentials, urn, privileges), even_failed)
        by_name = {sliver.urn.rpartition("+")[2]: sliver for sliver in held.slivers}
        for each in (each for each in named if each.name not in by_name):
            raise Denial(Code.NOT_FOUND, f"{urn} has no sliver {each}.")
        if must_be_whole and {each.name for each in named} != by_name.keys():
            raise Denial(Code.UNSUPPORTED, "This call takes all of a slice's slivers at once (geni_single_allocation).")
        return replace(held, slivers=[by_name[each.name] for each in named])

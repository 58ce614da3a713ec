"""The calls of version 2, in which one call allocates, provisions and starts."""

from typing import Any

from slicectl.geni import arguments
from slicectl.geni.access import CHANGE, LOOK
from slicectl.geni.aggregate import Aggregate, Held
from slicectl.geni.arguments import Options
from slicectl.replies.base import instant

_STATUSES = {"geni_ready": "ready", "geni_failed": "failed", "geni_notready": "unknown"}  # others are configuring
_WORST_FIRST = ("failed", "configuring", "unknown", "ready")


class Version2(Aggregate):
    def get_version(self, options: Options) -> dict[str, Any]:
        return self._version(2)

    def list_resources(self, credentials: object, options: Options) -> str:
        if "geni_slice_urn" not in options:
            return self._advertisement(credentials, options)
        held = self._named(options["geni_slice_urn"], credentials, LOOK)
        arguments.require_rspec_version(options)
        return arguments.packed(held.manifest(), options)

    def create_sliver(
        self, slice_urn: object, credentials: object, rspec: object, users: object, options: Options
    ) -> str:
        urn = arguments.slice_urn(slice_urn)
        grant = self._caller.grant(credentials, urn, CHANGE)
        return self._allocate(urn, grant, arguments.request(rspec), options, arguments.users_keys(users)).manifest()

    def sliver_status(self, slice_urn: object, credentials: object, options: Options) -> dict[str, Any]:
        held = self._named(slice_urn, credentials, LOOK, even_failed=True)
        resources = [
            {
                "geni_urn": each["geni_sliver_urn"],
                "geni_status": _STATUSES.get(each["geni_operational_status"], "configuring"),
                "geni_error": each["geni_error"],
                "geni_resource_status": each["geni_resource_status"],
            }
            for each in held.current_statuses()
        ]
        worst = min((each["geni_status"] for each in resources), key=_WORST_FIRST.index)
        expires = instant(held.slice.ends)
        return {"geni_urn": str(held.urn), "geni_status": worst, "geni_expires": expires, "geni_resources": resources}

    def renew_sliver(self, slice_urn: object, credentials: object, time: object, options: Options) -> bool:
        self._renew(self._named(slice_urn, credentials, CHANGE), arguments.moment(time), False)
        return True

    def delete_sliver(self, slice_urn: object, credentials: object, options: Options) -> bool:
        self._delete(self._named(slice_urn, credentials, CHANGE))
        return True

    def shutdown(self, slice_urn: object, credentials: object, options: Options) -> bool:
        return self._shut_down(self._named(slice_urn, credentials, CHANGE))

    def _named(
        self, slice_urn: object, credentials: object, privileges: frozenset[str], even_failed: bool = False
    ) -> Held:
        urn = arguments.slice_urn(slice_urn)
        return self._held(urn, self._caller.grant(credentials, urn, privileges), even_failed)

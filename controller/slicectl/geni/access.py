"""Who calls, and what their credentials let them do."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from cryptography import x509

from slicectl.geni.credentials import Credential, read_credential
from slicectl.geni.trust import Urn, urn_of
from slicectl.model.errors import BadInput, Forbidden
from slicectl.model.user import Role, User
from slicectl.service.controller import Controller

# The privileges of SFA that cover each kind of call.
CHANGE = frozenset({"*", "authority", "sa", "embed", "control"})
LOOK = CHANGE | {"info"}
_MOST_CREDENTIALS = 20


@dataclass(frozen=True)
class Grant:
    controller: Controller  # acting as the caller
    expires: datetime


@dataclass(frozen=True)
class Caller:
    controller: Controller
    roots: Sequence[x509.Certificate]
    certificate: x509.Certificate  # whose key TLS has shown that they hold
    has_gone: Callable[[], bool]

    @property
    def name(self) -> str:
        """For sharing the server, which comes before any credential is read."""
        with suppress(ValueError):
            if urn := urn_of(self.certificate):
                return str(urn)
        return f"certificate {self.certificate.serial_number:x}"

    def grant(self, credentials: object, target: Urn | None, privileges: frozenset[str] = LOOK) -> Grant:
        """From the longest-lived credential that covers the call. With no target, any of the caller's will do."""
        good, faults = [], []
        for number, data in enumerate(_sfa_values(credentials), 1):
            try:
                good.append(self._covering(data, target, privileges))
            except Forbidden as fault:
                faults.append(f"Credential {number}: {fault}.")
        if not good:
            raise Forbidden(" ".join(["No credential allows this call.", *faults]))
        best = max(good, key=lambda each: each.expires)
        user = User(str(best.owner.urn), Role.EXPERIMENTER)
        return Grant(self.controller.acting_as(user, is_vouched_for=True), best.expires)

    def _covering(self, data: bytes, target: Urn | None, privileges: frozenset[str]) -> Credential:
        credential = read_credential(data, self.roots, self.controller.now())
        if not credential.owner.has_key_of(self.certificate):
            raise Forbidden(
                f"it belongs to {credential.owner.urn}, whose certificate is not the one that you called with"
            )
        if target and not credential.target.urn.is_same(target):
            raise Forbidden(f"it is for {credential.target.urn}, which is not this slice")
        if target and privileges.isdisjoint(credential.privileges):
            raise Forbidden("its privileges do not cover this call")
        return credential


def _sfa_values(credentials: object) -> list[bytes]:
    """Version 2 sends texts, and version 3 structs. Other types, such as ABAC, are passed over."""
    if not isinstance(credentials, list) or len(credentials) > _MOST_CREDENTIALS:
        raise BadInput(f"The credentials must be a list of at most {_MOST_CREDENTIALS}.")
    values = [
        each.get("geni_value") if isinstance(each, dict) else each
        for each in credentials
        if not isinstance(each, dict) or str(each.get("geni_type")).lower() == "geni_sfa"
    ]
    if not all(isinstance(value, str | bytes) for value in values):
        raise BadInput("A credential must be text.")
    return [value if isinstance(value, bytes) else str(value).encode() for value in values]

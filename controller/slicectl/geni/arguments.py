"""Arguments as clients in the field send them."""

import base64
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from slicectl.geni.codes import Code, Denial
from slicectl.geni.trust import Urn, parse_urn
from slicectl.inputs.keys import read_public_keys
from slicectl.inputs.text import Source
from slicectl.model.errors import BadInput

Options = Mapping[str, Any]


def slice_urn(given: object) -> Urn:
    if (found := parse_urn(given) if isinstance(given, str) else None) is None or found.kind != "slice":
        raise BadInput(f"{str(given)[:200]!r} is not a slice's URN, such as urn:publicid:IDN+example.org+slice+demo.")
    return found


def moment(given: object) -> datetime:
    """One without a zone is UTC."""
    try:
        time = given if isinstance(given, datetime) else datetime.fromisoformat(str(given).strip().upper())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise BadInput(f"{str(given)[:60]!r} is not a time such as 2027-03-01T09:00:00Z.") from None


def moment_option(options: Options, name: str) -> datetime | None:
    return moment(options[name]) if options.get(name) else None


def is_set(options: Options, name: str) -> bool:
    return str(options.get(name)).lower() in ("true", "1")


def request(given: object) -> Source:
    if not isinstance(given, str | bytes):
        raise BadInput("The RSpec must be text.")
    return Source("the request", given if isinstance(given, bytes) else given.encode())


def users_keys(users: object) -> dict[str, tuple[str, ...]]:
    """By URN."""
    if not isinstance(users, list) or not all(
        isinstance(u, dict) and isinstance(u.get("keys", []), list) for u in users
    ):
        raise BadInput("The users must be a list of structs, each with a urn and a list of keys.")
    found: dict[str, tuple[str, ...]] = {}
    for user in users:
        data = b"\n".join(key if isinstance(key, bytes) else str(key).encode() for key in user.get("keys", []))
        if data.strip():
            urn = str(user.get("urn", ""))
            found[urn] = (*found.get(urn, ()), *read_public_keys(Source("the users' keys", data)))
    return found


def require_rspec_version(options: Options, is_optional: bool = False) -> None:
    wanted = options.get("geni_rspec_version")
    if wanted is None and is_optional:
        return
    if not isinstance(wanted, dict) or not {"type", "version"} <= wanted.keys():
        raise BadInput('The option geni_rspec_version is needed, as {"type": "GENI", "version": "3"}.')
    if (str(wanted["type"]).strip().lower(), str(wanted["version"]).strip().removesuffix(".0")) != ("geni", "3"):
        raise Denial(Code.BAD_VERSION, "This aggregate writes only RSpecs of type GENI, version 3.")


def packed(rspec: str, options: Options) -> str:
    return base64.b64encode(zlib.compress(rspec.encode())).decode() if is_set(options, "geni_compressed") else rspec

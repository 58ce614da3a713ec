"""A testbed's own authority, in the folder `geni` of its state."""

import os
import re
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from slicectl.geni.issuing import Holder, new_credential, new_holder, pem
from slicectl.geni.trust import Urn, parse_urn, urn_of
from slicectl.inputs.accounts import as_caller
from slicectl.inputs.files import exists, write_privately
from slicectl.model.errors import BadInput, Conflict
from slicectl.model.substrate import urn
from slicectl.service.controller import Controller

Issued = tuple[str, dict[str, Path]]  # a URN, and files by what they are

_ROOT, _ROOT_KEY = "geni/trusted/own.pem", "geni/own.key"
_ROOT_LASTS, _SERVER_LASTS = timedelta(days=20 * 365), timedelta(days=2 * 365)
# GENI's own rule for a slice's name is stricter than ours.
_NAMES = {"user": r"[A-Za-z][\w-]{0,31}", "slice": r"[A-Za-z0-9][A-Za-z0-9-]{0,18}"}


def _root(controller: Controller) -> tuple[Holder, Urn]:
    try:
        certificate = x509.load_pem_x509_certificate((controller.folder / _ROOT).read_bytes())
        key = load_pem_private_key((controller.folder / _ROOT_KEY).read_bytes(), None)
    except FileNotFoundError:
        raise BadInput("This testbed has no authority of its own. Run `slicectl geni init AUTHORITY`.") from None
    except (ValueError, TypeError):
        key = None
    if not isinstance(key, rsa.RSAPrivateKey) or (own := urn_of(certificate)) is None:
        raise BadInput(f"{controller.folder / _ROOT} or its key is damaged. Put back the backup's.")
    return Holder(certificate, key), own


def _named(authority: Urn, kind: str, name: str) -> Urn:
    if not re.fullmatch(_NAMES[kind], name, re.ASCII):
        most = {"user": "32 letters, digits, _ and -", "slice": "19 letters, digits and -"}[kind]
        raise BadInput(f"{name[:80]!r} cannot name a GENI {kind}: use up to {most}, starting with a letter.")
    return Urn(authority.authority, kind, name)


def _record(controller: Controller, what: str) -> None:
    with controller.store.writing() as books:
        controller.record(books, None, "issued", what)


def set_up(controller: Controller, authority: str, addresses: Sequence[str]) -> Issued:
    folder, now = controller.folder, controller.now()
    if (wanted := parse_urn(urn(authority, "authority", "sa"))) is None:
        raise BadInput(f"{authority[:80]!r} cannot name an authority. Use a domain name, such as testbed.example.")
    for address in (each for each in addresses if not re.fullmatch(r"[A-Za-z0-9.:-]{1,253}", each)):
        raise BadInput(f"--address: {address[:80]!r} is not a host name or an IP address.")
    if not (folder / _ROOT).exists():
        fresh = new_holder(wanted, None, now + _ROOT_LASTS)
        write_privately(folder / _ROOT_KEY, fresh.key_pem)
        write_privately(folder / _ROOT, pem(fresh.certificate))
    root, own = _root(controller)
    if not own.is_same(wanted):
        raise Conflict(f"This testbed is the authority {own.authority} already.")
    server = new_holder(
        Urn(own.authority, "node", "controller"), root, now + _SERVER_LASTS, [*addresses, "localhost", "127.0.0.1"]
    )
    write_privately(folder / "geni/server.key", server.key_pem)
    write_privately(folder / "geni/server.pem", pem(server.certificate))
    _record(controller, "the server's certificate")
    return str(own), {"root": folder / _ROOT, "server_certificate": folder / "geni/server.pem"}


def _hand_out(path: Path, data: bytes) -> None:
    with as_caller(path, os.W_OK):
        write_privately(path, data)


def issue_user(controller: Controller, name: str, length: timedelta, out: Path) -> Issued:
    root, own = _root(controller)
    subject, expires = _named(own, "user", name), controller.now() + length
    files = {"certificate": out / f"{name}.pem", "key": out / f"{name}.key", "credential": out / f"{name}-user.xml"}
    if exists(files["key"]):
        raise Conflict(f"{files['key']} exists already, and a key is never overwritten. Give another --out.")
    user = new_holder(subject, root, expires)
    credential = new_credential(root, user.certificate, user.certificate, expires)
    for path, data in zip(files.values(), (pem(user.certificate), user.key_pem, credential), strict=True):
        _hand_out(path, data)
    write_privately(controller.folder / f"geni/users/{name.lower()}.pem", pem(user.certificate))
    _hand_out(out / "root.pem", pem(root.certificate))
    _record(controller, f"the certificate of {subject}")
    return str(subject), files | {"root": out / "root.pem"}


def issue_slice(controller: Controller, name: str, user: str, length: timedelta, out: Path) -> Issued:
    root, own = _root(controller)
    subject, now = _named(own, "slice", name), controller.now()
    try:
        kept = controller.folder / f"geni/users/{_named(own, 'user', user).name.lower()}.pem"
        owner = x509.load_pem_x509_certificate(kept.read_bytes())
    except FileNotFoundError:
        raise BadInput(f'No certificate was issued to "{user}". Run `slicectl geni user {user}`.') from None
    target, file = new_holder(subject, root, now + length).certificate, out / f"{user}-slice-{name}.xml"
    _hand_out(file, new_credential(root, owner, target, now + length))
    _record(controller, f"a credential for {subject}, to {user}")
    return str(subject), {"credential": file}

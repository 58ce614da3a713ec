"""The files that a guest finds in /.slicectl: our scripts from `inside`, and what they go by."""

import re
import shlex
from functools import cache
from importlib.resources import files

from slicectl.deploy.guests.guest import DOOR_MAC, Guest


@cache
def _script(name: str) -> str:
    return re.sub(r"(?m)^ *# .*\n", "", files("slicectl.deploy.guests").joinpath("inside", f"{name}.sh").read_text())


def furnishings(guest: Guest) -> dict[str, str]:
    names = [("127.0.0.1", "localhost"), ("::1", "localhost"), *guest.names]
    found = {
        "settings": _settings(guest),
        "set-up": _script("set_up"),
        "init": "" if guest.node.vm else _script("init"),
        "hosts": "".join(f"{address} {name}\n" for address, name in names),
        "authorized_keys": "".join(f"{key}\n" for key in guest.keys),
        "services": guest.services,
    }
    if setup := guest.setup:
        routes = "".join(
            f"{subnet} via {gateway} dev {each.name} onlink\n"
            for each in guest.interfaces
            for subnet, gateway in each.routes
        )
        found |= {"routes": routes, "keep-routes": routes and _script("keep_routes"), "geni-get": _geni_get(guest)}
        found |= {f"keys-{name}": "".join(f"{key}\n" for key in keys) for name, keys in guest.accounts.items()}
        found |= {"key": setup.key, "key.pub": f"{setup.public_key}\n"}
    return {name: text for name, text in found.items() if text}


def _settings(guest: Guest) -> str:
    node, setup = guest.node, guest.setup
    flags = {
        "IS_VM": node.vm,
        "BORROWS_PROGRAMS": not node.vm and not node.image_digest,
        "FORWARDS": guest.forwards,
        "HAS_EGRESS": guest.egress,
        "HAS_PEERS": setup and guest.interfaces and node.accepts_key,
        "HOLDS_KEY": node.holds_key,
        "ACCEPTS_KEY": node.accepts_key,
    }
    values = {
        "NAME": guest.hostname,
        "IDENTITY": guest.identity,
        "ACCOUNT": setup.account if setup else "",
        "OTHER_ACCOUNTS": " ".join(guest.accounts),
        "KEY_FILE": "id_rsa" if setup and setup.public_key.startswith("ssh-rsa") else "id_ecdsa",
        **{name: "1" if value else "" for name, value in flags.items()},
    }
    stores = "".join(
        f'    "$1" {number} {store.mib} {shlex.quote(store.mount_point)}\n'
        for number, store in enumerate(node.blockstores, 1)
    )
    return (
        "".join(f"{name}={shlex.quote(value)}\n" for name, value in values.items())
        + f"blockstores() {{ :\n{stores}}}\n"
    )


def _geni_get(guest: Guest) -> str:
    assert guest.setup is not None
    setup = guest.setup
    answers = {
        "client_id": guest.node.id,
        "user_urn": setup.user_urn,
        "slice_urn": setup.slice_urn,
        "slice_email": "",
        "control_mac": DOOR_MAC.replace(":", ""),
        "certificate": setup.certificate.strip(),
        **{f"param {name}": value for name, value in guest.parameters.items()},
    }
    cases = "".join(f"{shlex.quote(asked)}) printf '%s\\n' {shlex.quote(said)} ;;\n" for asked, said in answers.items())
    return f"answer() {{ case $* in\n{cases}*) return 1 ;;\nesac; }}\n{_script('geni_get')}"

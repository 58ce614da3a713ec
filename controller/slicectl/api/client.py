"""A desk that is on a server."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from slicectl.api.connection import Connection, Document, Lost, at
from slicectl.inputs.text import Source
from slicectl.model.errors import BadInput, Failure
from slicectl.model.user import Role
from slicectl.service.orders import EARLIEST, Choices, Order, When

_Telling = Callable[[Document], object] | None
_ATTEMPTS = 3  # at a submission whose reply is lost
_POLL_SECONDS = 0.3


def _seconds(length: timedelta | None) -> str | None:
    return None if length is None else f"{length.total_seconds() // 60:.0f}m{length.total_seconds() % 60:.6f}s"


def _terms(when: When, choices: Choices | None = None) -> Document:
    start = EARLIEST if when.earliest else when.start and when.start.isoformat()
    terms: Document = {"for": _seconds(when.length), "start": start, "until": when.until and when.until.isoformat()}
    if choices:
        terms |= vars(choices.tuning) | {"unbind": choices.unbind, "colocate": choices.colocate}
        terms["time_limit"] = _seconds(choices.tuning.time_limit)
    return {name: value for name, value in terms.items() if value is not None}


class Client(Connection):
    def plan(self, source: Source, when: When, choices: Choices, with_manifest: bool = False) -> Document:
        return dict(self._upload("dry-runs", source, _terms(when, choices) | {"manifest": with_manifest}).json())

    def submit(self, source: Source, order: Order) -> tuple[Document, bool]:
        query, key = _terms(order.when, order.choices) | {"name": order.name, "key": order.keys}, secrets.token_hex()
        for _ in range(_ATTEMPTS - 1):
            with suppress(Lost):
                return self._upload("slices", source, query, key).json(), True
        return self._upload("slices", source, query, key).json(), True

    def bring_up(self, name: str) -> Document:
        """The server does it by itself."""
        while (slice_ := self.show(name))["state"] in ("approved", "deploying") and "waiting" not in slice_["reason"]:
            time.sleep(_POLL_SECONDS)
        if slice_["state"] not in ("approved", "active"):
            raise Failure(f'"{name}" could not be deployed: {slice_["reason"]}.')
        return slice_

    def review(self) -> tuple[list[Document], None]:
        return self._pages("review")

    def approve(self, name: str, revision: str | None = None) -> Document:
        return self._call("POST", at("slices", name, "/approve"), {"revision": revision})

    def reject(self, name: str, reason: str) -> Document:
        return self._call("POST", at("slices", name, "/reject"), json={"reason": reason})

    def slices(self, everything: bool = False) -> tuple[list[Document], None]:
        return self._pages("slices", all=everything)

    def show(self, name: str, with_commands: bool = False) -> Document:
        return self._call("GET", at("slices", name), {"commands": with_commands})

    def manifest(self, name: str) -> str:
        return self._send("GET", at("slices", name, "/manifest")).text

    def renew(self, name: str, when: When) -> Document:
        return self._call("POST", at("slices", name, "/renew"), json=_terms(when))

    def delete(self, name: str, force: bool = False) -> Document:
        return self._call("DELETE", at("slices", name), {"force": force})

    def events(self, name: str | None = None) -> tuple[list[Document], None]:
        return self._pages("events", slice=name)

    def switch(self, name: str, action: str, nodes: Sequence[str]) -> Document:
        return self._call("POST", at("slices", name, f"/{action}"), {"node": list(nodes)})

    def inventory(self) -> Document:
        return self._call("GET", "inventory")

    def advertisement(self) -> str:
        return self._send("GET", "inventory/advertisement").text

    def import_inventory(
        self,
        sources: Sequence[Source],
        hosts_file: Path | None,
        capacities: Mapping[str, str | None],
        replace: bool,
        force: bool,
        dry_run: bool,
    ) -> Document:
        if hosts_file:
            raise BadInput("A hosts file names keys and commands on the controller, so give it in the shell there.")
        if len(sources) > 1:
            raise BadInput("Through a server, import one advertisement at a time.")
        query = {**capacities, "replace": replace, "force": force, "dry_run": dry_run}
        return dict(self._upload("inventory", sources[0], query).json())

    def remove_domain(self, name: str, force: bool, dry_run: bool) -> Document:
        return self._call("DELETE", at("inventory/domains", name), {"force": force, "dry_run": dry_run})

    def probe(self) -> Document:
        return self._call("POST", "inventory/probe")

    def verify(self, repair: bool) -> Document:
        return self._call("POST", "verify", {"repair": repair})

    def clock(self, accept: bool = False, shift: bool = False) -> Document:
        return self._call("POST", "clock", {"accept": accept, "shift": shift})

    def salvage(self) -> list[Document]:
        return self._pages("salvage")[0]

    def salvaged_files(self, name: str, node: str, number: int | None = None) -> Iterator[bytes]:
        return self._download(at("salvage", name), {"node": node, "number": number})

    def erase_salvage(self, name: str, number: int | None = None) -> Document:
        return self._call("DELETE", at("salvage", name), {"number": number})

    def _told(self, plan: Document, tell: _Telling) -> Document:
        for move in plan["moves"]:
            if tell and move["made"]:
                tell(move)
        return plan

    def reconfigure(self, apply: bool, tell: _Telling = None) -> Document:
        return self._told(self._call("POST", "reconfigure", {"apply": apply}), tell)

    def drain(self, component: str, dead: bool, apply: bool, tell: _Telling = None) -> Document:
        return self._told(
            self._call("POST", "drain", {"dead": dead, "apply": apply}, json={"component": component}), tell
        )

    def undrain(self, component: str) -> Document:
        return self._call("POST", "undrain", json={"component": component})

    def set_standing(self, name: str, pinned: bool | None = None, priority: int | None = None) -> Document:
        return self._call("PATCH", at("slices", name), json={"pinned": pinned, "priority": priority})

    def plans(self, most: int) -> Document:
        return self._call("GET", "plans", {"last": most})

    def proposed_plans(self) -> list[Document]:
        return self._pages("review/plans")[0]

    def one_plan(self, number: int) -> Document:
        return self._call("GET", at("plans", number))

    def approve_plan(self, number: int, tell: _Telling = None) -> Document:
        return self._told(self._call("POST", at("plans", number, "/approve")), tell)

    def reject_plan(self, number: int, reason: str) -> Document:
        return self._call("POST", at("plans", number, "/reject"), json={"reason": reason})

    def set_paused(self, paused: bool) -> Document:
        return self._call("POST", "reconfigure/pause" if paused else "reconfigure/resume")

    def users(self) -> list[Document]:
        return self._pages("users")[0]

    def add_user(self, name: str, role: Role, keys: Sequence[str]) -> Document:
        return self._call("POST", "users", json={"name": name, "role": role, "keys": keys})

    def change_user(self, name: str, role: Role | None, keys: Sequence[str] | None) -> Document:
        return self._call("PATCH", at("users", name), json={"role": role, "keys": keys})

    def remove_user(self, name: str) -> Document:
        return self._call("DELETE", at("users", name))

    def new_token(self, name: str) -> Document:
        return self._call("POST", at("users", name, "/tokens"))

    def revoke(self, name: str, number: int | None) -> Document:
        return self._call("DELETE", at("users", name, "/tokens"), {"number": number})

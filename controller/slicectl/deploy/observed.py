"""Reads what `observe` in host/slices.sh prints."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from slicectl.deploy import facts
from slicectl.deploy.facts import About, Fact
from slicectl.model.errors import Failure

_LEAST_MTU = 1550  # a guest's packet, with its Ethernet, VXLAN, UDP and IPv4 headers


@dataclass
class Observed:
    slices: dict[int, set[Fact]] = field(default_factory=dict)  # by serial; empty where only remains are left
    interfaces: dict[str, bool] = field(default_factory=dict)  # the host's own, and whether each has a link
    mtus: dict[str, int] = field(default_factory=dict)
    images: set[str] = field(default_factory=set)  # by digest

    def why_unusable(self, interface: str) -> str | None:
        has_link = self.interfaces.get(interface)
        return None if has_link else "does not exist" if has_link is None else "is down"

    def why_narrow(self, interface: str) -> str | None:
        mtu = self.mtus.get(interface, _LEAST_MTU)
        return f"has an MTU of {mtu}, and needs {_LEAST_MTU} for 1500-byte packets" if mtu < _LEAST_MTU else None


def read_observation(output: str) -> Observed:
    observed = Observed()
    held: set[Fact] = set()
    try:
        for line in output.splitlines():
            word, _, rest = line.partition(" ")
            if word == "@interfaces":
                observed.interfaces = {device["ifname"]: "LOWER_UP" in device["flags"] for device in json.loads(rest)}
                observed.mtus = {device["ifname"]: device["mtu"] for device in json.loads(rest)}
            elif word == "@image":
                observed.images.add(rest)
            elif word == "@slice":
                held = observed.slices.setdefault(int(rest), set())
            elif word == "@namespace":
                held.add(Fact(About.NAMESPACE))
            elif word in _PLAIN:
                held.add(Fact(_PLAIN[word], *rest.split()))
            elif word in _READERS:
                held.update(fact for entry in json.loads(rest or "[]") for fact in _READERS[word](entry))
    except (ValueError, KeyError, TypeError) as error:
        raise Failure(f"its iproute2 printed something unexpected ({error!r})") from None
    return observed


def _device(device: Any) -> Iterator[Fact]:
    name = device["ifname"]
    if name[0] in (facts.BRIDGE, facts.GUEST_PORT, facts.TUNNEL, facts.LANE_PORT, facts.LAN_PORT):
        yield Fact(About.DEVICE, name)
        if "UP" in device["flags"]:
            yield Fact(About.UP, name)
        if "master" in device:
            yield Fact(About.BRIDGED, name, device["master"])
    for address in device.get("addr_info", ()):
        if address["local"] not in ("127.0.0.1", "::1"):
            yield Fact(About.ADDRESS, name, f"{address['local']}/{address['prefixlen']}")


def _route(route: Any) -> Iterator[Fact]:
    hops = [hop for hop in route.get("nexthops", [route]) if "via" in hop]
    if hops:
        subject = f"{route['dst']} table {route['table']}" if "table" in route else route["dst"]
        weights = {(hop["dev"], hop["via"]["host"]): hop.get("weight", 1) for hop in hops}
        yield Fact(About.ROUTE, subject, facts.next_hops(weights))


def _rule(rule: Any) -> Iterator[Fact]:
    if "iif" in rule:
        yield Fact(About.RULE, rule["iif"], rule["table"])


def _qdisc(qdisc: Any) -> Iterator[Fact]:
    if qdisc["kind"] == "tbf":
        yield Fact(About.SHAPER, qdisc["dev"], str(qdisc["options"]["rate"]))
    elif qdisc["kind"] == "htb":
        yield Fact(About.SHAPER, qdisc["dev"], "htb")
    elif qdisc["kind"] == "bfifo":
        yield Fact(About.SHAPER, qdisc["dev"], f"bfifo {qdisc['options']['limit']}")


def _forwarding(entry: Any) -> Iterator[Fact]:
    if entry["mac"] == "00:00:00:00:00:00" and "dst" in entry:
        yield Fact(About.PEER, entry["ifname"], entry["dst"])


_PLAIN = {
    "@record": About.RECORD,
    "@download": About.DOWNLOAD,
    "@guest": About.GUEST,
    "@priority": About.PRIORITY,
    "@egress": About.EGRESS,
    "@login": About.LOGIN,
    "@services": About.SERVICES,
}
_READERS = {"@devices": _device, "@routes": _route, "@rules": _rule, "@qdiscs": _qdisc, "@fdb": _forwarding}

"""What each host should hold for a slice. docs/links.md describes the data plane."""

import shlex
from itertools import pairwise

from slicectl.deploy import facts
from slicectl.deploy.facts import TUNNEL_ADDRESSES, About, Fact, Phase, Step, Tool, Wanted
from slicectl.deploy.guests.guest import Guest, guests_of
from slicectl.deploy.guests.wanted import wanted_guest
from slicectl.deploy.network import shaping
from slicectl.deploy.network.egress import machines_of
from slicectl.deploy.network.tunnels import Hop, Lane, Port, Tunnel, tunnels_of
from slicectl.model.access import Access
from slicectl.model.allocation import Allocation
from slicectl.model.egress import Egress
from slicectl.model.request import Link
from slicectl.model.slice import Slice
from slicectl.model.substrate import Substrate

_VXLAN_PORT = 4789
# A fixed tos turns off VXLAN's route cache, which would send every flow down one path.
# This one is an ECN bit, which encapsulation overwrites, so the wire does not see it.
_FIXED_TOS = 0x02
# Cuts offloaded segments into frames before they are shaped: a qdisc would count too few of their headers.
_NO_OFFLOAD = "gso_max_segs 1 gso_max_size 1500"


def wanted_state(
    mark: str, slice_: Slice, access: Access, substrate: Substrate, egress: Egress | None
) -> dict[str, Wanted]:
    assert slice_.allocation is not None
    namespace = facts.namespace_name(mark, slice_.serial)
    builder = _Builder(namespace, slice_.allocation, access, substrate)
    machines = machines_of(access) if egress else []
    for guest in guests_of(namespace, slice_, access, substrate, egress):
        builder.add_guest(guest, slice_, machines)
    for index, link in enumerate(slice_.request.links):
        builder.add_link(index, link)
    return builder.hosts


def _bridge(link: int) -> str:
    return f"{facts.BRIDGE}r{link}"


def _link_local(name: str) -> str:
    return "fe80::1:" + ":".join(f"{int(name[start : start + 4], 16):x}" for start in (1, 5, 9))


class _Builder:
    def __init__(self, namespace: str, allocation: Allocation, access: Access, substrate: Substrate) -> None:
        self.namespace, self.allocation, self.access, self.substrate = namespace, allocation, access, substrate
        self.hosts: dict[str, Wanted] = {}

    def name(self, part: str, *identity: object) -> str:
        return facts.device_name(part, self.namespace, *identity)

    def on(self, host: str) -> Wanted:
        namespace = {Fact(About.NAMESPACE): (Step(Phase.PREPARE, Tool.SHELL, "make_namespace"),)}
        return self.hosts.setdefault(host, dict(namespace))

    def want(self, host: str, fact: Fact, tool: Tool, line: str, phase: Phase = Phase.PREPARE) -> None:
        steps = self.on(host).get(fact, ())
        if (step := Step(phase, tool, line)) not in steps:
            self.hosts[host][fact] = (*steps, step)

    def add_guest(self, guest: Guest, slice_: Slice, machines: list[str]) -> None:
        data_dir = self.access.hosts[guest.host].data_dir
        self.on(guest.host).update(wanted_guest(guest, self.namespace, slice_.serial, data_dir, machines))
        for interface in () if guest.stopped else guest.interfaces:
            if kbps := slice_.request.links[interface.link].kbps:
                shaper = Fact(About.SHAPER, interface.port, str(kbps * 125))
                self.want(guest.host, shaper, Tool.TC, shaping.guest_shaper(interface.port, kbps))
            self._join(guest.host, interface.port, _bridge(interface.link), Phase.PREPARE)

    def add_link(self, index: int, link: Link) -> None:
        bridge, route = _bridge(index), self.allocation.routes[link.id]
        tunnels = tunnels_of(link, route, self.access.hosts)
        ends = [self.allocation.hosts[node] for node in link.nodes] + [end for each in tunnels for end in each.ends]
        for host in dict.fromkeys(ends):
            self.want(
                host,
                Fact(About.DEVICE, bridge),
                Tool.IP,
                f"link add name {bridge} type bridge mcast_snooping 0",
            )
            # It takes no frame for itself: a forged broadcast would reach the tunnels' socket, and so other links.
            drop = f'filter replace dev {bridge} ingress priority 1 handle 1 bpf direct-action bytecode "1,6 0 0 2"'
            for line in (f"qdisc replace dev {bridge} ingress", drop):
                self.want(host, Fact(About.UP, bridge), Tool.TC, line)
            self.want(host, Fact(About.UP, bridge), Tool.IP, f"link set dev {bridge} arp off up")
        # A LAN is rebuilt whole when its tree changes: parts of two trees could form a loop.
        parents = [self._parent(port) for each in tunnels for lane in each.lanes for port in lane.hops[0]]
        tree = ([(flow.path, flow.cables) for flow in route], parents) if link.is_lan else None
        first_end = 0
        for number, tunnel in enumerate(tunnels):
            addresses = {
                host: str(TUNNEL_ADDRESSES[(index << 12) + first_end + position + 1])
                for position, host in enumerate(tunnel.ends)
            }
            first_end += len(tunnel.ends)
            vni = (index << 12) + number + 1
            self._add_tunnel(tree, vni, addresses, bridge, bool(link.kbps))
            self._add_lanes((vni, tree), tunnel, addresses, link.is_lan)

    def _join(self, host: str, device: str, bridge: str, phase: Phase) -> None:
        self.want(
            host,
            Fact(About.BRIDGED, device, bridge),
            Tool.IP,
            f"link set dev {device} master {bridge}",
            phase,
        )

    def _add_tunnel(self, tree: object, vni: int, addresses: dict[str, str], bridge: str, is_booked: bool) -> None:
        tos = _FIXED_TOS if is_booked else _FIXED_TOS | shaping.LOWER_EFFORT
        # The longest time to live, since each member of a ring is a hop.
        kind = f"mtu 1500 {_NO_OFFLOAD} type vxlan id {vni} dstport {_VXLAN_PORT} tos {tos:#x} ttl 255"
        for host, address in addresses.items():
            device = self.name(facts.TUNNEL, kind, tree, address)
            self.want(
                host,
                Fact(About.ADDRESS, "lo", f"{address}/32"),
                Tool.IP,
                f"address replace {address}/32 dev lo",
            )
            line = f"link add name {device} {kind} local {address}"
            self.want(host, Fact(About.DEVICE, device), Tool.IP, line, Phase.SWITCH)
            for peer in (other for other in addresses.values() if other != address):
                line = f"fdb append 00:00:00:00:00:00 dev {device} dst {peer}"
                self.want(host, Fact(About.PEER, device, peer), Tool.BRIDGE, line, Phase.SWITCH)
            self._join(host, device, bridge, Phase.SWITCH)
            self.want(host, Fact(About.UP, device), Tool.IP, f"link set dev {device} up", Phase.SWITCH)

    def _add_lanes(self, identity: object, tunnel: Tunnel, addresses: dict[str, str], is_lan: bool) -> None:
        exits: dict[tuple[str, str], list[tuple[str, str, int]]] = {}
        for lane in tunnel.lanes:
            devices = [self._add_hop(hop, identity, None if is_lan else lane) for hop in lane.hops]
            start, end = lane.hops[0][0].host, lane.hops[-1][1].host
            for hop, pair in zip(lane.hops, devices, strict=True):
                for port, device in zip(hop, pair, strict=True):
                    self._keep_to_booking(port, device, lane.kbps)
            onward = (devices[0][0], devices[0][1], lane.kbps)
            if tunnel.is_ring:
                exits |= {(start, peer): [onward] for peer in tunnel.ends if peer != start}
            else:
                exits.setdefault((start, end), []).append(onward)
                exits.setdefault((end, start), []).append((devices[-1][1], devices[-1][0], lane.kbps))
            for hop, ((behind, inward), (outward, ahead)) in zip(lane.hops, pairwise(devices), strict=False):
                self._relay(hop[1].host, inward, outward, ahead)
                self._relay(hop[1].host, outward, inward, behind)
        for (host, peer), ways in exits.items():
            self._steer(host, addresses[peer], ways)

    def _parent(self, port: Port) -> str:
        return self.access.hosts[port.host].devices[port.cable]

    def _add_hop(self, hop: Hop, identity: object, lane: Lane | None) -> tuple[str, str]:
        # With the interfaces in the name, correcting one in the hosts file rebuilds all that routes through it.
        parents = [self._parent(port) for each in (lane.hops if lane else ()) for port in each]
        part = facts.LANE_PORT if lane else facts.LAN_PORT
        near, far = (self.name(part, identity, lane and lane.hops, port, parents) for port in hop)
        for port, device, neighbour in ((hop[0], near, far), (hop[1], far, near)):
            self._add_port(port, device)
            line = f"hear {device} {_link_local(neighbour)} {facts.mac(neighbour)} {self._parent(port)}"
            self.want(port.host, Fact(About.DEVICE, device), Tool.SHELL, line, Phase.SWITCH)
        return near, far

    def _add_port(self, port: Port, device: str) -> None:
        parent, address = self._parent(port), f"{_link_local(device)}/64"
        line = f"link add link {parent} name {device} address {facts.mac(device)} netns {self.namespace} type macvlan"
        self.want(port.host, Fact(About.DEVICE, device), Tool.HOST_IP, line)
        self.want(port.host, Fact(About.UP, device), Tool.IP, f"link set dev {device} up")
        self.want(
            port.host,
            Fact(About.ADDRESS, device, address),
            Tool.IP,
            f"address replace {address} dev {device} nodad",
        )

    def _keep_to_booking(self, port: Port, device: str, kbps: int) -> None:
        if not kbps:
            self._claim_interface(port.host, self._parent(port))
            return
        # With the routes, since a move may change the rate of a lane that it keeps.
        for detail, lines in shaping.lane_shaper(device, kbps).items():
            for line in lines:
                self.want(port.host, Fact(About.SHAPER, device, detail), Tool.TC, line, Phase.SWITCH)

    def _claim_interface(self, host: str, interface: str) -> None:
        # Every slice must ask for the same rate, also where one interface serves several cables.
        served = [cable for cable, device in self.access.hosts[host].devices.items() if device == interface]
        kbps = min(shaping.cable_kbps(self.substrate.cable[cable]) for cable in served)
        lines = [shaping.priority_root(interface), *shaping.priority_classes(interface, kbps)]
        line = shlex.join(["claim_interface", interface, str(kbps), *lines])
        self.want(host, Fact(About.PRIORITY, interface, str(kbps)), Tool.SHELL, line)

    def _relay(self, host: str, arriving: str, leaving: str, neighbour: str) -> None:
        """Whatever arrives on a lane's port goes on along that lane, whichever others cross this host."""
        table = str(int(arriving[-8:], 16) % 2**30 + 2**16)
        route = f"{TUNNEL_ADDRESSES} table {table}"
        line = f"route replace {route} via inet6 {_link_local(neighbour)} dev {leaving}"
        fact = Fact(About.ROUTE, route, facts.next_hops({(leaving, _link_local(neighbour)): 1}))
        self.want(host, fact, Tool.IP, line)
        self.want(
            host,
            Fact(About.RULE, arriving, table),
            Tool.IP,
            f"rule add priority 100 iif {arriving} table {table}",
        )

    def _steer(self, host: str, destination: str, ways: list[tuple[str, str, int]]) -> None:
        widest = max(1, *(kbps for _, _, kbps in ways))
        weights = {
            (device, _link_local(neighbour)): max(1, round(256 * kbps / widest)) for device, neighbour, kbps in ways
        }
        hops = " ".join(
            f"nexthop via inet6 {gateway} dev {device} weight {weight}" for (device, gateway), weight in weights.items()
        )
        fact = Fact(About.ROUTE, destination, facts.next_hops(weights))
        self.want(host, fact, Tool.IP, f"route replace {destination} {hops}", Phase.SWITCH)

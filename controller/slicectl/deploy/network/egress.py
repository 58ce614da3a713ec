"""The filter at a guest's door. host/egress.sh adds the addresses that only the host knows."""

from collections.abc import Iterable
from ipaddress import ip_network

from slicectl.model.access import Access
from slicectl.model.egress import Egress

# No rule opens these: this machine, its link, groups, and IPv6 ranges that stand for IPv4 addresses.
_NEVER = "0.0.0.0/8 127.0.0.0/8 169.254.0.0/16 224.0.0.0/3 ::/8 fd00::/64 fe80::/9 ff00::/8 2001::/32 2002::/16"
_PRIVATE = "10.0.0.0/8 100.64.0.0/10 172.16.0.0/12 192.0.0.0/24 192.168.0.0/16 198.18.0.0/15 fc00::/7"
_RESOLVER = "169.254.1.3"  # slirp4netns passes its queries on to the host's


def _sets(name: str, ranges: Iterable[str]) -> str:
    by_version = {version: [each for each in ranges if ip_network(each).version == version] for version in (4, 6)}
    return "".join(
        f"set {name}{version} {{ type ipv{version}_addr; flags interval; auto-merge; "
        + (f"elements = {{ {', '.join(own)} }}; " if own else "")
        + "}\n"
        for version, own in by_version.items()
    )


def _rules(name: str, verdict: str) -> str:
    return f"ip daddr @{name}4 {verdict}\nip6 daddr @{name}6 {verdict}\n"


def filter_of(egress: Egress) -> str:
    """For nft. Only the guest's own address may leave, and only replies come in."""
    refuse = "reject with icmpx type admin-prohibited"
    return f"""\
flush ruleset
table inet egress {{
{_sets("machines", [*_NEVER.split(), *egress.denied])}\
{_sets("allowed", egress.allowed)}{_sets("closed", _PRIVATE.split())}
chain names {{
type nat hook prerouting priority dstnat
iifname door ip daddr 169.254.0.1 meta l4proto {{ tcp, udp }} th dport 53 dnat ip to {_RESOLVER}
}}
chain leave {{
type filter hook forward priority filter; policy drop
iifname out ct state established,related accept
iifname != door drop
ip saddr != 169.254.0.2 drop
ip6 saddr != fd53::2 drop
ct status dnat accept
{_rules("machines", refuse)}{_rules("allowed", "accept")}{_rules("closed", refuse)}accept
}}
chain disguise {{
type nat hook postrouting priority srcnat
oifname out masquerade
}}
}}"""


def machines_of(access: Access) -> list[str]:
    """Every name and address by which the hosts file reaches a host."""
    names = (
        name
        for host in access.hosts.values()
        for name in (host.login.address, host.public_address, host.login.jump.address if host.login.jump else None)
    )
    return sorted(set(filter(None, names)))

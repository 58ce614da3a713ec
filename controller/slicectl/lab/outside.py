"""What egress leads to in a lab: servers of its own with no route beyond them or, if asked, the machine's network."""

import shlex
import sys
from ipaddress import IPv6Address
from pathlib import Path

ADDRESSES = ("198.51.100.1", "2001:db8::1")  # kept for documentation, so they are no one's
RESOLVER = f"nameserver {ADDRESSES[0]}\n"

# slirp4netns ends with the lab, but lives in the machine's network namespace, which is the lab's standard input.
# It reads the machine's resolv.conf, which may lie in the machine's /run.
ONLINE = f"""\
unshare --mount sh -ec 'umount -l /run; exec nsenter --net=/proc/1/fd/0 slirp4netns --configure --cidr 169.254.2.0/24 \\
    --disable-host-loopback --enable-seccomp --netns-type path /proc/1/ns/net out' >outside.log 2>&1 &
until ip route show default | grep -q .; do kill -0 $!; sleep 0.05; done
nft -f - <<END
table ip outside {{
chain names {{ type nat hook prerouting priority dstnat; ip daddr {ADDRESSES[0]} th dport 53 dnat to 169.254.2.3; }}
chain disguise {{ type nat hook postrouting priority srcnat; oifname out masquerade; }}
}}
END
"""

_HOSTS = IPv6Address("2001:db8:1::")


def host_address(index: int) -> IPv6Address:
    """Its gateway has the one before."""
    return _HOSTS + 2 * index + 1


def own_servers(folder: Path) -> str:
    """For the lab's own namespace. Every name leads to the web server, so an image's own mirror does too."""
    names = " ".join(f"--address=/#/{address}" for address in ADDRESSES)
    web = [sys.executable, "-I", "-m", "http.server", "--bind", "::", "--directory", str(folder), "80"]
    return (
        "".join(f"ip address add {address} dev lo\n" for address in ADDRESSES)
        + f"dnsmasq --conf-file= --no-resolv --no-hosts --user=root --group=root --pid-file= {names}\n"
        + f"{shlex.join(web)} >outside.log 2>&1 &\n"
        + "until ss -Hltn 'sport = :80' | grep -q .; do kill -0 $!; sleep 0.05; done\n"
    )

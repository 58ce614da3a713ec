"""The proxy that the environment names for a URL. HTTPX's own reading of it fails on much that is in use."""

from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

from slicectl.inputs.addresses import is_loopback
from slicectl.model.errors import BadInput

_SCHEMES = ("http", "https", "socks5", "socks5h")


def proxy_for(scheme: str, host: str, port: int | None) -> str | None:
    named = getproxies()
    variable = scheme if named.get(scheme) else "all"
    if not (proxy := named.get(variable)) or is_loopback(host) or _is_exempt(host, port, named.get("no", "")):
        return None
    # Desktops write socks:// for version 5.
    proxy = proxy.replace("socks://", "socks5://", 1) if "://" in proxy else f"http://{proxy}"
    with suppress(ValueError):
        parts = urlsplit(proxy)
        if parts.scheme in _SCHEMES and parts.hostname and parts.port != 0 and proxy.isprintable():
            return proxy
    # Its value is left out, since it may hold a password.
    raise BadInput(f"{variable}_proxy, in the environment, is not the URL of an HTTP or SOCKS 5 proxy.")


def _is_exempt(host: str, port: int | None, no_proxy: str) -> bool:
    for entry in no_proxy.replace(",", " ").split():
        with suppress(ValueError):
            if ip_address(host) in ip_network(entry.strip("[]"), strict=False):
                return True
        if entry == "*" or (entry.startswith("*.") and host.endswith(entry[1:].lower())):
            return True
    return bool(proxy_bypass(f"{host}:{port}" if port else host))

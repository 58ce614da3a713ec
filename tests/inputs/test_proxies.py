"""Proxies and authorities, as environments really name them."""

import os

import pytest

from slicectl.inputs.proxies import proxy_for
from slicectl.model.errors import BadInput

PROXY = "http://proxy.example:3128"


@pytest.fixture(autouse=True)
def _no_proxies(_own_state, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("no_proxy", "host", "is_direct"),
    [
        ("[::1],fd00::/8,10.0.0.0/8", "10.1.2.3", True),
        ("[::1],fd00::/8,10.0.0.0/8", "fd00::5", True),
        ("[::1],fd00::/8,10.0.0.0/8", "ctl.example", False),
        ("*.testbed.example", "ctl.testbed.example", True),
        (".testbed.example, other", "ctl.testbed.example", True),
        ("testbed.example", "nottestbed.example", False),
        ("ctl.example:8080", "ctl.example", True),
        ("a:b:c,<local>,,é", "ctl.example", False),
        ("other, *", "ctl.example", True),
        ("", "localhost", True),
    ],
)
def test_no_proxy_is_read_in_all_its_forms(monkeypatch, no_proxy, host, is_direct):
    monkeypatch.setenv("https_proxy", PROXY)
    monkeypatch.setenv("no_proxy", no_proxy)
    assert proxy_for("https", host, 8080) == (None if is_direct else PROXY)


@pytest.mark.parametrize("proxy", ["socks4://a:1", "http://a:port", "http://[", "ftp://user:secret@a", "http://"])
def test_a_proxy_that_cannot_be_used_is_named_without_its_value(monkeypatch, proxy):
    monkeypatch.setenv("ALL_PROXY", proxy)
    with pytest.raises(
        BadInput, match=r"^all_proxy, in the environment, is not the URL of an HTTP or SOCKS 5 proxy\.$"
    ):
        proxy_for("https", "ctl.example", None)


@pytest.mark.parametrize("scheme", ["socks5", "socks5h", "socks", "http"])
@pytest.mark.parametrize("command", [["list"], ["exec", "s", "x", "--", "true"]])
def test_a_proxy_that_is_away_is_an_error_like_any_other(cli, monkeypatch, scheme, command):
    monkeypatch.setenv("all_proxy", f"{scheme}://127.0.0.1:1")
    monkeypatch.setenv("no_proxy", "[::1],fd00::/8")
    assert "https://ctl.invalid" in cli("--server", "https://ctl.invalid", "--token", "x", *command, status=1).err

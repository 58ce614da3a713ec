import pytest

from slicectl.deploy.guests.downloads import fetch
from slicectl.deploy.guests.services import read_reports
from slicectl.model.access import Access
from slicectl.model.errors import Failure
from slicectl.model.slice import Report
from tests.support.files import PAIR, RING


@pytest.mark.parametrize(
    ("url", "allowed"),
    [
        ("https://mirror.example/pub/a.tgz?raw=1", True),
        ("HTTPS://Mirror.Example:443/pub/a%20b.tgz", True),
        ("http://mirror.example/pub/a.tgz", False),
        ("https://mirror.example:8443/pub/a.tgz", False),
        ("https://mirror.example/public/a.tgz", False),
        ("https://mirror.example.other.example/pub/a.tgz", False),
        ("https://mirror.example@other.example/pub/a.tgz", False),
        ("https://mirror.example/pub/../private", False),
        ("https://mirror.example/pub/%2e%2e/private", False),
        ("https://mirror.example/pub/%252e%252e/private", False),
        ("https://mirror.example/pub/a\r\nHost: other", False),
        ("file://mirror.example:443/pub/a", False),
        ("https://[mirror.example/pub/", False),
    ],
)
def test_only_what_lies_under_a_listed_url_may_be_fetched(url, allowed):
    assert Access({}, downloads=("https://mirror.example/pub",)).may_fetch(url) is allowed
    assert not Access({}).may_fetch(url)


def test_redirects_and_sizes_are_checked_too(mirror):
    access = Access({}, downloads=(f"{mirror.url}/pub/",))
    assert fetch(f"{mirror.url}/pub/x?to=/pub/notes.txt", access, 6) == b"notes\n"
    for path, room, why in [("x?to=/private/secret", 99, "leads on"), ("notes.txt", 5, "limit"), ("gone", 99, "404")]:
        with pytest.raises(Failure, match=why):
            fetch(f"{mirror.url}/pub/{path}", access, room)
    assert "/private/secret" not in mirror.asked


def test_nonsense_from_a_guest_is_left_out():
    assert read_reports("0:0:aGk=\n1::\n2:x:\n3:1:a\n\x1b[2J") == {0: Report("done", 0, "hi"), 1: Report("running")}


def test_a_key_file_is_checked(cli):
    cli("inventory", "import", RING)
    key = cli.key()
    cases = {key.with_suffix(""): "line 1: this is a private key", cli.file("\nssh-rsa AAAA"): "line 2: this is not"}
    for file, why in cases.items():
        assert why in cli("submit", PAIR, "--name", "a", "--key", file, status=2).err


def test_logins_never_share_a_port(cli):
    cli("inventory", "import", RING, "--hosts", RING.with_suffix(".hosts.yaml"))
    cli.configure("logins: {first_port: 5000, last_port: 5004}")
    slices = [cli.submit(name, PAIR, "--key", cli.key()) for name in "ab"]
    assert len({guest["login"]["port"] for each in slices for guest in each["guests"].values()}) == 4
    assert "needs 2 ports for logins, and 1" in cli.submit("c", PAIR, "--key", cli.key(), status=4)["error"]
    assert len(cli.json("list", "--all")) == 2

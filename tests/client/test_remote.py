"""The commands, from another machine."""

import httpx
import pytest

from slicectl.calls.slices import ListEvents
from slicectl.client.remote import RemoteService
from slicectl.client.service import every_page
from slicectl.replies.base import as_json
from tests.support.command import eventually
from tests.support.files import BULK, PAIR, RING, TOO_WIDE


@pytest.mark.slow
def test_commands_say_the_same_through_a_server(cli, serve, monkeypatch):
    cli("inventory", "import", RING)
    cli.configure("reconfigure: {mode: 'off'}")
    remote = ("--server", serve().url, "--token", cli.user("ops", "--role", "operator"))
    cli.submit("a", PAIR, "--for", "90m", "--key", cli.key(), "--algorithm", "g-sp", *remote)
    cli.submit("b", BULK, "--start", "in 2d", *remote)
    cli("drain", "h4", "--apply", *remote)
    broken, later = cli.file("<rspec"), ("--start", "2090-01-01 9:00", "--for", "1h")
    commands = [
        *(["list", "--all"], ["show", "a"], ["show", "aa"], ["show", ".."], ["manifest", "a"], ["events"], ["review"]),
        *(["plan", PAIR, *later], ["plan", TOO_WIDE, *later], ["plan", broken], ["submit", PAIR, "--name", "a"]),
        *(["approve", "a"], ["stop", "a"], ["pin", "a"], ["priority", "a", 2], ["renew", "b", "--until", "2080-01-01"]),
        *(["inventory", "show"], ["inventory", "import", RING, "--dry-run"], ["inventory", "remove", "nowhere"]),
        *(["verify"], ["undrain", "h1"], ["plans", "list"], ["plans", "show", 1], ["plans", "approve", 1]),
        *(
            ["plans", "pause"],
            ["user", "list"],
            ["user", "set", "ops", "--key", cli.key()],
            ["user", "revoke", "ops", 9],
        ),
    ]
    for words in (words + form for words in commands for form in ([], ["--json"])):
        assert cli(*words, *remote, status=None) == cli(*words, status=None), words
    assert "own shell" in cli("backup", cli.folder / "file", *remote, status=2).err
    assert "not known" in cli("list", *remote[:3], "wrong", status=2).err
    pages = every_page(RemoteService(*remote[1::2]), ListEvents(limit=2))
    assert as_json(pages) == cli.json("events", *remote) == cli.json("events")

    sound, losses = httpx.Client.send, [httpx.ReadError("reset")]

    def lossy(*given, **parts):
        reply = sound(*given, **parts)
        if losses:
            raise losses.pop()
        return reply

    monkeypatch.setattr(httpx.Client, "send", lossy)
    assert (cli.submit("c", PAIR, *remote)["state"], losses, cli.actions("c")) == ("pending", [], ["pending"])


@pytest.mark.lab
def test_an_experimenter_works_from_a_laptop(ring, serve, monkeypatch):
    ring.configure("users: {approve_at_once: [{lease: 1h}]}")
    key = ring.key()
    token, server = ring.user("lab1", "--key", key), serve()
    with monkeypatch.context() as laptop:
        for name, value in {"SERVER": server.url, "TOKEN": token, "STATE": "/nonexistent"}.items():
            laptop.setenv(f"SLICECTL_{name}", value)
        slice_ = ring.submit("a", PAIR, "--for", "1h")
        assert (slice_["state"], slice_["owner"], ring.pings("a", "client", "server")) == ("active", "lab1", True)
        assert ring.ssh(slice_["guests"]["client"]["login"]["command"], key, "hostname").stdout == "client\n"
        with ring.spawn("exec", "a", "client", "--", "sh", "-c", "wc -c; echo oh >&2; exit 7", talking=True) as process:
            assert (*process.communicate("x" * 9_000_000, 60), process.returncode) == ("9000000\n", "oh\n", 7)
        with ring.spawn("exec", "a", "client", "--", "sh", "-c", "echo up; exec sleep 987", talking=True) as process:
            assert process.stdout.readline() == "up\n"
            process.kill()
        eventually(
            lambda: (
                ring.guest(
                    "a",
                    "client",
                    "grep -lx sleep /proc/[0-9]*/comm | xargs -r dirname | sed 's,$,/cmdline,' | xargs -r grep -l 987",
                    status=None,
                ).out
                == ""
            )
        )
        assert "Only an operator" in ring("drain", "h2", status=2).err
        with ring.spawn("exec", "a", "client", "--", "sh", "-c", "echo up; exec cat", talking=True) as process:
            assert process.stdout.readline() == "up\n"
            laptop.setenv("SLICECTL_TOKEN", ring.json("user", "token", "lab1")["token"])
            ring("user", "revoke", "lab1", 1)
            assert (process.wait(30), "revoked" in process.stderr.read()) == (2, True)
        ring("delete", "a")
    assert ring.booked() == {}

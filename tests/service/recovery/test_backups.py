import stat

import pytest

from tests.support.files import BULK, PAIR, RING, TOO_WIDE, request


def everything(cli):
    commands = (["list", "--all"], ["inventory", "show"], ["user", "list"], ["plans", "list"], ["manifest", "a"])
    found = [cli.json(*words) for words in commands]
    return [
        *found[:3],
        found[3]["plans"],
        found[4],
        [each for each in cli.json("events") if each["action"] != "restored"],
    ]


@pytest.mark.slow
def test_a_backup_carries_a_testbed_to_postgresql_whole(cli, cluster, monkeypatch):
    cli("inventory", "import", RING)
    cli.configure("leases: {length: 3h}")
    cli.user("lab1", "--key", cli.key())
    cli.submit("a", PAIR, "--key", cli.key())
    cli.submit("refused", TOO_WIDE, status=3)
    cli("drain", "h2", "--apply")
    before, file = everything(cli), cli.folder / "backup"
    cli("backup", file)
    assert "never overwrites" in cli("backup", file, status=2).err
    monkeypatch.setenv("SLICECTL_DATABASE_URL", cluster.new_database())
    monkeypatch.setenv("SLICECTL_STATE", str(cli.folder / "new"))
    cli("restore", file)
    assert everything(cli) == before
    assert (cli.folder / "new/config.yaml").read_text() == "leases: {length: 3h}"
    cli.user("lab2")
    cli("undrain", "h2")
    cli.submit("b", BULK)
    cli("reconfigure", "--apply")
    cli("verify")


def test_a_damaged_backup_changes_nothing(cli):
    cli("inventory", "import", RING)
    cli("backup", file := cli.folder / "backup")
    cli.submit("a", PAIR)
    assert "--force" in cli("restore", file, status=4).err
    for data in (b"", b"text", file.read_bytes()[:20_000]):
        file.write_bytes(data)
        assert "not a whole file" in cli("restore", file, "--force", status=2).err
    assert len(cli.json("list")) == 1


@pytest.mark.lab
def test_a_restore_under_a_running_server_never_hands_over_a_later_slices_guests(ring, serve):
    token, server = ring.user("lab1"), serve()
    ring.deploy("a", PAIR)
    ring("backup", file := ring.folder / "backup")
    ring.deploy("later", BULK)
    ring.guest("later", node := ring.json("show", "later")["nodes"][0]["id"], "touch /root/secret")
    ring("restore", file, "--force")
    assert server.submit(token, "new", request({node: None})).status_code == 201
    ring("take-over", "--apply")
    ring("approve", "new")
    ring.guest("new", node, "test ! -e /root/secret")
    ring.guest("later", node, "test -e /root/secret")
    ring("verify", "--repair")
    assert [each["name"] for each in ring.json("list")] == ["a", "later", "new"]
    assert ring.pings("a", "client", "server")


def test_state_and_keys_are_for_their_owner_alone(cli):
    cli("inventory", "import", RING)
    cli("geni", "init", "testbed.example")
    cli("geni", "user", "lab1", "--out", cli.state / "out")
    cli("backup", cli.state / "backup")
    assert [path for path in [cli.state, *cli.state.rglob("*")] if stat.S_IMODE(path.stat().st_mode) & 0o077] == []

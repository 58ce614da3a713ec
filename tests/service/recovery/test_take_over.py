"""Books that are stale, copied or emptied erase nothing, and can take over."""

import shutil
import sqlite3

import psycopg
import pytest

from slicectl.deploy import scripts
from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.service.controller import Controller
from slicectl.service.safeguards.leadership import claim_of
from tests.support.faults import dies_at
from tests.support.files import BULK, PAIR, RING, advertisement, request, services
from tests.support.mirror import allow

pytestmark = pytest.mark.lab

HOSTS = [f"h{number}" for number in range(1, 6)]
ALONE = request({"x": None})


def working(cli, name, asked=ALONE, *flags):
    slice_ = cli.deploy(name, asked, *flags)
    cli.guest(name, slice_["nodes"][0]["id"], f"echo {name} >/root/work")
    return slice_


def work_of(cli, name, *flags):
    return cli("exec", name, "x", *flags, "--", "cat", "/root/work").out.strip()


def changes(report):
    return {each["slice"]: each["change"] for each in report["changes"]}


@pytest.fixture
def second(ring, tmp_path, request, database, monkeypatch):
    """Runs a command in a second state folder, with a store of its own."""
    url = request.getfixturevalue("cluster").new_database() if database else ""

    def run(*words, status=0):
        with monkeypatch.context() as patch:
            patch.setenv("SLICECTL_DATABASE_URL", url)
            patch.setenv("SLICECTL_STATE", str(tmp_path / "second"))
            return ring(*words, status=status)

    return run


def test_a_restore_costs_nothing_that_was_approved_renewed_or_moved_since(ring, clock):
    working(ring, "renewed", request({"x": "h5"}), "--for", "1h")
    moved = working(ring, "moved", request({"x": None, "y": "h5"}, [("x", "y", 1000)]))
    working(ring, "again", request({"x": "h5"}))
    ring.submit("approved", request({"x": "h4"}))
    ring("backup", file := ring.folder / "backup")
    ring("renew", "renewed", "--for", "9h")
    ring("approve", "approved")
    ring.guest("approved", "x", "echo approved >/root/work")
    ring("drain", moved["hosts"]["x"], "--apply", status=None)
    ring("delete", "again")
    working(ring, "again", request({"x": "h5"}), "--key", key := ring.key())
    before, pictures = {each["name"]: each for each in ring.json("list")}, list(map(ring.picture, HOSTS))
    assert before["moved"]["hosts"] != moved["hosts"]

    assert "take-over" in ring("restore", file, "--force").out
    clock.wait(hours=2)
    assert "do not lead" in ring("verify", "--repair", status=1).out
    assert "do not lead" in ring("delete", "moved", status=4).err
    preview = ring.json("take-over")
    assert list(map(ring.picture, HOSTS)) == pictures
    assert [(each["slice"], each["change"]) for each in preview["changes"]] == [
        ("renewed", "updated"),
        ("moved", "updated"),
        ("approved", "adopted"),
        ("again", "adopted"),
        ("again", "ended"),
    ]

    assert ring.json("take-over", "--apply")["changes"] == preview["changes"]
    assert ring.json("verify", "--repair") == {"differences": [], "repaired": [], "warnings": []}
    for slice_ in ring.json("list"):
        same = ("state", "ends", "hosts", "routes", "guests")
        assert [slice_[field] for field in same] == [before[slice_["name"]][field] for field in same]
    assert [work_of(ring, name) for name in before] == list(before)
    assert ring.ssh(before["again"]["guests"]["x"]["login"]["command"], key, "true").returncode == 0
    assert (ring.json("salvage", "list"), "<node" in ring("manifest", "again").out) == ([], True)


def test_a_drill_in_a_second_folder_leaves_production_alone(ring, second, clock):
    working(ring, "early", ALONE, "--for", "1h")
    ring("backup", file := ring.folder / "backup")
    second("restore", file)
    assert "do not lead" in second("delete", "early", status=4).err  # though it is up to date
    working(ring, "late", PAIR)
    ring("renew", "early", "--for", "9h")
    pictures = list(map(ring.picture, HOSTS))
    clock.wait(hours=2)
    second("verify", "--repair", status=1)
    second("submit", BULK, "--name", "trial")
    for words in (["approve", "trial"], ["stop", "early"], ["drain", "h1", "--apply"]):
        assert "take-over" in second(*words, status=4).err
    assert "do not lead" in second("list").err
    assert list(map(ring.picture, HOSTS)) == pictures
    assert ring("verify").err == ""
    working(ring, "later")


def test_after_a_take_over_the_hosts_refuse_the_books_that_led(ring, second):
    working(ring, "a")
    ring("backup", file := ring.folder / "backup")
    second("restore", file)
    with Controller(ring.state, "test").store.reading() as books:
        claim, access = claim_of(books), books.inventory().access
    second("take-over", "--apply")
    with Fleet(access) as fleet:  # as a script would that was already on its way
        jobs = {host: Job(scripts.ordering(claim, each, ["echo obeyed"])) for host, each in access.hosts.items()}
        assert {str(said) for said in fleet.run(jobs).values()} == {"it obeys other books, which have taken over"}
    assert "obeys other books" in ring("delete", "a", status=4).err
    assert "lead lost" in [event["action"] for event in ring.json("events")]
    assert second("exec", "a", "x", "--", "cat", "/root/work").out == "a\n"
    second("verify")


@pytest.mark.sqlite
@pytest.mark.parametrize("place", ["elsewhere", "over the original"])
def test_a_copy_of_the_file_is_told_from_the_original(ring, place):
    working(ring, "a")
    (copy := ring.folder / "copy").mkdir()
    shutil.copy(ring.state / "slicectl.db", copy)
    working(ring, "b")
    if place == "over the original":
        shutil.copy(copy / "slicectl.db", copy := ring.state)
        ring.submit("unrelated", ALONE)  # which gets the serial that b has
    said = ring("verify", "--repair", "--state", copy, status=1).out
    assert ("a copy of those at" if place == "elsewhere" else "has seen later books") in said
    assert changes(ring.json("take-over", "--apply", "--state", copy)) == {"b": "adopted"}
    assert [work_of(ring, name, "--state", copy) for name in "ab"] == ["a", "b"]
    if place == "over the original":
        assert ring.json("approve", "unrelated")["state"] == "active"
        ring.guest("unrelated", "x", "test ! -e /root/work")


def test_a_renamed_folder_and_an_up_to_date_restore_keep_the_lead(ring):
    working(ring, "a")
    ring("backup", file := ring.folder / "backup")
    assert ring.json("restore", file, "--force")["leads"]
    (renamed := ring.folder / "renamed").mkdir()
    for path in ring.state.glob("slicectl.db"):
        path.rename(renamed / path.name)
    assert ring("restart", "a", "--state", renamed).err == ""


@pytest.mark.sqlite
@pytest.mark.parametrize("is_up_to_date", [True, False])
def test_the_move_to_postgresql_needs_no_other_step(ring, cluster, monkeypatch, is_up_to_date):
    working(ring, "a")
    ring("backup", file := ring.folder / "backup")
    if not is_up_to_date:
        working(ring, "b")
    with monkeypatch.context() as patch:
        patch.setenv("SLICECTL_DATABASE_URL", cluster.new_database())
        assert ring.json("restore", file)["leads"] == is_up_to_date
        ring("restart", "a", status=0 if is_up_to_date else 4)
    ring("restart", "a", status=4 if is_up_to_date else 0)  # the file that it came from


def empty(cli, database, how):
    tables = ["bookings", "ports", "downloads", "slices", "events", "testbed"]
    if database:
        with psycopg.connect(database, autocommit=True) as connection:
            dropping = "DROP SCHEMA public CASCADE; CREATE SCHEMA public"
            connection.execute(dropping if how == "dropped" else f"TRUNCATE {', '.join(tables)}")
    elif how == "dropped":
        (cli.state / "slicectl.db").unlink()
    else:
        sqlite3.connect(cli.state / "slicectl.db").executescript("".join(f"DELETE FROM {each};" for each in tables))


@pytest.mark.parametrize("how", ["dropped", "truncated"])
def test_an_emptied_database_does_not_pass_as_new(ring, database, mirror, how):
    allow(ring, RING, f"{mirror.url}/pub/")
    fetching = request({"x": None}, inside={"x": services((f"{mirror.url}/pub/notes.txt", "/root"))})
    first = working(ring, "a", fetching)
    empty(ring, database, how)
    assert "has been emptied" in ring("list").err
    assert "has been emptied" in ring("verify", status=1).out
    ring("inventory", "import", RING, "--hosts", ring.state / "lab/hosts.yaml")
    ring("verify", "--repair", status=1)
    assert changes(ring.json("take-over", "--apply")) == {"a": "adopted"}
    ring("drain", first["hosts"]["x"], "--apply")  # for which it needs its download again
    assert (work_of(ring, "a"), ring("verify").err) == ("a", "")


@pytest.mark.sqlite
def test_what_bears_another_mark_is_reported_and_can_be_adopted(ring, second):
    working(ring, "a", PAIR)
    mark = ring.host("h1", "ls /run/netns").split("-")[1]
    second("inventory", "import", RING, "--hosts", ring.state / "lab/hosts.yaml")
    second("submit", pair := ring.file(request("xy", [("x", "y", 1000)])), "--name", "waiting")
    assert f"Another mark, {mark}, has 1 slice on h1, h2 and h3" in second("verify", "--repair", status=1).out
    assert "other mark" in second("events").out
    assert "no host has anything" in second("take-over", "--mark", "0badf00d", status=2).err
    second("take-over", "--apply")
    assert second("exec", "a", "client", "--", "cat", "/root/work").out == "a\n"
    second("approve", "waiting")
    second("submit", pair, "--name", "new")
    second("verify")


@pytest.mark.sqlite
def test_what_runs_comes_before_what_stale_books_had_promised(lab):
    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    whole = request("xy", [("x", "y", 10_000)])
    lab.submit("promised", whole)
    lab("backup", file := lab.folder / "backup")
    lab("reject", "promised", "--reason", "No")
    working(lab, "running", whole)
    lab("restore", file, "--force")
    assert changes(lab.json("take-over", "--apply")) == {"running": "adopted", "promised": "ended"}
    assert (lab.booked()["c0"], work_of(lab, "running")) == (10_000, "running")
    lab("verify")


@pytest.mark.sqlite
def test_slices_whose_time_is_up_do_not_overbook_at_a_take_over(lab, clock):
    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    whole = request("xy", [("x", "y", 10_000)])
    lab.deploy("first", whole, "--for", "1h")
    lab("backup", file := lab.folder / "backup")
    lab("delete", "first")
    lab.deploy("second", whole, "--for", "1h")
    lab("restore", file, "--force")
    clock.wait(hours=2)
    assert changes(lab.json("take-over", "--apply")) == {"second": "adopted", "first": "ended"}
    assert lab.booked()["c0"] == 10_000


@pytest.mark.sqlite
def test_a_slice_without_a_record_is_set_aside(ring):
    ring("backup", file := ring.folder / "backup")
    working(ring, "a", request({"x": "h1"}))
    ring.host("h1", "echo damaged >$(echo /run/disk/*/record)")
    ring("restore", file, "--force")
    assert changes(ring.json("take-over", "--apply")) == {"orphan-1": "set aside"}
    assert ring.salvaged("orphan-1", "g0")["root/work"] == "a\n"


@pytest.mark.sqlite
def test_a_take_over_that_is_cut_short_can_be_run_again(lab, monkeypatch):
    lab("lab", "up", lab.file(advertisement([("a", "b", 10_000)])))
    lab("backup", file := lab.folder / "backup")
    working(lab, "a")
    for step in range(99):
        lab("restore", file, "--force")
        died = dies_at(monkeypatch, step, lambda: lab("take-over", "--apply"))
        lab("verify", "--repair", status=None)
        lab("take-over", "--apply")
        assert (work_of(lab, "a"), [each["state"] for each in lab.json("list")]) == ("a", ["active"])
        if not died:
            break
    assert step >= 5


@pytest.mark.sqlite
def test_books_from_the_middle_of_a_deployment_erase_nothing_by_rolling_it_back(ring, monkeypatch):
    ring.submit("a", PAIR)
    assert dies_at(monkeypatch, 5, lambda: ring("approve", "a"))
    assert (ring.json("show", "a")["state"], ring.host("h1", "ls /run/disk") != "") == ("deploying", True)
    shutil.copy(ring.state / "slicectl.db", ring.folder / "snapshot")
    ring("approve", "a")
    ring.guest("a", "client", "echo work >/root/file")
    shutil.copy(ring.folder / "snapshot", ring.state / "slicectl.db")  # no host has seen a later event
    ring.host("h2", "ip link set dev eth2 down")
    ring("verify", "--repair", status=None)
    assert (ring.json("show", "a")["state"], ring.salvaged("a", "client")["root/file"]) == ("failed", "work\n")


@pytest.mark.sqlite
def test_files_keep_their_owner_when_stale_books_have_reused_the_serial(ring):
    shutil.copy(ring.state / "slicectl.db", ring.folder / "snapshot")
    working(ring, "hers", request({"x": "h4"}))
    shutil.copy(ring.folder / "snapshot", ring.state / "slicectl.db")
    working(ring, "his", request({"x": "h1"}))
    assert changes(ring.json("take-over", "--apply")) == {"hers": "set aside"}
    ring("delete", "his")
    assert ring.salvaged("hers", "x")["root/work"] == "hers\n"


def test_what_was_done_in_books_that_did_not_lead_gives_way_only_where_it_must(ring):
    working(ring, "renewed", ALONE, "--for", "1h")
    ring("backup", file := ring.folder / "backup")
    ring("renew", "renewed", "--for", "2h")
    working(ring, "twice")
    ring("restore", file, "--force")
    ends = ring.json("renew", "renewed", "--for", "20h")["ends"]
    ring.submit("twice", ALONE)
    ring("take-over", "--apply")
    assert (ring.json("show", "renewed")["ends"], work_of(ring, "twice")) == (ends, "twice")
    assert "is taken" in ring.submit("twice", ALONE, status=4)["error"]

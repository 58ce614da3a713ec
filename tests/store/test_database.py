from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from random import Random

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from slicectl.model.allocation import Allocation
from slicectl.model.errors import Conflict, Failure
from slicectl.model.inventory import Inventory
from slicectl.model.request import Node
from slicectl.model.slice import Lease, Slice, State
from slicectl.store.database import Store
from slicectl.store.tables import metadata
from tests.support import files
from tests.support.models import request, ring


@pytest.fixture
def place(tmp_path, database):
    return database or tmp_path / "db"


def test_the_migrations_make_exactly_the_tables_in_use(place):
    with Store(place).transaction(writes=False) as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_failed_transaction_leaves_no_trace(place):
    store = Store(place)

    def fail():
        with store.writing() as books:
            books.set_inventory(Inventory(ring(3)))
            assert books.inventory()
            raise KeyError

    with pytest.raises(KeyError):
        fail()
    with Store(place).writing() as books:
        assert books.inventory() is None
        books.set_inventory(Inventory(ring(4)))
    with store.reading() as books:
        assert books.inventory().substrate.hosts == ring(4).hosts


def test_a_newer_or_damaged_store_is_left_alone(tmp_path, place):
    with Store(place).transaction(writes=True) as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(Failure, match="newer slicectl"):
        Store(place)
    (tmp_path / "text").write_text("not a database " * 100)
    with pytest.raises(Failure, match="text: the store failed: file is not a database"):
        Store(tmp_path / "text")
    assert (tmp_path / "text").read_text() == "not a database " * 100


def test_a_lock_keeps_others_out_unless_all_share_it(place):
    ours, theirs = Store(place), Store(place)

    def can_take(name, shared):
        with suppress(Conflict), theirs.lock(name, "taken", shared):
            return True
        return False

    with ours.lock("a"), ours.lock("b", shared=True):
        assert [can_take(name, shared) for name in "abc" for shared in (False, True)] == [0, 0, 0, 1, 1, 1]
    assert can_take("a", False)


def test_a_patient_taker_gets_a_lock_that_is_soon_freed(place, monkeypatch):
    ours, theirs = Store(place), Store(place)
    with ExitStack() as held:
        held.enter_context(ours.lock("a"))
        with pytest.raises(Conflict, match="taken"), theirs.lock("a", "taken", patience=0.2):
            pass
        monkeypatch.setattr("slicectl.store.database.time.sleep", lambda _: held.close())
        with theirs.lock("a", "taken", patience=60), pytest.raises(Conflict), ours.lock("a", "taken"):
            pass


def test_what_is_booked_during_a_lease_is_the_most_at_any_of_its_moments(place):
    store, chance, origin = Store(place), Random(1), datetime(2030, 1, 1, tzinfo=UTC)
    hours = [origin + timedelta(hours=hour) for hour in range(20)]
    held = [(*sorted(chance.sample(range(20), 2)), chance.choice("ab"), chance.randint(1, 9)) for _ in range(25)]
    with store.writing() as books:
        for number, (starts, ends, host, cpu) in enumerate(held):
            asked, placed = request([Node("x", size={"cpu": cpu})]), Allocation({"x": host}, {})
            books.save(
                books.new_serial(Slice(0, f"s{number}", State.ACTIVE, asked, hours[starts], hours[ends], placed), b"")
            )

    def at(hour, now, host):  # a slice that has ended is still on its hosts now
        return sum(cpu for s, e, h, cpu in held if h == host and s <= hour and (hour < e or hour == now))

    with store.reading() as books:
        for now, starts, ends in (sorted(chance.sample(range(20), 3)) for _ in range(60)):
            starts = chance.choice([now, starts])
            used = books.used(hours[now], Lease(hours[starts], hours[ends]))
            assert [used[host, "cpu"] for host in "ab"] == [
                max(at(h, now, host) for h in range(starts, ends)) for host in "ab"
            ]


@pytest.mark.postgresql
def test_a_database_that_cannot_hold_all_text_is_refused_at_the_start(cli, cluster, database, monkeypatch):
    def use(encoding):
        cluster.ask(f"CREATE DATABASE {encoding} ENCODING {encoding} TEMPLATE template0")
        monkeypatch.setenv("SLICECTL_DATABASE_URL", f"{database.rpartition('/')[0]}/{encoding}")

    use("latin1")
    assert "encoding LATIN1" in cli("inventory", "import", files.RING, status=2).err
    use("sql_ascii")
    cli("inventory", "import", files.RING)
    cli.submit("s", files.request(["κόμβος"]))
    assert list(cli.json("show", "s")["hosts"]) == ["κόμβος"]

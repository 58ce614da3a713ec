"""What a long queue costs, by the work that the store is asked for."""

import asyncio
import re
import threading
from collections import Counter
from contextlib import contextmanager
from datetime import timedelta

import httpx
import pytest
import sqlalchemy as sa

from slicectl.calls.slices import Review
from slicectl.fair_use.workers import Workers
from slicectl.model.slice import State
from slicectl.replies.base import as_json
from slicectl.server.app import make_app
from slicectl.server.metrics import Metrics
from slicectl.service.background.scheduler import Scheduler
from slicectl.service.controller import Controller, current_inventory
from slicectl.service.describe.placements import describe_effects
from slicectl.service.requests.orders import Order
from slicectl.service.slices.look_up import slices_in
from tests.support.caller import Caller
from tests.support.files import advertisement, request, source
from tests.support.load import lengthen_queue

pytestmark = pytest.mark.slow


@pytest.fixture
def controller(cli):
    cli("inventory", "import", cli.file(advertisement([("a", "b", 10**6), ("b", "c", 10**6)], cores=10_000)))
    cli.submit("model", request({"x": "a", "y": "b"}, [("x", "y", 100)]))
    return Controller(cli.state, "test")


@pytest.fixture
def get(cli, controller):
    stopping, headers = threading.Event(), {"Authorization": f"Bearer {cli.user('ops', '--role', 'operator')}"}
    with Workers(controller, print, [], stopping) as workers:
        app = make_app(controller, workers, Metrics(controller, Scheduler(controller, stopping)), stopping)
        client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost", headers=headers)
        yield lambda path: asyncio.run(client.get(path)).raise_for_status()


@contextmanager
def counting(monkeypatch):
    work, execute = Counter(), sa.Connection.execute

    def counted(connection, statement, *rest, **options):
        work["queries"] += 1
        if not (result := execute(connection, statement, *rest, **options)).returns_rows:
            return result
        frozen = result.freeze()
        work["rows"] += len(frozen.data)
        return frozen()

    with monkeypatch.context() as patch:
        patch.setattr(sa.Connection, "execute", counted)
        patch.setattr(sa.Connection, "scalars", lambda *given: counted(*given).scalars())
        patch.setattr(sa.Connection, "scalar", lambda *given: counted(*given).scalar())
        yield work


@pytest.mark.parametrize("reserving", [False, True])
def test_a_review_grows_no_faster_than_its_queue_and_a_page_not_at_all(controller, get, monkeypatch, reserving):
    def work_for(path):
        with counting(monkeypatch) as work:
            get(path)
        return work

    paths = ["/api/v1/review", "/", "/review", "/review/copy7"]
    lengthen_queue(controller, "model", 29, reserving)
    get("/")  # which reads the inventory, once
    short = list(map(work_for, paths))
    lengthen_queue(controller, "model", 270, reserving)
    long = list(map(work_for, paths))
    assert [each["queries"] for each in long] == [each["queries"] for each in short]
    assert 300 < long[0]["rows"] <= 11 * short[0]["rows"]  # leases fall at random, and each has up to two edges
    for path, before, after in zip(paths[1:], short[1:], long[1:], strict=True):
        assert after["rows"] <= 1.2 * before["rows"], path


def test_each_page_tells_what_a_slice_alone_would_be_told(cli, controller, get):
    lengthen_queue(controller, "model", 30, reserving=True)
    cli.submit("other", request({"x": "b", "y": "c"}, [("x", "y", 100)]), "--for", "3h")
    Caller(controller).submit(source(request("x")), Order("allocated", provision_within=timedelta(hours=1)))
    lengthen_queue(controller, "other", 25, reserving=True)
    substrate, policy = current_inventory(controller).substrate, controller.config.reconfigure.planning()

    def effect(slice_):
        with controller.store.reading() as books:
            others = books.used(controller.now(), slice_.lease) - slice_.holds()
        return as_json(describe_effects(substrate, others, slice_.holds(), policy))

    expected = {each.name: effect(each) for each in slices_in(controller, [State.PENDING]) if each.name != "allocated"}
    for most in (1, 7, 1000):
        told = {each["name"]: each["utilisation"] for each in Caller(controller)(Review(limit=most))}
        assert told == expected
    names, following = [], ["/review"]
    while following:
        text = get(following[0]).text
        names += re.findall(r'href="/review/(\w+)"', text)
        following = re.findall(r'href="([^"]+)" rel="next"', text)
    assert (names, "57 slices in all" in text) == (list(expected), True)
    assert re.findall(r'class="count">(\d+)', get("/").text) == ["57", "0", "58"]

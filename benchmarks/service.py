"""Submissions through the REST API of a real `serve`, with a short and a long history."""

import os
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import quantiles
from unittest.mock import patch

from benchmarks.running import heading, row
from benchmarks.workloads import small_graph, waxman
from slicectl.calls.requests import Submit
from slicectl.calls.slices import Delete
from slicectl.calls.testbed import ImportInventory
from slicectl.calls.users import AddUser
from slicectl.model.slice import State
from slicectl.service.controller import Controller
from slicectl.service.local import LocalService
from tests.support.files import advertisement, request, source
from tests.support.postgresql import Cluster
from tests.support.server import Server

SUBMISSIONS, WARM_UP, CLIENTS = 300, 20, 4


def requests(count: int) -> list[str]:
    draw = random.Random(1)
    graphs = (small_graph(draw) for _ in range(count))
    return [
        request(
            [f"v{node}" for node in graph], [(f"v{a}", f"v{b}", draw.randint(1, 50) * 1000) for a, b in graph.edges]
        )
        for graph in graphs
    ]


def prepare(folder: Path, past: int) -> str:
    """Past slices are copies of a real one, under the same owner and with three events each. Returns the token."""
    controller = Controller(folder, "benchmark")
    service, cables = LocalService(controller), [(f"h{a}", f"h{b}", 10**6) for a, b in waxman(1).edges]
    service.call(ImportInventory(source=source(advertisement(cables, cores=32, memory="64GiB"))))
    service.call(Submit(source=(asked := source(requests(1)[0])), name="model"))
    service.call(Delete(name="model"))
    with controller.store.writing() as books:
        model = replace(books.named("model"), owner="lab1")
        for number in range(past - 1):
            copy = books.save(books.new_serial(replace(model, name=f"past{number % 500}"), asked.data))
            for state in (State.PENDING, State.ACTIVE, State.DELETED):
                controller.record(books, copy.name, state)
    return service.call(AddUser(name="lab1")).token


def measure(folder: Path, past: int) -> tuple[str, ...]:
    token, numbered = prepare(folder, past), list(enumerate(requests(WARM_UP + SUBMISSIONS)))
    with Server(folder, "--state", folder) as server, ThreadPoolExecutor(CLIENTS) as clients:

        def submit(number: int, text: str) -> float:
            began = time.perf_counter()
            server.submit(token, f"s{number}", text).raise_for_status()
            return time.perf_counter() - began

        list(clients.map(submit, *zip(*numbered[:WARM_UP], strict=True)))
        began = time.perf_counter()
        times = quantiles(clients.map(submit, *zip(*numbered[WARM_UP:], strict=True)), n=100)
        rate = SUBMISSIONS / (time.perf_counter() - began)
    return f"{rate:.1f}", *(f"{1000 * times[index]:,.0f} ms" for index in (49, 94))


def main() -> None:
    heading("Store", "Past slices", "Submissions a second", "Median", "95th percentile")
    with Cluster(durable=True) as cluster:
        for store, url in (("SQLite", str), ("PostgreSQL", cluster.new_database)):
            for past in (100, 10_000):
                with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, SLICECTL_DATABASE_URL=url()):
                    row(store, f"{past:,}", *measure(Path(folder), past))

"""What one user's load costs another, and what a long queue costs its reviewer, now and in the first release."""

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from statistics import median
from types import SimpleNamespace
from unittest.mock import patch

import httpx

from benchmarks.running import SLICECTL, heading, row
from benchmarks.service import requests
from tests.support.files import ROOT, request
from tests.support.load import hard_request, large_testbed, send
from tests.support.released import Released
from tests.support.server import Server

SMALL_REQUESTS, HARD_REQUESTS, PATIENCE = 30, 20, 20
PAGES = ["/api/v1/review", "/", "/review", "/review/s7"]

Tokens = dict[str, str]
Flood = Callable[[Server, Tokens, ExitStack], None]


@contextmanager
def serving(is_released: bool) -> Iterator[tuple[Server, Tokens]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        code = Released(SimpleNamespace(folder=folder, state=None)).source if is_released else ROOT / "controller"
        (folder / "testbed.xml").write_text(large_testbed())
        (folder / "config.yaml").write_text("reconfigure: {mode: off}")
        with patch.dict(os.environ, PYTHONPATH=str(code), SLICECTL_STATE=name):
            subprocess.check_output([SLICECTL, "inventory", "import", folder / "testbed.xml"])
            added = subprocess.check_output([SLICECTL, "user", "add", "ops", "--role", "operator", "--json"], text=True)
            with Server(folder) as server:
                tokens = {"ops": json.loads(added)["token"]}
                for user in ("small", "a", "b", "c"):
                    tokens[user] = server.call(tokens["ops"], "POST", "users", json={"name": user}).json()["token"]
                server.http.timeout = httpx.Timeout(PATIENCE)
                try:
                    yield server, tokens
                finally:
                    server.kill()  # the release would first finish every hard request


def hard_ones(*users: str) -> Flood:
    def flood(server: Server, tokens: Tokens, running: ExitStack) -> None:
        for user in users * HARD_REQUESTS:
            running.enter_context(send(server, tokens[user], "/api/v1/dry-runs", hard_request()))

    return flood


def in_a_loop(call: Callable[[Server, str], object], clients: int) -> Flood:
    def flood(server: Server, tokens: Tokens, running: ExitStack) -> None:
        over, pool = threading.Event(), running.enter_context(ThreadPoolExecutor(clients))

        def repeat() -> None:
            while not over.is_set():
                call(server, tokens["a"])

        for _ in range(clients):
            pool.submit(repeat)
        running.callback(over.set)

    return flood


def hang_up(server: Server, token: str) -> None:
    with send(server, token, "/api/v1/dry-runs", hard_request()):
        time.sleep(0.3)


FLOODS: dict[str, Flood] = {
    "Nothing": hard_ones(),
    f"One user's {HARD_REQUESTS} hard requests": hard_ones("a"),
    f"Three users' {HARD_REQUESTS} each": hard_ones("a", "b", "c"),
    "One user's 4 clients, which send hard ones and hang up": in_a_loop(hang_up, 4),
    "One user's 40 clients, which load the map": in_a_loop(lambda server, token: server.call(token, "GET", "/"), 40),
}


def seconds(call: Callable[..., httpx.Response], *arguments: object) -> float:
    began = time.perf_counter()
    call(*arguments).raise_for_status()
    return time.perf_counter() - began


def beside(flood: Flood, is_released: bool) -> str:
    with serving(is_released) as (server, tokens), ExitStack() as running:
        server.submit(tokens["ops"], "first", requests(1)[0]).raise_for_status()  # so that it has finished starting
        flood(server, tokens, running)
        time.sleep(3)
        with suppress(httpx.TimeoutException):
            numbered = enumerate(requests(SMALL_REQUESTS))
            times = [seconds(server.submit, tokens["small"], f"s{number}", text) for number, text in numbered]
            return f"{median(times):.2f} s, {max(times):.2f} s"
        return f"none within {PATIENCE} s"


def reviews(is_released: bool) -> Iterator[list[str]]:
    pair = request("xy", [("x", "y", 1000)])
    with serving(is_released) as (server, tokens):
        for numbers in (range(100), range(100, 1000)):
            for number in numbers:  # A tenth are reservations, and no two leases are the same.
                lease = {"for": f"{600 + number}m"} | ({} if number % 10 else {"start": f"+{30 + number}m"})
                server.submit(tokens["a"], f"s{number}", pair, **lease).raise_for_status()
            yield [f"{numbers.stop:,}", *(page_time(server, tokens["ops"], path) for path in PAGES)]


def page_time(server: Server, token: str, path: str) -> str:
    with suppress(httpx.TimeoutException):
        return f"{1000 * median(seconds(server.call, token, 'GET', path) for _ in range(3)):,.0f} ms"
    return f"over {PATIENCE} s"


def main() -> None:
    heading("Beside", "Median and slowest", "In the first release")
    for name, flood in FLOODS.items():
        row(name, beside(flood, False), beside(flood, True))
    print()
    heading("Code", "Pending", "`GET review`", "`/`", "`/review`", "One slice's review")
    for code, is_released in (("Now", False), ("First release", True)):
        for cells in reviews(is_released):
            row(code, *cells)

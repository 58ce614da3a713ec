"""Hard requests, long queues, and the processes that work on them."""

import random
import socket
from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path

from tests.support.files import advertisement, request


def _graph(size):
    """A random tree, and as many links again."""
    draw = random.Random(1)
    pairs = {(draw.randrange(vertex), vertex) for vertex in range(1, size)}
    while len(pairs) < 2 * size:
        pairs.add(tuple(sorted(draw.sample(range(size), 2))))
    return sorted(pairs)


@cache
def large_testbed():
    return advertisement([(f"h{a}", f"h{b}", 10**6) for a, b in _graph(100)], cores=32, memory="64GiB")


@cache
def hard_request():
    """On the large testbed it takes minutes."""
    links = [(f"v{a}", f"v{b}", 50_000) for a, b in _graph(1000)]
    return request([f"v{node}" for node in range(1000)], links, colocate="true")


def send(server, token, path, body):
    """The connection of a call whose reply no one is waiting for. Closing it is going away."""
    connection = socket.create_connection(("127.0.0.1", server.http.base_url.port))
    head = f"POST {path} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {token}\r\nContent-Length: {len(body.encode())}"
    connection.sendall(f"{head}\r\n\r\n{body}".encode())
    return connection


def busy_solvers(server, seconds=1):
    """The ids of the server's grandchildren that have had so much processor time. A small request takes far less."""
    parents, ticks = {}, {}
    for file in Path("/proc").glob("[0-9]*/stat"):
        try:
            fields = file.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        parents[int(file.parent.name)], ticks[int(file.parent.name)] = int(fields[1]), int(fields[11])
    solvers = (pid for pid, parent in parents.items() if parents.get(parent) == server.process.pid)
    return {pid for pid in solvers if ticks[pid] >= 100 * seconds}


def lengthen_queue(controller, model, count, reserving=False):
    """With copies of a pending slice, each with a lease of its own. With `reserving`, most start later."""
    draw = random.Random(count)
    with controller.store.writing() as books:
        original, first = books.named(model), sum(books.counts().values())
        for number in range(first, first + count):
            starts = original.starts + timedelta(seconds=max(0, draw.uniform(-20_000, 80_000)) if reserving else 0)
            ends = starts + timedelta(seconds=draw.uniform(3600, 80_000))
            copy = replace(original, name=f"copy{number}", starts=starts, ends=ends)
            books.save(books.new_serial(copy, books.rspec(original.serial)))

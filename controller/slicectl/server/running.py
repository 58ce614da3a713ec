"""Starts the parts, and on a signal lets each finish what it has begun."""

import asyncio
import errno
import logging
import os
import signal
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import anyio.to_thread
import uvicorn

from slicectl.deploy.ssh.idle import idle_connections
from slicectl.fair_use.workers import Workers
from slicectl.inputs.addresses import is_loopback
from slicectl.inputs.tls import tls_context
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput, Failure
from slicectl.server.app import make_app
from slicectl.server.logs import start_logging
from slicectl.server.metrics import Metrics
from slicectl.service.background.scheduler import Scheduler
from slicectl.service.controller import Controller

log = logging.getLogger(__name__)

Say = Callable[[str], None]

_serving_geni = deferred("slicectl.geni.https:serving")  # it needs an extra
_SPARE_THREADS = 16  # for finding out who calls, which comes before any place is taken


def run(controller: Controller, scheduler_only: bool, say: Say) -> None:
    config, stopping = controller.config, threading.Event()
    start_logging(config.server.log)
    if why := controller.store.why_unfit():
        log.warning("%s A backup carries the books there.", why)

    await_signal = _catch_signals()
    scheduler = Scheduler(controller, stopping)
    with idle_connections.kept(), ExitStack() as jobs, ExitStack() as doors:  # so that the doors close first
        lines = [] if scheduler_only else list(_open_doors(controller, scheduler, stopping, doors))
        jobs.enter_context(scheduler)
        timing, when = config.reconfigure, config.reconfigure.in_words()
        doing = {"off": "", "propose": f", and proposing moves {when}", "automatic": f", and making moves {when}"}
        for line in [*lines, f"Starting and ending leases{doing[timing.mode]}. Stop with Ctrl-C."]:
            say(line)
        _tell_systemd()
        await_signal()
        stopping.set()


def _catch_signals() -> Callable[[], None]:
    """Returns a wait for the first. The second ends the process, which the books are made to survive."""
    caught: list[int] = []

    def catch(number: int, _: object) -> None:  # It takes no lock: the thread that it interrupts may hold it.
        if caught:
            os._exit(128 + number)
        caught.append(number)

    def wait() -> None:
        while not caught:
            time.sleep(0.1)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, catch)
    return wait


def _tell_systemd() -> None:
    """That it answers. Until then, `systemctl restart` waits."""
    if address := os.environ.pop("NOTIFY_SOCKET", None):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
            systemd.sendto(b"READY=1", "\0" + address[1:] if address.startswith("@") else address)


def _open_doors(
    controller: Controller, scheduler: Scheduler, stopping: threading.Event, parts: ExitStack
) -> Iterator[str]:

    server, geni, tls = controller.config.server, controller.config.geni, None
    if server.certificate:
        key = server.key and controller.folder / server.key
        tls = tls_context(controller.folder / server.certificate, key)
    elif not (is_loopback(server.host) or server.behind_proxy):
        raise BadInput(
            f"On {server.host}, tokens would cross the network unencrypted. "
            "Give --certificate and --key, or --behind-proxy if a proxy provides TLS."
        )
    listener = parts.enter_context(_listen(server.host, server.port))
    workers = parts.enter_context(
        Workers(controller, partial(start_logging, server.log), [make_app.__module__], stopping)
    )
    metrics = Metrics(controller, scheduler)
    threads = _SPARE_THREADS + sum(each.places for each in (workers.quick_calls, workers.host_calls, workers.commands))
    parts.enter_context(_serving(make_app(controller, workers, metrics, stopping), listener, tls, threads))
    yield f"Serving on {_url(listener, bool(tls))}"
    if geni.port is not None:
        listener = parts.enter_context(_listen(geni.host or server.host, geni.port))
        parts.enter_context(_serving_geni(controller, workers, listener, metrics.observe))
        yield f"The GENI API is on {_url(listener, True)}/3, and its version 2 on /2"


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=512
        )
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "no such address"
        advice = " If that is slicectl's own service, set `server` in config.yaml and restart it."
        raise Failure(
            f"Cannot listen on {host} port {port}: {cause}. --host and --port choose another."
            + (advice if number == errno.EADDRINUSE else "")
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def _url(listener: socket.socket, is_tls: bool) -> str:
    host, port = listener.getsockname()[:2]
    return f"{'https' if is_tls else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"


@contextmanager
def _serving(
    app: Callable[..., object], listener: socket.socket, tls: ssl.SSLContext | None, threads: int
) -> Iterator[None]:

    config = uvicorn.Config(
        app,
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        ws_max_size=2**20,
        ws_ping_timeout=None,
    )
    config.load()
    config.ssl = tls
    server = uvicorn.Server(config)

    async def serve() -> None:
        anyio.to_thread.current_default_thread_limiter().total_tokens = threads
        await server.serve([listener])

    thread = threading.Thread(target=asyncio.run, args=(serve(),), name="http")
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise Failure("The web server did not start. The log says why.")
            thread.join(0.01)
        yield
    finally:
        server.should_exit = True
        while thread.is_alive():
            was_idle = not server.server_state.tasks
            thread.join(1)
            # An idle TLS client that does not answer our goodbye would be waited for half a minute.
            server.force_exit = was_idle and not server.server_state.tasks

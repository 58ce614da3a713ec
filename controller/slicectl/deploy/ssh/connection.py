"""One SSH connection, with the host's key checked and a limit on every wait."""

import contextlib
import io
import os
import select
import socket
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import BinaryIO

import paramiko

from slicectl.deploy.ssh.host_keys import trusted_keys
from slicectl.deploy.ssh.jump_hosts import JumpHosts
from slicectl.deploy.ssh.keys import own_keys
from slicectl.deploy.ssh.transport import BROKEN, NotForwarded, Transport
from slicectl.model.access import Login
from slicectl.model.errors import Failure
from slicectl.model.streams import Streams

CONNECT_SECONDS = 15
_CHUNK = 65536


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str


class Life(IntEnum):
    """The most that was heard of a host, on the way to logging in."""

    NOTHING = 0
    UNKNOWN = 1  # the way to it failed first, or our own settings did
    KERNEL = 2  # it took the connection, or refused it
    SSH_SERVER = 3
    LOGIN = 4


class NoLogin(Failure):
    def __init__(self, message: str, life: Life) -> None:
        super().__init__(message)
        self.life = life


class Connection:
    def __init__(self, login: Login) -> None:
        self._where = f"{login.address} port {login.port}"
        self._closing = contextlib.ExitStack()
        self._proxy_said: Callable[[], str] = str
        self._life = Life.UNKNOWN
        try:
            self._log_in(login)
        except BaseException as error:
            said = self._proxy_said()
            self.close()
            if not isinstance(error, (Failure, *BROKEN)):
                raise
            message = str(error) if isinstance(error, Failure) else f"cannot reach {self._where}: {_cause(error)}"
            if said and "cannot reach" in message:
                message = f"{message} (the proxy command said: {said})"
            # A jump host or a proxy command has only words for it.
            is_refused = self._life is Life.NOTHING and "connection refused" in message.lower()
            raise NoLogin(message, Life.KERNEL if is_refused else self._life) from None

    def _log_in(self, login: Login) -> None:
        trusted = trusted_keys(login)
        self._transport = Transport(self._socket(login))
        self._closing.callback(self._transport.close)
        try:
            with self._watchdog(CONNECT_SECONDS):
                self._check_host_key(trusted)
                self._authenticate(login)
        finally:
            if self._transport.remote_version:
                self._life = Life.SSH_SERVER
        self._transport.set_keepalive(15)

    def close(self) -> None:
        with contextlib.suppress(*BROKEN):
            self._closing.close()

    def answers(self, seconds: float = CONNECT_SECONDS) -> bool:
        """One that does not is closed."""
        with contextlib.suppress(Failure), self._watchdog(seconds):
            self._transport.global_request("keepalive@openssh.com")
            return self._transport.is_active()
        return False

    def run(
        self,
        command: str,
        stdin: str | bytes | BinaryIO,
        seconds: float,
        most_bytes: int = 2**28,
        stdout: BinaryIO | None = None,
    ) -> Result:
        out, err = bytearray(), bytearray()
        stdin = stdin.encode() if isinstance(stdin, str) else stdin
        data = io.BytesIO(stdin) if isinstance(stdin, bytes) else stdin

        def keep(kept: bytearray) -> Callable[[bytes], None]:
            return lambda chunk: kept.extend(chunk[: most_bytes - len(kept)])

        streams = Streams(lambda: data.read(_CHUNK), stdout.write if stdout else keep(out), keep(err))
        with self._watchdog(seconds):
            status = self.stream(command, streams)
        return Result(status, out.decode(errors="replace"), err.decode(errors="replace"))

    def stream(self, command: str, streams: Streams) -> int:
        """Runs a command for as long as it takes."""
        with self._watchdog(CONNECT_SECONDS):
            channel = self._transport.open_session()
            if terminal := streams.terminal:
                channel.get_pty(terminal.kind, terminal.columns, terminal.lines)
            channel.exec_command(command.encode(errors="surrogateescape"))
        threading.Thread(target=_feed, args=(channel, streams.read), daemon=True).start()
        _drain(channel, streams.out, streams.err)
        status = channel.recv_exit_status()
        with contextlib.suppress(*BROKEN):
            channel.close()
        if status < 0:
            raise Failure(f"lost the connection to {self._where} before the command ended")
        return status

    @contextlib.contextmanager
    def _watchdog(self, seconds: float) -> Iterator[None]:
        """Some of paramiko's waits have no time limit, but all end when the transport closes."""
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            self._transport.close()

        timer = threading.Timer(seconds, expire)
        timer.daemon = True
        timer.start()
        try:
            yield
        except (Failure, *BROKEN) as error:
            if expired.is_set():
                raise Failure(f"no answer from {self._where} within {seconds:g} s") from None
            if isinstance(error, Failure):
                raise
            raise Failure(f"cannot reach {self._where}: {_cause(error)}") from None
        finally:
            timer.cancel()

    def _socket(self, login: Login) -> socket.socket | paramiko.Channel:
        if login.jump:
            jump = self._closing.enter_context(_jump_hosts.connection(login.jump))._transport
            try:
                channel = jump.forward(login.address, login.port, CONNECT_SECONDS)
            except BROKEN as error:
                self._life = Life.NOTHING if jump.is_active() and not isinstance(error, NotForwarded) else Life.UNKNOWN
                raise
            self._life = Life.KERNEL
            return channel
        if login.proxy_command:
            ours, theirs = socket.socketpair()
            self._closing.enter_context(ours)
            words = [word.replace("%h", login.address).replace("%p", str(login.port)) for word in login.proxy_command]
            log = self._closing.enter_context(tempfile.TemporaryFile()).fileno()  # noqa: SIM115
            self._proxy_said = lambda: " ".join(os.pread(log, 300, 0).decode(errors="replace").split())
            with theirs:
                try:
                    # In its own session, a Ctrl-C that asks `serve` to finish its work does not cut that work short.
                    end = theirs.fileno()
                    proxy = subprocess.Popen(words, stdin=end, stdout=end, stderr=log, start_new_session=True)
                except OSError as error:
                    raise Failure(f"cannot run the proxy command {words[0]}: {error.strerror}") from None
            self._closing.callback(proxy.wait)
            self._closing.callback(proxy.kill)
            self._life = Life.NOTHING
            return ours
        try:
            direct = self._closing.enter_context(socket.create_connection((login.address, login.port), CONNECT_SECONDS))
        except OSError as error:  # a name that does not resolve says nothing of its host
            self._life = Life.UNKNOWN if isinstance(error, socket.gaierror) else Life.NOTHING
            raise
        self._life = Life.KERNEL
        direct.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each round trip waits 40 ms
        return direct

    def _check_host_key(self, trusted: set[tuple[str, bytes]]) -> None:
        kinds = {kind for kind, _ in trusted}
        if "ssh-rsa" in kinds:
            kinds |= {"rsa-sha2-256", "rsa-sha2-512"}
        options = self._transport.get_security_options()
        options.key_types = sorted(options.key_types, key=lambda kind: kind not in kinds)
        self._transport.start_client()
        key = self._transport.get_remote_server_key()
        if (key.get_name(), key.asbytes()) not in trusted:
            raise Failure(
                f"the host key of {self._where} has changed (it is now {key.fingerprint}), so nothing was sent. "
                "If the host was reinstalled, record its new key"
            )

    def _authenticate(self, login: Login) -> None:
        for key in self._own_keys(login):
            with contextlib.suppress(paramiko.AuthenticationException):
                self._transport.auth_publickey(login.user, key)
                return
        offered = f"the key {login.key}" if login.key else "any key of the SSH agent"
        raise Failure(f'{self._where} does not accept {offered} for user "{login.user}"')

    def _own_keys(self, login: Login) -> list[paramiko.PKey]:
        if login.key is None:
            agent = paramiko.Agent()
            self._closing.callback(agent.close)
            return list(agent.get_keys())
        return own_keys(login.key)


_jump_hosts = JumpHosts(Connection)


class GuestConnection(Connection):
    """To a VM, through a command on its host. The host's key vouches for the way there, so the VM's is not checked."""

    def __init__(self, host: Connection, relay: str, key: str) -> None:
        self._where, self._closing = "the VM", contextlib.ExitStack()
        with host._watchdog(CONNECT_SECONDS):
            channel = host._transport.open_session()
            channel.exec_command(relay)
        self._transport = Transport(channel)
        self._closing.callback(self._transport.close)
        try:
            with self._watchdog(CONNECT_SECONDS):
                self._transport.start_client()
                self._transport.auth_publickey("root", paramiko.Ed25519Key.from_private_key(io.StringIO(key)))
        except Failure as failure:
            self.close()
            raise Failure(f"{failure}. It may still be booting, or its image may lack cloud-init") from None


def _cause(error: BaseException) -> str:
    if isinstance(error, EOFError) or "protocol banner" in str(error):
        return "no SSH server answered"
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


def _drain(channel: paramiko.Channel, out: Callable[[bytes], object], err: Callable[[bytes], object]) -> None:
    while True:
        finished = channel.eof_received or channel.closed
        while channel.recv_ready():
            out(channel.recv(_CHUNK))
        while channel.recv_stderr_ready():
            err(channel.recv_stderr(_CHUNK))
        if finished:
            return
        select.select([channel], [], [], 1)


def _feed(channel: paramiko.Channel, read: Callable[[], bytes]) -> None:
    with contextlib.suppress(ValueError, *BROKEN):  # the command may end without reading it all
        while chunk := read():
            channel.sendall(chunk)
        channel.shutdown_write()
